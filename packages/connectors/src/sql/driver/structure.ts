import type { TableName } from "../../common/connector.js";

export interface ForeignKey {
  readonly child: TableName;
  readonly columns: readonly string[];
  readonly parent: TableName;
  readonly referenced: readonly string[];
  /** The child's rows are among the target's own. */
  readonly isInternal: boolean;
  /** The system would delete or change the child's rows, rather than refuse. True if that is not known. */
  readonly actsOnDelete: boolean;
  readonly actsOnUpdate: boolean;
  /** This user is known not to see all of the child's rows. */
  readonly isUnreadable?: boolean;
}

/** A column that takes its default from a counter, which written values do not move. */
export interface Counter {
  readonly column: string;
  readonly name: string;
  /** A query that gives a row if the counter has yet to pass the column's values. */
  readonly behindSql?: string | undefined;
}

/** What a write must know of its target, beyond the columns that a read needs. */
export interface Structure {
  readonly isView: boolean;
  readonly isPartitioned: boolean;
  /** The table that it is a partition of, or inherits from. */
  readonly partOf: string | undefined;
  /** Tables that inherit from it, whose rows are read and deleted with its own. */
  readonly heirs: readonly TableName[];

  /** Columns that the system computes, which cannot be written. */
  readonly generated: readonly string[];
  /** Columns that an INSERT with no column list leaves out. */
  readonly invisible: readonly string[];
  /** Columns that can be inserted and never updated. */
  readonly immutable: readonly string[];
  readonly counters: readonly Counter[];

  /** The keys that point at it, at its partitions, or at the tables under a view. */
  readonly references: readonly ForeignKey[];
  /** Other keys that a write could break while the system's checks are suspended. */
  readonly otherKeys: readonly ForeignKey[];
  /** There may be keys that point at it which this user is not shown. */
  readonly mayHideReferences: boolean;

  /** What its writes set off, such as "trigger audit". */
  readonly reactions: readonly string[];
  /** A trigger, rule or policy may pass over a row without an error. */
  readonly maySkipRows: boolean;
  /** The same for a DELETE. */
  readonly mayKeepRows: boolean;
  /** Its rows are put elsewhere by design, so the system's counts say nothing. Implies `maySkipRows`. */
  readonly redirectsRows: boolean;
  /** Row security keeps some rows from this user. */
  readonly hidesRows: boolean;
  /** Why a DELETE could leave rows that this user cannot see. */
  readonly cannotClear: string | undefined;
  readonly refusesTruncate: boolean;
  /** It settles a clash of keys by dropping a row, unless a statement says otherwise. */
  readonly resolvesConflicts: boolean;
  /** Why a write could not be rolled back, for a cause other than the table's own engine. */
  readonly notAtomic: string | undefined;
}

/** A table with nothing attached to it. */
export const PLAIN: Structure = {
  isView: false,
  isPartitioned: false,
  partOf: undefined,
  heirs: [],
  generated: [],
  invisible: [],
  immutable: [],
  counters: [],
  references: [],
  otherKeys: [],
  mayHideReferences: false,
  reactions: [],
  maySkipRows: false,
  mayKeepRows: false,
  redirectsRows: false,
  hidesRows: false,
  cannotClear: undefined,
  refusesTruncate: false,
  resolvesConflicts: false,
  notAtomic: undefined,
};
