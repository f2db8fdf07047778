import type { Estimator } from "../facts/estimator.js";
import type { Placement } from "../facts/placement.js";
import type { Plan, Query } from "../plan/nodes.js";
import { mapChildren, mapPlans } from "../plan/traverse.js";

/** What a rule knows about the query that it is given. */
export interface RuleContext {
  readonly placement: Placement;
  readonly estimator: Estimator;
}

/** Returns a query with the same answer. */
export type Rule = (query: Query, context: RuleContext) => Query;

/** Rewrites, from the bottom up, each node that no system can run. What one can run is left for it to plan. */
export function rewriteUnpushed(query: Query, placement: Placement, rewrite: (plan: Plan) => Plan): Query {
  const visit = (plan: Plan): Plan => (placement.canPush(plan) ? plan : rewrite(mapChildren(plan, visit)));
  return mapPlans(query, visit);
}
