import { type Ast, sameName } from "@braid/parser";
import type { Column, Cte, Plan } from "../plan/nodes.js";
import type { LocalEngine } from "../systems/local-engine.js";
import type { Table } from "../systems/table.js";

/** Thrown for a valid query that the planner has no model of. DuckDB then runs it as typed. */
export class NotModelled extends Error {}

export interface View {
  readonly query: Ast.Query;
  readonly columnAliases: readonly string[];
}

export interface Names {
  table(name: string): Table | undefined;
  view(name: string): View | undefined;
  /** A condition that every read of the table must meet, such as an incremental read's window. */
  restriction(name: string): Ast.Expression | undefined;
}

export interface Binding {
  readonly table: string | undefined;
  readonly name: string;
  readonly column: Column;
  /** A USING column that only its table's name can reach. */
  readonly hidden?: boolean;
}

/** A bound query or FROM item. */
export interface Bound {
  readonly plan: Plan;
  readonly bindings: readonly Binding[];
}

export interface BoundCte {
  readonly cte: Cte;
  readonly names: readonly string[];
}

/** What stays the same throughout one statement. */
export interface Binder {
  readonly engine: LocalEngine;
  readonly names: Names;
  readonly ctes: Cte[];
  bindQuery(query: Ast.Query, context: Context): Promise<Bound>;
}

/** What a query can see of the queries around it. */
export interface Context {
  readonly binder: Binder;
  readonly ctes: ReadonlyMap<string, () => Promise<BoundCte>>;
  readonly outer: Scope | undefined;
}

export interface Scope {
  readonly context: Context;
  readonly bindings: readonly Binding[];
  /** Select-list aliases, in lower case. A column of the same name wins. */
  readonly aliases: ReadonlyMap<string, Ast.Expression>;
}

export function scopeOf(context: Context, bindings: readonly Binding[] = []): Scope {
  return { context, bindings, aliases: new Map() };
}

export function findColumn(bindings: readonly Binding[], name: string, table?: string): Column | undefined {
  const reachable = (binding: Binding): boolean =>
    table === undefined ? !binding.hidden : binding.table !== undefined && sameName(binding.table, table);
  return bindings.find((binding) => sameName(binding.name, name) && reachable(binding))?.column;
}

/** Puts a relation's columns under a table alias, renaming the first few. */
export function aliased(bound: Bound, table: string | undefined, names: readonly string[]): Bound {
  const bindings = bound.bindings.map(({ name, column }, index) => ({ table, name: names[index] ?? name, column }));
  return { plan: bound.plan, bindings };
}

export function columnsOf(bound: Bound): Column[] {
  return bound.bindings.map((binding) => binding.column);
}
