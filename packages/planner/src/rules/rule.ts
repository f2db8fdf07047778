import type { Estimator } from "../estimator.js";
import type { Placement } from "../placement.js";
import type { Query } from "../plan/plan.js";

/** What a rule knows about the query that it is given. */
export interface RuleContext {
  readonly placement: Placement;
  readonly estimator: Estimator;
}

/** Returns a query with the same answer. */
export type Rule = (query: Query, context: RuleContext) => Query;
