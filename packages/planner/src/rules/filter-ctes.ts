import { distinctExprs, isInfallible, outputsOf, readsOnly, weaken } from "../plan/analysis.js";
import { and, conjuncts, or } from "../plan/expr.js";
import type { Cte, Expr, Plan, Query } from "../plan/nodes.js";
import { nodesOf, sourcesOf, substitute } from "../plan/traverse.js";
import { pushDown } from "./push-filters.js";

/** What the readers of a CTE ask for between them, or nothing if one of them wants every row. */
function demandOn(cte: Cte, readers: readonly Plan[]): Expr[] {
  const nodes = readers.flatMap((plan) => nodesOf(plan));
  const reads = nodes.filter((node) => node.kind === "cteScan" && node.cte === cte.id);
  const demands = nodes.flatMap((node) => {
    if (node.kind !== "filter" || node.input.kind !== "cteScan" || node.input.cte !== cte.id) return [];
    const demand = weaken(and(node.conditions), (part) => isInfallible(part) && readsOnly(part, outputsOf(node.input)));
    return demand ? [substitute(demand, sourcesOf(node.input))] : [];
  });
  return demands.length === reads.length ? conjuncts(or(distinctExprs(demands))) : [];
}

/** Narrows a shared CTE to the rows that at least one of its readers keeps. */
export function filterCtes(query: Query): Query {
  const ctes: Cte[] = [];
  for (const cte of query.ctes.toReversed()) {
    const readers = [query.plan, ...ctes.map(({ plan }) => plan)];
    ctes.unshift({ ...cte, plan: pushDown(cte.plan, demandOn(cte, readers)) });
  }
  return { ...query, ctes };
}
