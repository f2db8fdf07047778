import { at, holdsEveryValue, TYPES } from "@braid/parser";
import { fingerprint, isMovable, partition } from "../plan/analysis.js";
import { and, COMPARISON_OPERATORS, conjuncts, isCall, literal, or, predicate } from "../plan/expr.js";
import type { Call, Expr, Plan, Query } from "../plan/nodes.js";
import { filter } from "../plan/plan.js";
import { mapExprs, mapOperands, rewriteBottomUp } from "../plan/traverse.js";

const MIRRORED: Readonly<Record<string, string>> = { "=": "=", "<>": "<>", "<": ">", "<=": ">=", ">": "<", ">=": "<=" };
const NEGATED: Readonly<Record<string, string>> = {
  ...{ "=": "<>", "<>": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<" },
  ...{ "is null": "is not null", "is not null": "is null" },
};

/** `(a AND b) OR (a AND c)` is `a AND (b OR c)`, which frees join conditions from inside an OR. */
function factorOut(disjunction: Call): Expr {
  const branches = disjunction.args.map(conjuncts);
  const keys = branches.map((branch) => new Set(branch.map(fingerprint)));
  const isCommon = (part: Expr): boolean => isMovable(part) && keys.every((set) => set.has(fingerprint(part)));
  const [common] = partition(at(branches, 0), isCommon);
  if (common.length === 0) return or(disjunction.args);
  const rests = branches.map((branch) => branch.filter((part) => !isCommon(part)));
  return and(rests.some((rest) => rest.length === 0) ? common : [...common, or(rests.map(and))]);
}

/** Puts the constant on the right, and drops a cast that only hides a column from its index. */
function simplifyComparison(comparison: Call): Expr {
  const [a, b] = [at(comparison.args, 0), at(comparison.args, 1)];
  if (a.kind === "literal" && b.kind !== "literal")
    return simplifyComparison(predicate(MIRRORED[comparison.name] ?? "", b, a));
  if (!isCall(a, "cast") || b.kind !== "literal") return comparison;
  const operand = at(a.args, 0);
  if (holdsEveryValue(a.type, operand.type) && a.type.id !== "DECIMAL") return predicate(comparison.name, operand, b);
  const day = /^(\d{4}-\d\d-\d\d) 00:00:00$/.exec(b.text ?? "")?.[1];
  const widensDate = operand.type.id === "DATE" && a.type.id === "TIMESTAMP";
  return day && widensDate ? predicate(comparison.name, operand, literal(TYPES.DATE, day)) : comparison;
}

function simplify(original: Expr): Expr {
  const expr = mapOperands(original, simplify);
  if (expr.kind !== "call") return expr;
  if (expr.name === "or") return factorOut(expr);
  if (COMPARISON_OPERATORS.includes(expr.name)) return simplifyComparison(expr);
  const operand = expr.args[0];
  if (expr.name !== "not" || operand?.kind !== "call") return expr;
  if (operand.name === "not") return at(operand.args, 0);
  const scalar = operand.args.every((arg) => arg.type.id !== "LIST" && arg.type.id !== "STRUCT");
  return scalar && Object.hasOwn(NEGATED, operand.name) ? { ...operand, name: NEGATED[operand.name] ?? "" } : expr;
}

function simplifyNode(original: Plan): Plan {
  const plan = mapExprs(original, simplify);
  if (plan.kind === "filter") return filter(plan.input, plan.conditions.flatMap(conjuncts));
  return plan.kind === "join" ? { ...plan, conditions: plan.conditions.flatMap(conjuncts) } : plan;
}

export function simplifyConditions(query: Query): Query {
  return rewriteBottomUp(query, simplifyNode);
}
