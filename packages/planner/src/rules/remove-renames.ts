import { outputsOf, partition } from "../plan/analysis.js";
import type { Column, Plan, Query, Relation } from "../plan/nodes.js";
import { compute } from "../plan/plan.js";
import { allNodesOf, mapExprs, mapSubqueries, rewriteBottomUp, substitute } from "../plan/traverse.js";

/** Drops computed columns that only rename another, so that later rules see straight through to the source. */
export function removeRenames(query: Query): Query {
  const nodes = allNodesOf(query);
  // Under grouping sets a key and its copy are NULL in different rows.
  const setKeys = new Set(nodes.flatMap((node) => (node.kind === "group" && node.sets ? node.keys : [])));
  const originals = new Map<number, Column>();
  for (const node of nodes) {
    if (node.kind !== "compute") continue;
    for (const { column, expr } of node.outputs) {
      if (expr.kind === "column" && outputsOf(node.input).has(expr) && !setKeys.has(column))
        originals.set(column.id, expr);
    }
  }
  if (originals.size === 0) return query;
  const resolve = (column: Column): Column => {
    const original = originals.get(column.id);
    return original ? resolve(original) : column;
  };
  const resolved = new Map([...originals].map(([id, original]) => [id, resolve(original)]));
  const relation = <R extends Relation>(each: R): R => ({ ...each, columns: each.columns.map(resolve) });

  const rewritten = rewriteBottomUp(query, (node): Plan => {
    const renamed = mapExprs(node, (expr) => substitute(expr, resolved));
    const plan = mapSubqueries(renamed, (subquery) => ({ ...subquery, result: subquery.result.map(resolve) }));
    switch (plan.kind) {
      case "compute":
        return compute(plan.input, partition(plan.outputs, ({ column }) => originals.has(column.id))[1]);
      case "group":
        return { ...plan, keys: [...new Set(plan.keys.map(resolve))] };
      case "setOperation":
        return { ...plan, branches: plan.branches.map(relation) };
      case "cteScan":
        return { ...plan, columns: plan.columns.map(({ column, source }) => ({ column, source: resolve(source) })) };
      default:
        return plan;
    }
  });
  return relation({ ...rewritten, ctes: rewritten.ctes.map(relation) });
}
