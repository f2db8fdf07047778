import type { Field } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type {
  LoadedColumn,
  NewColumn,
  Rows,
  SourceTable,
  TableName,
  TargetColumn,
  WriteRequest,
} from "../../common/connector.js";
import type { Connection } from "./connection.js";
import type { Structure } from "./structure.js";

/** Tables that outlive their session, under names that tell whether their owner is still alive. */
export interface Drafts {
  claim(connection: Connection): Promise<string>;
  isAbandoned(connection: Connection, table: string): Promise<boolean>;
  /** Gives a draft its final name. Undefined if a table that is in the way cannot be swapped out in one step. */
  publish(draft: string, name: string, displaced: string | undefined): string | undefined;
}

/** A writer's claim on a table. */
export interface Turn {
  readonly name: TableName;
  readonly sql: string;
  /** What it writes depends on the rows that are there, so no other writer may run beside it. Plain appends may. */
  readonly isExclusive: boolean;
  /** No row may start to refer to one of its rows meanwhile. */
  readonly guardsKeys: boolean;
  readonly isolation: string | undefined;
}

export type Undo = () => Promise<unknown>;

/** For a system that lets a session stop checking foreign keys, and so stop acting on them. */
export interface KeySuspension {
  readonly isOutsideTransaction: boolean;
  suspend(connection: Connection): Promise<Undo>;
  /** Whether a key that the user is not shown points at a table, if that can be told. Checks are suspended meanwhile. */
  hasHiddenKey?(connection: Connection, table: SourceTable, structure: Structure): Promise<boolean | undefined>;
}

export interface Writing {
  /** The type that `CREATE TABLE` declares for a column. */
  declare(column: NewColumn, all: readonly NewColumn[]): string;
  /** What a stored column accepts, when it is offered values of a type. */
  target(stored: StoredColumn, offered: Field["type"]): TargetColumn;
  createTable?(table: string, columns: string, primaryKey: string, options: string | undefined): string;
  /** Set where `CREATE TABLE` cannot be rolled back. */
  readonly drafts?: Drafts;
  /** Every write goes through a staging table that is a draft, rather than a session's own table when one is needed. */
  readonly alwaysStages?: boolean;
  /** Makes `staging` with the given columns of `table` and no rows. */
  createStaging?(staging: string, table: string, columns: string): string;
  /** In place of `createStaging`, where one statement will not do. Returns the name of the table that it made. */
  makeStaging?(
    connection: Connection,
    wanted: string,
    table: SourceTable,
    columns: readonly StoredColumn[],
  ): Promise<string>;
  clear(table: string, clearing: WriteRequest["clearing"]): string;
  /** Updates `table AS t` from `staging AS s`. */
  update(table: string, staging: string, columns: readonly string[], match: string, structure: Structure): string;
  /** What an INSERT … SELECT starts with, given its table and columns. */
  insertInto?(table: string, columns: string, structure: Structure): string;

  /**
   * Describes a target. What is left out is as in `PLAIN`.
   * Keys are wanted only `withKeys`; and with `updated`, only those that point at such a column.
   */
  inspect?(
    connection: Connection,
    name: TableName,
    withKeys: boolean,
    updated?: readonly string[],
  ): Promise<Partial<Structure>>;
  /** Readies the session for a write, with whatever must be held from before its transaction until after. */
  reserve?(connection: Connection, turn: Turn): Promise<Undo>;
  /** Runs a statement. False, with the transaction unharmed, if the user's rights or a foreign key forbid it. */
  attempt?(connection: Connection, sql: string): Promise<boolean>;
  /** One statement that empties a table and runs an INSERT … SELECT, with foreign keys checked only at its end. */
  replaceAtOnce?(table: string, insert: string): string;
  /** Runs work that waits for rows to arrive, which the server's time limits are not meant for. */
  patiently?<T>(connection: Connection, work: () => Promise<T>): Promise<T>;
  readonly keySuspension?: KeySuspension;
  /** Starts the transaction of a write to a table that exists, and waits for its turn. Readers must not be blocked. */
  begin?(connection: Connection, turn: Turn): Promise<void>;
  /** A condition that is true unless two values of one column are the very same, or both NULL. */
  differs?(left: string, right: string): string;
  /** For a user who may not stage: the rows as a series of queries of constants, with the columns' names and types. */
  inline?(connection: Connection, columns: readonly LoadedColumn[], rows: Rows): AsyncIterable<string>;
}
