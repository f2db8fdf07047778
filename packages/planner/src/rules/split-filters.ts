import { partition, weaken } from "../plan/analysis.js";
import { conjuncts } from "../plan/expr.js";
import type { Expr, Filter, Plan, Query } from "../plan/nodes.js";
import { filter } from "../plan/plan.js";
import { type RuleContext, rewriteUnpushed } from "./rule.js";

/** Splits a filter into what its system runs exactly, pre-filters for the rest, and the rest itself. */
export function splitFilters(query: Query, { placement }: RuleContext): Query {
  const split = ({ input, conditions }: Filter): Plan => {
    const canFilter = (condition: Expr): boolean => placement.canFilter(input, condition);
    const [exact, declined] = partition(conditions, canFilter);
    const preFilters = declined.flatMap((condition) => weaken(condition, canFilter) ?? []).flatMap(conjuncts);
    const pushed = filter(input, [...exact, ...preFilters]);
    return declined.length === 0 ? pushed : { kind: "filter", input: pushed, conditions: declined };
  };
  return rewriteUnpushed(query, placement, (plan) => {
    return plan.kind === "filter" && placement.canPush(plan.input) ? split(plan) : plan;
  });
}
