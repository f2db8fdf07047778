import { at, TYPES } from "@braid/parser";
import { cast, isCall, literal, predicate } from "../plan/expr.js";
import type { Expr, Plan, Query } from "../plan/nodes.js";
import { mapExprs, mapOperands, rewriteBottomUp } from "../plan/traverse.js";
import type { RuleContext } from "./rule.js";

/** The sides on which each operator bounds its left operand. */
const BOUNDS: Readonly<Record<string, readonly ("<=" | ">=")[]>> = {
  ...{ "<": ["<="], "<=": ["<="], ">": [">="], ">=": [">="] },
  ...{ "=": [">=", "<="], "<>": [] },
};
/** No zone's clock is this far from UTC. */
const SLACK_MS = 86_400_000;
const INSTANT = /^([1-8]\d{3}-\d\d-\d\d [\d:.]+)([+-]\d\d)(:\d\d)?$/;

/** The parts of `date or timestamp <operator> instant`, for which the left side is taken to be in the session's zone. */
function partsOf(expr: Expr): { name: string; moment: Expr; clock: string; offset: string } | undefined {
  if (expr.kind !== "call" || !Object.hasOwn(BOUNDS, expr.name)) return undefined;
  const [left, right] = [at(expr.args, 0), at(expr.args, 1)];
  if (!isCall(left, "cast") || left.type.id !== "TIMESTAMPTZ" || right.kind !== "literal") return undefined;
  const moment = at(left.args, 0);
  const [, clock, hours, minutes = ":00"] = INSTANT.exec(right.text ?? "") ?? [];
  return clock && (moment.type.id === "DATE" || moment.type.id === "TIMESTAMP")
    ? { name: expr.name, moment: cast(moment, TYPES.TIMESTAMP), clock, offset: hours + minutes }
    : undefined;
}

function inUtc(original: Expr): Expr {
  const expr = mapOperands(original, inUtc);
  const parts = partsOf(expr);
  return parts?.offset === "+00:00" ? predicate(parts.name, parts.moment, literal(TYPES.TIMESTAMP, parts.clock)) : expr;
}

/** Conditions that hold wherever `condition` does, in any zone. */
function looseBounds(condition: Expr): Expr[] {
  const parts = partsOf(condition);
  if (!parts) return [];
  const instant = Date.parse(`${parts.clock.replace(" ", "T")}${parts.offset}`);
  return (BOUNDS[parts.name] ?? []).map((operator) => {
    const bound = new Date(instant + (operator === "<=" ? SLACK_MS : -SLACK_MS)).toISOString();
    return predicate(operator, parts.moment, literal(TYPES.TIMESTAMP, bound.slice(0, 19).replace("T", " ")));
  });
}

function withLooseBounds(plan: Plan): Plan {
  const added = plan.kind === "filter" ? plan.conditions.flatMap(looseBounds) : [];
  return plan.kind === "filter" && added.length > 0 ? { ...plan, conditions: [...added, ...plan.conditions] } : plan;
}

/** `ts >= now() - INTERVAL 7 DAY` converts the column by the session's zone, which hides it from a source and its indexes. */
export function dropZones(query: Query, { placement }: RuleContext): Query {
  return rewriteBottomUp(query, placement.utc ? (plan) => mapExprs(plan, inUtc) : withLooseBounds);
}
