import type { Field, SqlType } from "@braid/parser";
import type { Dialect } from "./dialect.js";
import type { StoredColumn, StoredTable } from "./stored.js";

/** A system that runs SQL. Two tables can share a query when they hold the same `Remote`. */
export interface Remote {
  readonly system: string;
  readonly dialect: Dialect;
}

/** How much work may be sent to a table's system. */
export type Pushdown = "query" | "filters" | "columns";

export interface Table extends StoredTable {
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
