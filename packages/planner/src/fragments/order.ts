import { at } from "@braid/parser";
import type { Column, Plan, SortKey } from "../plan/nodes.js";
import { project, sort } from "../plan/plan.js";

export interface OrderApart {
  readonly plan: Plan;
  readonly keys: readonly (SortKey & { readonly expr: Column })[];
}

/** An ordered plan with its sort keys as columns, to be sorted by whoever reads it. It still sorts only to feed a limit. */
export function withOrderApart(plan: Plan, isLimited = false): OrderApart | undefined {
  if (plan.kind === "sort") {
    const keyed = project(
      plan.input,
      plan.keys.map(({ expr }) => expr),
      plan.keys.map(() => "sort_key"),
    );
    const keys = plan.keys.map((key, index) => ({ ...key, expr: at(keyed.columns, index) }));
    return { keys, plan: isLimited ? sort(keyed.plan, keys) : keyed.plan };
  }
  if (plan.kind !== "limit" && plan.kind !== "filter" && plan.kind !== "compute") return undefined;
  const below = withOrderApart(plan.input, isLimited || plan.kind === "limit");
  return below && { ...below, plan: { ...plan, input: below.plan } };
}
