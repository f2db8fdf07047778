import { type ColumnSet, columnsIn, columnsReadBy, unionOf } from "../plan/analysis.js";
import type { Column, Expr, Output, Plan, Query } from "../plan/nodes.js";
import { allNodesOf, subqueriesOf } from "../plan/traverse.js";

/** Where a query checks that stored values fit their types. A column that is only passed on is checked by the reader. */
export interface Checks {
  /** Stored columns that are checked row by row. */
  readonly onRows: ColumnSet;
  /** Sums and averages that are checked in place of what they add up, which is once for each group. */
  readonly onTotals: ReadonlyMap<Column, (total: string) => string>;
}

export const NO_CHECKS: Checks = { onRows: new Set(), onTotals: new Map() };

const ARITHMETIC = ["+", "-", "*", "cast"];

/** The columns that make `expr` NaN if they count in it and are NaN. Its other columns are added to `others`. */
function summandsOf(expr: Expr, others: Set<Column>): Column[] {
  if (expr.kind === "column") return [expr];
  if (expr.kind === "call" && expr.type.id === "DECIMAL" && (expr.name === "case" || ARITHMETIC.includes(expr.name))) {
    // The conditions of a CASE are not decimals, so they end up among the others.
    return expr.args.flatMap((arg) => summandsOf(arg, others));
  }
  for (const column of columnsIn(expr)) others.add(column);
  return [];
}

function isTotal({ expr }: Output): boolean {
  return expr.kind === "aggregate" && ["sum", "avg"].includes(expr.name) && expr.args[0]?.type.id === "DECIMAL";
}

function totalChecks(nodes: readonly Plan[], results: ColumnSet): Pick<Checks, "onTotals"> & { covered: ColumnSet } {
  const others = new Set(results);
  const totals = new Map<Column, Column[]>();
  const computed = new Map<Column, Column[]>();
  const lasting = new Map<Column, (total: string) => string>();
  for (const node of nodes) {
    if (node.kind === "scan") {
      for (const { column, stored } of node.columns) if (stored.checkTotal) lasting.set(column, stored.checkTotal);
    } else if (node.kind === "compute") {
      for (const { column, expr } of node.outputs) computed.set(column, summandsOf(expr, others));
    } else if (node.kind === "group") {
      const sums = node.outputs.filter((each) => isTotal(each) && !each.expr.filter && each.expr.orderBy.length === 0);
      for (const { column, expr } of sums)
        totals.set(
          column,
          expr.args.flatMap((arg) => summandsOf(arg, others)),
        );
      for (const column of columnsReadBy({ ...node, outputs: node.outputs.filter((each) => !sums.includes(each)) }))
        others.add(column);
    } else for (const column of columnsReadBy(node)) others.add(column);
  }
  // Iterating a set reaches what is added on the way.
  for (const column of others) for (const source of computed.get(column) ?? []) others.add(source);
  const onTotals = new Map<Column, (total: string) => string>();
  const covered = new Set<Column>();
  for (const [total, summands] of totals) {
    const reached = new Set(summands);
    for (const column of reached) {
      for (const source of computed.get(column) ?? []) reached.add(source);
      const check = others.has(column) ? undefined : lasting.get(column);
      if (!check) continue;
      onTotals.set(total, check);
      covered.add(column);
    }
  }
  return { covered, onTotals };
}

export function checksOf(query: Query, isStored: boolean): Checks {
  const nodes = allNodesOf(query);
  const results = unionOf(
    nodes.flatMap(subqueriesOf).flatMap((subquery) => subquery.result),
    ...query.ctes.map((cte) => cte.columns),
  );
  const onRows = unionOf(results, isStored ? query.columns : [], ...nodes.map(columnsReadBy));
  if (!nodes.some((node) => node.kind === "group" && node.outputs.some(isTotal))) return { ...NO_CHECKS, onRows };
  const { covered, onTotals } = totalChecks(nodes, unionOf(results, query.columns));
  for (const column of covered) onRows.delete(column);
  return { onRows, onTotals };
}
