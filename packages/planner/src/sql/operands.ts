import type { SqlType } from "@braid/parser";
import type { Column, Expr } from "../plan/nodes.js";
import type { CallSite, Dialect, Translations } from "../systems/dialect.js";
import type { Term } from "../systems/term.js";

export type Lookup = (column: Column) => Term;

export interface SortTerm {
  readonly term: Term;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** What writing one part of an expression needs from the writer of the whole. */
export interface OperandWriter {
  readonly dialect: Dialect;
  term(expr: Expr, lookup: Lookup): Term;
  condition(expr: Expr, lookup: Lookup): string;
  sorting(partitions: readonly Term[], keys: readonly SortTerm[]): { partitions: readonly Term[]; order: string[] };
  orderBy(keys: readonly SortTerm[]): string[];
  site(type: SqlType, filtering: boolean): CallSite;
  translate<Site extends CallSite>(table: Translations<Site>, name: string, args: readonly Term[], site: Site): string;
}
