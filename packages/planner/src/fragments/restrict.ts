import { sameType } from "@braid/parser";
import { equalColumns, hasSubquery, outputsOf } from "../plan/analysis.js";
import { conjuncts } from "../plan/expr.js";
import type { Column, Expr, Join, Plan } from "../plan/nodes.js";
import { mapInputs, nodesOf, substitute } from "../plan/traverse.js";
import { pushDown } from "../rules/push-filters.js";

function groupsBy(plan: Plan, column: Column): boolean {
  return nodesOf(plan).some((node) => node.kind === "group" && node.keys.includes(column));
}

function restrictGroups(side: Plan, plan: Join, column: Column, condition: Expr): Plan {
  const twins = plan.conditions.flatMap((each) => {
    const pair = equalColumns(each);
    return pair?.includes(column) ? pair.filter((other) => outputsOf(side).has(other)) : [];
  });
  const twin = twins.find((other) => sameType(other.type, column.type) && groupsBy(side, other));
  return twin ? pushDown(side, conjuncts(substitute(condition, new Map([[column.id, twin]])))) : side;
}

/** Systems carry a list of keys across a join, but not into an aggregate, which they would compute whole. */
function spread(plan: Plan, column: Column, condition: Expr): Plan {
  if (!outputsOf(plan).has(column)) return plan;
  if (plan.kind === "join") {
    if (plan.type === "full" || (plan.type !== "inner" && !outputsOf(plan.left).has(column))) return plan;
    return mapInputs(plan, (side) =>
      outputsOf(side).has(column) ? spread(side, column, condition) : restrictGroups(side, plan, column, condition),
    );
  }
  const passes = ["filter", "compute", "sort"].includes(plan.kind) || (plan.kind === "group" && !plan.sets);
  return passes ? mapInputs(plan, (input) => spread(input, column, condition)) : plan;
}

/** The plan with only the rows whose `column` meets `condition`, which reads no other column. */
export function restrict(plan: Plan, column: Column, condition: Expr): Plan {
  // MySQL cannot open a temporary table twice in one query.
  return pushDown(hasSubquery(condition) ? plan : spread(plan, column, condition), conjuncts(condition));
}
