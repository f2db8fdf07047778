import type { Plan, Query } from "../plan/nodes.js";
import { compute } from "../plan/plan.js";
import { bodyOf, bottomUp, cteReadsIn } from "../plan/traverse.js";

/** Puts a CTE that is read once in its reader's place. One that is read more often is computed once. */
export function inlineCtes(query: Query): Query {
  if (query.ctes.length === 0) return query;
  const reads = cteReadsIn(query);
  const isShared = (id: number): boolean => reads.indexOf(id) !== reads.lastIndexOf(id);
  const inline = (plan: Plan): Plan =>
    bottomUp(plan, (node) => {
      if (node.kind !== "cteScan" || isShared(node.cte)) return node;
      const renames = node.columns.map(({ column, source }) => ({ column, expr: source }));
      return compute(inline(bodyOf(node, query)), renames);
    });
  const ctes = query.ctes.filter(({ id }) => isShared(id)).map((cte) => ({ ...cte, plan: inline(cte.plan) }));
  return { ...query, ctes, plan: inline(query.plan) };
}
