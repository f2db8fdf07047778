import { at, TYPES } from "@braid/parser";
import {
  type ColumnSet,
  equalitySides,
  isCorrelated,
  isMovable,
  outputsOf,
  partition,
  readsAny,
  readsOnly,
} from "../plan/analysis.js";
import { call, isCall, literal, predicate } from "../plan/expr.js";
import { inlined } from "../plan/growth.js";
import type { Column, Compute, Expr, Filter, Plan, Query, Subquery } from "../plan/nodes.js";
import { filter, group, join } from "../plan/plan.js";
import { definitionsOf, mapExprs, mapOperands, substitute } from "../plan/traverse.js";
import { type RuleContext, rewriteUnpushed } from "./rule.js";

/** Aggregates whose value over no rows is known: NULL, or zero for a count. */
const NULL_WHEN_EMPTY = [
  "sum",
  "avg",
  "min",
  "max",
  "stddev_samp",
  "stddev_pop",
  "var_samp",
  "var_pop",
  "bool_and",
  "bool_or",
];
const ZERO_WHEN_EMPTY = ["count", "count_star"];

interface Lifted {
  readonly plan: Plan;
  readonly conditions: readonly Expr[];
}

/** Splits a correlated plan into an independent one and the conditions that tie it to the outer query. */
function lift(plan: Plan): Lifted | undefined {
  if (!isCorrelated(plan)) return { plan, conditions: [] };
  if (plan.kind === "sort") return lift(plan.input);
  const below = plan.kind === "filter" || plan.kind === "compute" ? lift(plan.input) : undefined;
  if (!below) return undefined;
  if (plan.kind === "filter") {
    const [own, tying] = partition(plan.conditions, (each) => readsOnly(each, outputsOf(plan.input)));
    return tying.every(isMovable)
      ? { plan: filter(below.plan, own), conditions: [...below.conditions, ...tying] }
      : undefined;
  }
  const moved = { ...(plan as Compute), input: below.plan };
  return isCorrelated(moved) ? undefined : { plan: moved, conditions: below.conditions };
}

/** EXISTS, NOT EXISTS or IN as a semi or anti join. NOT IN stays, since one NULL changes its every answer. */
function asLookupJoin(input: Plan, condition: Expr): Plan | undefined {
  const negated = isCall(condition, "not");
  const subquery = negated ? at(condition.args, 0) : condition;
  if (subquery.kind !== "subquery" || subquery.mode === "scalar") return undefined;
  const { test } = subquery;
  if (test && (negated || !isMovable(test.operand))) return undefined;
  const lifted = lift(subquery.plan);
  if (!lifted) return undefined;
  const conditions = [
    ...(test ? [predicate(test.operator, test.operand, at(subquery.result, 0))] : []),
    ...lifted.conditions,
  ];
  if (conditions.length === 0) return undefined;
  const made = join(negated ? "anti" : "semi", input, lifted.plan, conditions);
  return isCorrelated(made) ? undefined : made;
}

function innerKey(condition: Expr, inner: ColumnSet, outer: ColumnSet): Column | undefined {
  const sides = equalitySides(condition) ?? [];
  const key = sides.find((side) => side.kind === "column" && inner.has(side));
  const other = sides.find((side) => side !== key);
  return key?.kind === "column" && other && readsOnly(other, outer) && !readsAny(other, inner) ? key : undefined;
}

/** An aggregate that is correlated by equalities, as a left join to the same aggregate grouped by them. */
function asGroupJoin(input: Plan, subquery: Subquery): { plan: Plan; value: Expr } | undefined {
  if (subquery.mode !== "scalar" || !isCorrelated(subquery.plan)) return undefined;
  let value: Expr = at(subquery.result, 0);
  let { plan } = subquery;
  for (; plan.kind === "compute" && plan.outputs.every(({ expr }) => isMovable(expr)); plan = plan.input) {
    const spelled = inlined(value, definitionsOf(plan.outputs));
    if (!spelled) return undefined;
    value = spelled;
  }
  if (plan.kind !== "group" || plan.keys.length > 0 || plan.sets) return undefined;
  if (!plan.outputs.every(({ expr }) => [...NULL_WHEN_EMPTY, ...ZERO_WHEN_EMPTY].includes(expr.name))) return undefined;
  const lifted = lift(plan.input);
  const keys = lifted?.conditions.map((each) => innerKey(each, outputsOf(lifted.plan), outputsOf(input)));
  if (!lifted || !keys?.every((key) => key !== undefined)) return undefined;
  const grouped = group(lifted.plan, keys, plan.outputs);
  if (isCorrelated(grouped)) return undefined;
  const counts = plan.outputs.filter(({ expr }) => ZERO_WHEN_EMPTY.includes(expr.name));
  const zeroed = counts.map(({ column }) => ({
    column,
    expr: call("coalesce", [column, literal(TYPES.BIGINT, "0")], TYPES.BIGINT),
  }));
  return { plan: join("left", input, grouped, lifted.conditions), value: substitute(value, definitionsOf(zeroed)) };
}

function joinScalarSubqueries(plan: Filter | Compute): Filter | Compute {
  let { input } = plan;
  const replace = (expr: Expr): Expr => {
    const joined = expr.kind === "subquery" ? asGroupJoin(input, expr) : undefined;
    input = joined?.plan ?? input;
    return joined?.value ?? mapOperands(expr, replace);
  };
  const replaced = mapExprs(plan, replace) as Filter | Compute;
  return { ...replaced, input };
}

function isOrdered(plan: Plan): boolean {
  return plan.kind === "sort" || (plan.kind !== "group" && "input" in plan && isOrdered(plan.input));
}

/** Turns subqueries that cannot be pushed into joins, whose sides can be pushed and can exchange keys. */
export function unnestSubqueries(query: Query, { placement }: RuleContext): Query {
  return rewriteUnpushed(query, placement, (plan) => {
    if ((plan.kind !== "filter" && plan.kind !== "compute") || isOrdered(plan.input)) return plan;
    if (plan.kind === "compute") return joinScalarSubqueries(plan);
    const [simple, nested] = partition(
      plan.conditions,
      (each) => isMovable(each) || placement.canFilter(plan.input, each),
    );
    const [own, correlated] = partition(simple, (each) => readsOnly(each, outputsOf(plan.input)));
    let result = filter(plan.input, own);
    for (const condition of nested) {
      result =
        asLookupJoin(result, condition) ??
        joinScalarSubqueries({ kind: "filter", input: result, conditions: [condition] });
    }
    return filter(result, correlated);
  });
}
