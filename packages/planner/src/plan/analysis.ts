import { at, isExactNumber, type SqlType, sameType, typeSql } from "@braid/parser";
import { and, isCall, newId, or } from "./expr.js";
import { INFALLIBLE_FUNCTIONS, STRICT_FUNCTIONS, VOLATILE_FUNCTIONS } from "./functions.js";
import type { Column, Expr, Join, Plan } from "./nodes.js";
import { exprsOf, inputsOf, mapOperands, nodesOf, operandsOf, someExpr } from "./traverse.js";

export type ColumnSet = ReadonlySet<Column>;

export function memoize<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const cache = new WeakMap<K, V>();
  return (key) => {
    if (!cache.has(key)) cache.set(key, compute(key));
    return cache.get(key) as V;
  };
}

export function unionOf<T>(...groups: Iterable<T>[]): Set<T> {
  const all = new Set<T>();
  for (const items of groups) for (const item of items) all.add(item);
  return all;
}

export function partition<T>(items: readonly T[], test: (item: T) => boolean): [T[], T[]] {
  const sides: [T[], T[]] = [[], []];
  for (const item of items) sides[test(item) ? 0 : 1].push(item);
  return sides;
}

function listOutputs(plan: Plan): Iterable<Column> {
  switch (plan.kind) {
    case "scan":
    case "cteScan":
      return plan.columns.map(({ column }) => column);
    case "values":
    case "setOperation":
      return plan.columns;
    case "compute":
    case "window":
      return [...outputsOf(plan.input), ...plan.outputs.map(({ column }) => column)];
    case "group":
      return [...plan.keys, ...plan.outputs.map(({ column }) => column)];
    case "join":
      return isLookup(plan) ? outputsOf(plan.left) : unionOf(outputsOf(plan.left), outputsOf(plan.right));
    default:
      return outputsOf(plan.input);
  }
}

/** Whether the right side only decides which left rows pass. */
export function isLookup(join: Join): boolean {
  return join.type === "semi" || join.type === "anti";
}

export const outputsOf: (plan: Plan) => ColumnSet = memoize((plan) => new Set(listOutputs(plan)));

/** The columns that an expression reads, a subquery's outer references included. */
export const columnsIn: (expr: Expr) => ColumnSet = memoize((expr) => {
  const found = new Set<Column>();
  const visit = (node: Expr): void => {
    if (node.kind === "column") found.add(node);
    if (node.kind === "subquery") for (const column of outerColumnsOf(node.plan)) found.add(column);
    for (const operand of operandsOf(node)) visit(operand);
  };
  visit(expr);
  return found;
});

export function columnsInAll(exprs: readonly Expr[]): Set<Column> {
  const found = new Set<Column>();
  for (const expr of exprs) if (expr.kind !== "literal") for (const column of columnsIn(expr)) found.add(column);
  return found;
}

/** The columns that a node's own expressions, keys and branches read. */
export const columnsReadBy: (plan: Plan) => ColumnSet = memoize((plan) => {
  const keys = plan.kind === "group" ? plan.keys : [];
  const branches = plan.kind === "setOperation" ? plan.branches.flatMap((branch) => branch.columns) : [];
  return unionOf(columnsInAll(exprsOf(plan)), keys, branches);
});

/** The columns that a correlated plan takes from the query around it. */
export const outerColumnsOf: (plan: Plan) => ColumnSet = memoize((plan) => {
  const inputs = inputsOf(plan);
  const own = [...columnsReadBy(plan)].filter((column) => !inputs.some((input) => outputsOf(input).has(column)));
  return unionOf(own, ...inputs.map(outerColumnsOf));
});

export function isCorrelated(plan: Plan): boolean {
  return outerColumnsOf(plan).size > 0;
}

/** The columns that `input` must deliver when `needed` are wanted from its parent. */
export function neededFrom(input: Plan, parent: Plan, needed: ColumnSet): ColumnSet {
  const passedOn = parent.kind !== "group" && parent.kind !== "setOperation";
  const read = columnsReadBy(parent);
  return new Set([...outputsOf(input)].filter((column) => read.has(column) || (passedOn && needed.has(column))));
}

export function readsOnly(expr: Expr, columns: ColumnSet): boolean {
  for (const column of columnsIn(expr)) if (!columns.has(column)) return false;
  return true;
}

export function readsAny(expr: Expr, columns: ColumnSet): boolean {
  for (const column of columnsIn(expr)) if (columns.has(column)) return true;
  return false;
}

export const hasSubquery: (expr: Expr) => boolean = memoize((expr) =>
  someExpr(expr, (node) => node.kind === "subquery"),
);

export const isVolatile: (expr: Expr) => boolean = memoize((expr) =>
  someExpr(expr, (node) =>
    node.kind === "subquery"
      ? nodesOf(node.plan).flatMap(exprsOf).some(isVolatile)
      : node.kind === "call" && VOLATILE_FUNCTIONS.has(node.name),
  ),
);

/** Whether an expression may be copied or moved without changing how often it takes effect. */
export function isMovable(expr: Expr): boolean {
  return !hasSubquery(expr) && !isVolatile(expr);
}

export function isConstant(expr: Expr): boolean {
  if (expr.kind !== "call") return expr.kind === "literal";
  return !VOLATILE_FUNCTIONS.has(expr.name) && expr.args.every(isConstant);
}

/** Whether values of two types compare with no conversion that could lose a digit or fail. */
export function compareAsTheyAre(a: SqlType, b: SqlType): boolean {
  return sameType(a, b) || (isExactNumber(a) && isExactNumber(b));
}

export function isInfallible(expr: Expr): boolean {
  if (expr.kind !== "call") return expr.kind === "column" || expr.kind === "literal";
  const first = expr.args[0];
  const comparable = first !== undefined && expr.args.every((arg) => compareAsTheyAre(arg.type, first.type));
  return INFALLIBLE_FUNCTIONS.has(expr.name) && comparable && expr.args.every(isInfallible);
}

/** Whether an expression is NULL when all of `columns` are. */
export function isNullWithout(expr: Expr, columns: ColumnSet): boolean {
  if (expr.kind === "column") return columns.has(expr);
  if (expr.kind !== "call") return false;
  if (expr.name === "in") return isNullWithout(at(expr.args, 0), columns);
  const strict = STRICT_FUNCTIONS.has(expr.name) && expr.type.id !== "LIST";
  return strict && expr.args.some((arg) => isNullWithout(arg, columns));
}

/** Whether a condition discards a row in which all of `columns` are NULL. */
export function rejectsNulls(condition: Expr, columns: ColumnSet): boolean {
  if (isCall(condition, "and")) return condition.args.some((part) => rejectsNulls(part, columns));
  if (isCall(condition, "or")) return condition.args.every((part) => rejectsNulls(part, columns));
  return isNullWithout(isCall(condition, "is not null") ? at(condition.args, 0) : condition, columns);
}

/** The strongest condition implied by `condition` that is built of parts that pass `keep`. */
export function weaken(condition: Expr, keep: (part: Expr) => boolean): Expr | undefined {
  if (keep(condition)) return condition;
  if (condition.kind !== "call" || (condition.name !== "and" && condition.name !== "or")) return undefined;
  const parts = condition.args.map((part) => weaken(part, keep)).filter((part) => part !== undefined);
  if (condition.name === "or") return parts.length === condition.args.length ? or(distinctExprs(parts)) : undefined;
  return parts.length > 0 ? and(parts) : undefined;
}

/** Equal for expressions that are the same computation. */
export const fingerprint: (expr: Expr) => string = memoize((expr) => {
  if (expr.kind === "column") return `#${expr.id}`;
  if (expr.kind === "literal") return `${JSON.stringify(expr.text)}:${typeSql(expr.type)}`;
  if (expr.kind === "subquery") return `subquery ${newId()}`;
  const operands = operandsOf(expr).map(fingerprint).join();
  if (expr.kind === "call") return `${expr.name}:${typeSql(expr.type)}:${expr.argNames ?? ""}(${operands})`;
  return `${JSON.stringify(mapOperands(expr, () => and([])))}(${operands})`;
});

export function distinctExprs(exprs: readonly Expr[]): Expr[] {
  if (exprs.length < 2) return [...exprs];
  return [...new Map(exprs.map((expr, index) => [isVolatile(expr) ? index : fingerprint(expr), expr])).values()];
}

/** The two sides of `condition` if it is an equality that needs no conversion. */
export function equalitySides(condition: Expr): readonly [Expr, Expr] | undefined {
  if (!isCall(condition, "=")) return undefined;
  const sides = [at(condition.args, 0), at(condition.args, 1)] as const;
  return compareAsTheyAre(sides[0].type, sides[1].type) ? sides : undefined;
}

export function equalColumns(condition: Expr): readonly [Column, Column] | undefined {
  const [a, b] = equalitySides(condition) ?? [];
  return a?.kind === "column" && b?.kind === "column" && a !== b ? [a, b] : undefined;
}

/** A join's equalities, each as its left side's expression and its right side's. */
export function joinKeys(join: Join): (readonly [Expr, Expr])[] {
  const from = (expr: Expr, side: Plan): boolean => columnsIn(expr).size > 0 && readsOnly(expr, outputsOf(side));
  return join.conditions.flatMap((condition) => {
    const [a, b] = equalitySides(condition) ?? [];
    if (!a || !b) return [];
    if (from(a, join.left) && from(b, join.right)) return [[a, b] as const];
    return from(b, join.left) && from(a, join.right) ? [[b, a] as const] : [];
  });
}

/** Whether a plan can return no more than one row. */
export function yieldsAtMostOneRow(plan: Plan): boolean {
  if (plan.kind === "group" && !plan.sets) return plan.keys.length === 0 || yieldsAtMostOneRow(plan.input);
  if (plan.kind === "limit" && plan.count !== undefined && plan.count <= 1n) return true;
  if (plan.kind === "values") return plan.rows.length <= 1;
  return plan.kind !== "group" && "input" in plan && yieldsAtMostOneRow(plan.input);
}
