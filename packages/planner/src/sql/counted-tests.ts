import { at, TYPES } from "@braid/parser";
import {
  aggregate,
  call,
  type Expr,
  FALSE,
  literal,
  newColumn,
  or,
  predicate,
  type Subquery,
  TRUE,
} from "../plan/expr.js";
import { filter, type Plan } from "../plan/plan.js";

function hasRows(input: Plan): Expr {
  const column = newColumn("matches", TYPES.BIGINT);
  const outputs = [{ column, expr: aggregate("count_star", [], TYPES.BIGINT) }];
  const plan: Plan = { kind: "group", input, keys: [], outputs };
  const count: Subquery = {
    kind: "subquery",
    mode: "scalar",
    plan,
    result: [column],
    test: undefined,
    type: TYPES.BIGINT,
  };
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
