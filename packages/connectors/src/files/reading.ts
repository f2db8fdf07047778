import { at, type Field, quoteIdentifier, sameType } from "@braid/parser";
import type { CsvDialect } from "./csv-dialect.js";

/** Columns that come from a file's path rather than from its contents. */
export interface PathColumns {
  /** For DuckDB's reading function. */
  readonly arguments: readonly string[];
  readonly columns: readonly { readonly name: string; readonly sql: string }[];
}

export const NO_PATH_COLUMNS: PathColumns = { arguments: ["hive_partitioning = false"], columns: [] };

/** What a table's files hold, and how DuckDB is to read them. */
export interface Reading {
  readonly fields: readonly Field[];
  /** Something to select the fields from, and after them the given columns. */
  sql(added: PathColumns): string;
  readonly rows: number;
  readonly notices: readonly string[];
  readonly csv?: CsvDialect;
  /** By column, the name in the files where that is another: names must differ by more than case. */
  readonly storedNames?: ReadonlyMap<string, string>;
  /** Columns that the files hold in a type that DuckDB would not write again. */
  readonly converted?: readonly string[];
  /** Columns that hold only nulls, so that their type is a guess. */
  readonly untyped?: readonly string[];
}

export function selectSql(columns: PathColumns["columns"], from: string): string {
  return `SELECT ${columns.map(({ name, sql }) => `${sql} AS ${quoteIdentifier(name)}`).join(", ")} FROM ${from}`;
}

export function asItIs({ name }: { readonly name: string }): { name: string; sql: string } {
  return { name, sql: quoteIdentifier(name) };
}

export function sameFields(a: readonly Field[], b: readonly Field[]): boolean {
  return (
    a.length === b.length &&
    a.every(({ name, type }, index) => name === at(b, index).name && sameType(type, at(b, index).type))
  );
}
