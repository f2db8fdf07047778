import { compute, type Plan, type Query } from "../plan/plan.js";
import { allNodesOf, bottomUp } from "../plan/traverse.js";

/** Puts a CTE that is read once in its reader's place. One that is read more often is computed once. */
export function inlineCtes(query: Query): Query {
  if (query.ctes.length === 0) return query;
  const reads = allNodesOf(query).flatMap((node) => (node.kind === "cteScan" ? [node.cte] : []));
  const isShared = (id: number): boolean => reads.indexOf(id) !== reads.lastIndexOf(id);
  const inline = (plan: Plan): Plan =>
    bottomUp(plan, (node) => {
      const cte = node.kind === "cteScan" && !isShared(node.cte) && query.ctes.find(({ id }) => id === node.cte);
      if (!cte || node.kind !== "cteScan") return node;
      return compute(
        inline(cte.plan),
        node.columns.map(({ column, source }) => ({ column, expr: source })),
      );
    });
  const ctes = query.ctes.filter(({ id }) => isShared(id)).map((cte) => ({ ...cte, plan: inline(cte.plan) }));
  return { ...query, ctes, plan: inline(query.plan) };
}
