import type { SqlType } from "@braid/parser";

/** A column as its system stores it. Each template takes the SQL that names the column. */
export interface StoredColumn {
  readonly name: string;
  /** The type of the values that the system delivers. */
  readonly type: SqlType;
  /** The type that queries see, when DuckDB has to convert the delivered values. */
  readonly exposedType?: SqlType | undefined;
  readonly nativeType: string;
  readonly nullable: boolean;
  readonly collation?: string | undefined;
  /** The most characters that a text column holds. */
  readonly maxLength?: number | undefined;
  /** The decimal places of a second that a time or timestamp column keeps. */
  readonly timePrecision?: number | undefined;
  /** The number of distinct values, by the system's own statistics. */
  readonly distinct?: number | undefined;
  /** The value as Braid means it, where that is not the stored one (padding, collation, zero dates). */
  readonly value?: ((column: string) => string) | undefined;
  /** What to select when the column is only passed on to the reader. Defaults to `value`. */
  readonly fetch?: ((column: string) => string) | undefined;
  /** A condition that is true for a value that `type` can hold and raises an error for any other. */
  readonly check?: ((column: string) => string) | undefined;
  /** Where a bad value spoils every sum and product that it is in, as NaN does: the check for one of those. */
  readonly checkTotal?: ((total: string) => string) | undefined;
  /** Why the system cannot compute with this column. It can still be fetched. */
  readonly opaque?: string | undefined;
}

export interface StoredTable {
  /** The name that plans and errors show. */
  readonly label: string;
  /** What follows FROM, on the remote system or else in the local engine. */
  readonly sql: string;
  readonly columns: readonly StoredColumn[];
  readonly rows?: number | undefined;
}

export interface Origin {
  readonly table: StoredTable;
  readonly column: StoredColumn;
}
