import type { Field, SqlType } from "@braid/parser";
import type { Dialect } from "../sql/dialect.js";

/** A system that runs SQL. Two tables can share a query when they hold the same `Remote`. */
export interface Remote {
  readonly system: string;
  readonly dialect: Dialect;
}

/** How much work may be sent to a table's system. */
export type Pushdown = "query" | "filters" | "columns";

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

export interface Table {
  /** The name that plans and errors show. */
  readonly label: string;
  /** What follows FROM, on the remote system or else in the local engine. */
  readonly sql: string;
  readonly columns: readonly StoredColumn[];
  readonly rows?: number | undefined;
  readonly remote?: Remote | undefined;
  readonly pushdown?: Pushdown;
  /** Reading even its first rows can cost a scan of the whole, so it is never sampled. */
  readonly isCostlyToSample?: boolean;
  /** Set on the local table that holds a fragment's rows. */
  readonly fragment?: number;
}

export function plainColumn(name: string, type: SqlType): StoredColumn {
  return { name, type, nativeType: "", nullable: true };
}

/** Makes names differ by more than case, as DuckDB does: `id`, `ID_1`. */
export function uniqueNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    let unique = name;
    for (let copy = 1; taken.has(unique.toLowerCase()); copy++) unique = `${name}_${copy}`;
    taken.add(unique.toLowerCase());
    return unique;
  });
}

/** A table's columns as queries see them. */
export function exposedFields(table: Table): Field[] {
  const names = uniqueNames(table.columns.map(({ name }) => name));
  return table.columns.map((stored, index) => ({
    name: names[index] ?? stored.name,
    type: stored.exposedType ?? stored.type,
  }));
}
