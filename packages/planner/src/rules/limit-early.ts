import { isMovable, outputsOf, readsOnly } from "../plan/analysis.js";
import { inlined } from "../plan/growth.js";
import type { Expr, Plan, Query, SortKey } from "../plan/nodes.js";
import { isUnionAll, limit, sort } from "../plan/plan.js";
import { definitionsOf, pairColumns, substitute } from "../plan/traverse.js";
import { type RuleContext, rewriteUnpushed } from "./rule.js";

function restate(keys: readonly SortKey[], definitions: ReadonlyMap<number, Expr>): SortKey[] {
  return keys.map((key) => ({ ...key, expr: substitute(key.expr, definitions) }));
}

/** Sends a top-N to each branch of a union and to the preserved side of an outer join, where it can be pushed. */
export function limitEarly(query: Query, { placement }: RuleContext): Query {
  /** `plan` without rows that cannot be among its first `count` by `keys`. */
  const first = (plan: Plan, keys: readonly SortKey[], count: bigint): Plan => {
    if (!keys.every(({ expr }) => isMovable(expr) && readsOnly(expr, outputsOf(plan)))) return plan;
    const limited = limit(sort(plan, keys), count);
    if (placement.canPush(limited)) return limited;
    if (plan.kind === "sort") return { ...plan, input: first(plan.input, keys.length > 0 ? keys : plan.keys, count) };
    if (plan.kind === "compute") {
      const definitions = definitionsOf(plan.outputs);
      const passes = keys.every(({ expr }) => inlined(expr, definitions));
      return passes ? { ...plan, input: first(plan.input, restate(keys, definitions), count) } : plan;
    }
    if (plan.kind === "join" && plan.type === "left") return { ...plan, left: first(plan.left, keys, count) };
    if (!isUnionAll(plan)) return plan;
    const branches = plan.branches.map((branch) => ({
      ...branch,
      plan: first(branch.plan, restate(keys, pairColumns(plan.columns, branch.columns)), count),
    }));
    return { ...plan, branches };
  };
  return rewriteUnpushed(query, placement, (plan) => {
    if (plan.kind !== "limit" || plan.count === undefined) return plan;
    return { ...plan, input: first(plan.input, [], plan.count + plan.offset) };
  });
}
