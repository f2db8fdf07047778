import { at, TYPES } from "@braid/parser";
import { aggregate, call, FALSE, literal, or, predicate, TRUE } from "../plan/expr.js";
import type { Expr, Plan, Subquery } from "../plan/nodes.js";
import { filter, group, output } from "../plan/plan.js";

function hasRows(input: Plan): Expr {
  const matches = output("matches", aggregate("count_star", [], TYPES.BIGINT));
  const plan = group(input, [], [matches]);
  const result = [matches.column];
  const count: Subquery = { kind: "subquery", mode: "scalar", plan, result, test: undefined, type: TYPES.BIGINT };
  return predicate(">", count, literal(TYPES.BIGINT, "0"));
}

/** EXISTS, IN or ANY in terms of scalar subqueries that count rows. */
export function asCounts({ plan, result, test }: Subquery): Expr {
  if (!test) return hasRows(plan);
  const sides = [test.operand, at(result, 0)];
  const matches = hasRows(filter(plan, [predicate(test.operator, ...sides)]));
  const mayMatch = hasRows(filter(plan, [or(sides.map((side) => predicate("is null", side)))]));
  return call("case", [matches, TRUE, mayMatch, literal(TYPES.BOOLEAN, null), FALSE], TYPES.BOOLEAN);
}
