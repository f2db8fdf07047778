import {
  columnsIn,
  equalColumns,
  fingerprint,
  isInfallible,
  memoize,
  outputsOf,
  readsOnly,
  weaken,
} from "../plan/analysis.js";
import { conjuncts, isCall } from "../plan/expr.js";
import type { Column, Expr, Join, Plan, Query } from "../plan/nodes.js";
import { filter } from "../plan/plan.js";
import { rewriteBottomUp, substitute } from "../plan/traverse.js";
import { pushFilters } from "./push-filters.js";

/** Each round carries a condition across one more join of a chain that leads downwards. */
const ROUNDS = 4;

function isFact(condition: Expr): boolean {
  return columnsIn(condition).size === 1 && isInfallible(condition);
}

function restate(facts: readonly Expr[], from: Column, to: Column): Expr[] {
  return facts.filter((fact) => columnsIn(fact).has(from)).map((fact) => substitute(fact, new Map([[from.id, to]])));
}

function acrossEqualities(facts: readonly Expr[], conditions: readonly Expr[]): Expr[] {
  return conditions.flatMap((condition) => {
    const [a, b] = equalColumns(condition) ?? [];
    return a && b ? [...restate(facts, a, b), ...restate(facts, b, a)] : [];
  });
}

/** One-column conditions that hold for every row of a plan. */
const factsOf: (plan: Plan) => readonly Expr[] = memoize((plan) => {
  const own = (facts: readonly Expr[]): Expr[] => facts.filter((fact) => readsOnly(fact, outputsOf(plan)));
  if (plan.kind === "filter") return own([...factsOf(plan.input), ...plan.conditions.filter(isFact)]);
  if (plan.kind === "group") return plan.sets ? [] : own(factsOf(plan.input));
  if (plan.kind !== "join") return "input" in plan ? factsOf(plan.input) : [];
  if (plan.type === "full") return [];
  return plan.type === "inner" ? [...factsOf(plan.left), ...factsOf(plan.right)] : factsOf(plan.left);
});

function addImplied(side: Plan, candidates: readonly Expr[]): Plan {
  const known = new Set(factsOf(side).map(fingerprint));
  return filter(
    side,
    candidates.filter((each) => readsOnly(each, outputsOf(side)) && !known.has(fingerprint(each))),
  );
}

/** What each OR across both sides of a join demands of `side` alone. */
function impliedByOrs(conditions: readonly Expr[], side: Plan): Expr[] {
  const onSide = (part: Expr): boolean =>
    columnsIn(part).size > 0 && readsOnly(part, outputsOf(side)) && isInfallible(part);
  return conditions
    .filter((each) => isCall(each, "or"))
    .flatMap((each) => weaken(each, onSide) ?? [])
    .flatMap(conjuncts);
}

function deriveAtJoin(plan: Join): Plan {
  if (plan.type === "full") return plan;
  const implied = (side: Plan, other: Plan): Plan =>
    addImplied(side, [...acrossEqualities(factsOf(other), plan.conditions), ...impliedByOrs(plan.conditions, side)]);
  const filtersLeft = plan.type === "inner" || plan.type === "semi";
  return {
    ...plan,
    left: filtersLeft ? implied(plan.left, plan.right) : plan.left,
    right: implied(plan.right, plan.left),
  };
}

/** Adds the filters that follow from join equalities and from ORs that span tables. */
export function deriveFilters(query: Query): Query {
  let derived = query;
  for (let round = 0; round < ROUNDS; round++) {
    derived = pushFilters(rewriteBottomUp(derived, (plan) => (plan.kind === "join" ? deriveAtJoin(plan) : plan)));
  }
  return derived;
}
