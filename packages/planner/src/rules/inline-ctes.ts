import { isCorrelated, isVolatile } from "../plan/analysis.js";
import type { Cte, Plan, Query } from "../plan/nodes.js";
import { compute } from "../plan/plan.js";
import { allNodesOf, bodyOf, bottomUp, cteReadsIn, exprsOf, nodesOf } from "../plan/traverse.js";

/** Puts a CTE that is read once in its reader's place. One that is read more often is computed once. */
export function inlineCtes(query: Query): Query {
  if (query.ctes.length === 0) return query;
  const reads = cteReadsIn(query);
  const hasVolatile = ({ plan }: Cte): boolean => nodesOf(plan).flatMap(exprsOf).some(isVolatile);
  // A correlated reader runs once for each outer row, and every run must see the same volatile values.
  const drawnOnce = allNodesOf(query).some(isCorrelated) ? query.ctes.filter(hasVolatile).map(({ id }) => id) : [];
  const isShared = (id: number): boolean => reads.indexOf(id) !== reads.lastIndexOf(id) || drawnOnce.includes(id);
  const inline = (plan: Plan): Plan =>
    bottomUp(plan, (node) => {
      if (node.kind !== "cteScan" || isShared(node.cte)) return node;
      const renames = node.columns.map(({ column, source }) => ({ column, expr: source }));
      return compute(inline(bodyOf(node, query)), renames);
    });
  const ctes = query.ctes.filter(({ id }) => isShared(id)).map((cte) => ({ ...cte, plan: inline(cte.plan) }));
  return { ...query, ctes, plan: inline(query.plan) };
}
