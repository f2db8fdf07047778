import { isCorrelated, isLookup, neededFrom } from "../plan/analysis.js";
import type { Column, Plan, Query, Subquery } from "../plan/nodes.js";
import { group, limit } from "../plan/plan.js";
import { mapSubqueries } from "../plan/traverse.js";
import { type RuleContext, rewriteUnpushed } from "./rule.js";

/** Grouping is worth its cost at the source when it leaves at most this share of the rows. */
export const WORTHWHILE_SHARE = 0.5;

/** IN and EXISTS ignore repeats, so their source sends each key once, or one row when no key matters. */
export function shrinkLookups(query: Query, { placement, estimator }: RuleContext): Query {
  const shrink = (plan: Plan, keys: readonly Column[]): Plan => {
    if (isCorrelated(plan)) return plan;
    const shrunk = keys.length === 0 ? limit(plan, 1n) : group(plan, keys);
    return estimator.rows(shrunk) <= WORTHWHILE_SHARE * estimator.rows(plan) && placement.canPush(shrunk)
      ? shrunk
      : plan;
  };
  const shrinkSubquery = (subquery: Subquery): Subquery =>
    subquery.mode === "scalar" ? subquery : { ...subquery, plan: shrink(subquery.plan, subquery.result) };
  return rewriteUnpushed(query, placement, (node) => {
    const plan = mapSubqueries(node, shrinkSubquery);
    if (plan.kind !== "join" || !isLookup(plan)) return plan;
    return { ...plan, right: shrink(plan.right, [...neededFrom(plan.right, plan, new Set())]) };
  });
}
