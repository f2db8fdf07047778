import type { StoredColumn } from "../systems/stored.js";
import { outputsOf } from "./analysis.js";
import type { Column, Plan } from "./nodes.js";
import { inputsOf } from "./traverse.js";

/** The stored column whose values a result column carries unchanged, if any. It is nullable if the plan can pad it. */
export function originOf(plan: Plan, column: Column): StoredColumn | undefined {
  if (plan.kind === "scan") return plan.columns.find((each) => each.column === column)?.stored;
  const input = inputsOf(plan).find((each) => outputsOf(each).has(column));
  const origin = input && plan.kind !== "setOperation" ? originOf(input, column) : undefined;
  const padded =
    plan.kind === "join"
      ? plan.type === "full" || (plan.type === "left" && input === plan.right)
      : plan.kind === "group" && plan.sets;
  return origin && padded ? { ...origin, nullable: true } : origin;
}
