import { at, isExactNumber, isFloat, isInteger, isNested, type SqlType, sameType, TYPES, typeSql } from "@braid/parser";
import { isConstant } from "../plan/analysis.js";
import { cast, literal, newColumn } from "../plan/expr.js";
import type { Aggregate, Call, Column, Expr } from "../plan/nodes.js";
import { mapOperands } from "../plan/traverse.js";
import { writeLocalExpr } from "../sql/write-local.js";
import type { LocalEngine } from "../systems/local-engine.js";
import { NotModelled } from "./scope.js";

const DATE_TYPES_BY_WIDTH = ["DATE", "TIMESTAMP", "TIMESTAMPTZ"];

/** Asks DuckDB for a call's type. Constants go as they are, since types can depend on them. */
export async function askType(engine: LocalEngine, expr: Call | Aggregate): Promise<SqlType> {
  const standIns: Column[] = [];
  const probe = mapOperands(expr, (operand) => {
    if (isConstant(operand)) return operand;
    return at(standIns, standIns.push(newColumn(`c${standIns.length}`, operand.type)) - 1);
  });
  const columns = standIns.map(
    ({ name, type }) => `${type.id === "NULL" ? "NULL" : `NULL::${typeSql(type)}`} AS ${name}`,
  );
  const type = await engine.typeOf(`SELECT ${writeLocalExpr(probe)} FROM (SELECT ${columns.join(", ") || 1})`);
  if (!type) throw new NotModelled(`this use of ${expr.name}`);
  return type;
}

function isNull(expr: Expr): boolean {
  return expr.type.id === "NULL";
}

function isUntypedString(expr: Expr): boolean {
  return expr.kind === "literal" && expr.untyped === true && expr.type.id === "VARCHAR";
}

/** A stand-in with the same effect on a common type, so that long lists need one question to DuckDB. */
function representative(expr: Expr): Expr {
  if (isUntypedString(expr)) return { ...literal(TYPES.VARCHAR, ""), untyped: true };
  return expr.kind === "literal" && expr.untyped ? expr : literal(expr.type, null);
}

/** The type that DuckDB gives to a choice among `exprs`, as in CASE, COALESCE or VALUES. */
export async function commonType(engine: LocalEngine, exprs: readonly Expr[], combine = choiceSql): Promise<SqlType> {
  const known = exprs.filter((expr) => !isNull(expr));
  const first = known[0]?.type ?? TYPES.NULL;
  if (known.every((expr) => sameType(expr.type, first))) return first;
  const type = await engine.typeOf(combine(known.map((expr) => writeLocalExpr(representative(expr)))));
  if (!type) throw new NotModelled("this mix of types");
  return type;
}

function choiceSql(values: readonly string[]): string {
  return `SELECT coalesce(${values.join(", ")})`;
}

export function unionSql(values: readonly string[]): string {
  return [...new Set(values)].map((value) => `SELECT ${value}`).join(" UNION ALL ");
}

function comparisonType(types: readonly SqlType[]): SqlType | undefined {
  const first = types[0] ?? TYPES.VARCHAR;
  if (types.some((type) => isNested(type) || type.id === "OTHER" || type.id === "JSON")) return undefined;
  if (types.every((type) => sameType(type, first))) return first;
  if (types.some(isFloat) && types.every((type) => isFloat(type) || isExactNumber(type))) {
    return types.some((type) => type.id === "DOUBLE") ? TYPES.DOUBLE : TYPES.FLOAT;
  }
  const widths = types.map((type) => DATE_TYPES_BY_WIDTH.indexOf(type.id));
  return widths.includes(-1) ? undefined : types[widths.indexOf(widths.reduce((a, b) => Math.max(a, b)))];
}

/**
 * Spells out the casts that DuckDB makes to compare `operands`. Exact numbers stay as they are, because every
 * system compares them exactly. Any other mix is left for DuckDB, and no dialect translates it.
 */
export function coerceForComparison(operands: readonly Expr[]): readonly Expr[] {
  const deciding = operands.filter((operand) => !isNull(operand) && !isUntypedString(operand));
  const types = deciding.map((operand) => operand.type);
  const exact = types[0] !== undefined && types.every(isExactNumber) ? types[0] : undefined;
  if (exact && !operands.some(isUntypedString))
    return operands.map((each) => (isNull(each) ? cast(each, exact) : each));
  const type = comparisonType(types);
  return type ? operands.map((operand) => cast(operand, type)) : operands;
}

const ARITHMETIC = ["+", "-", "*", "/", "//", "%", "abs", "round", "floor", "ceil", "trunc", "sqrt"];

/** Spells out the casts of arithmetic, where that leaves the result's type as it is. */
export function coerceArguments(call: Call): Call {
  const { name, type, args } = call;
  if (name === "greatest" || name === "least") {
    return isNested(type) ? call : { ...call, args: args.map((arg) => cast(arg, type)) };
  }
  if (name === "||" || name === "concat") {
    const printable = (arg: Expr): boolean => isExactNumber(arg.type) || arg.type.id === "DATE";
    if (type.id !== "VARCHAR") return call;
    return { ...call, args: args.map((arg) => (printable(arg) || isNull(arg) ? cast(arg, type) : arg)) };
  }
  const numeric = args.every((arg) => isExactNumber(arg.type) || isFloat(arg.type));
  if (!ARITHMETIC.includes(name) || !numeric || !(isInteger(type) || isFloat(type))) return call;
  const takesDigits = name === "round" || name === "trunc";
  return { ...call, args: args.map((arg, index) => (takesDigits && index > 0 ? arg : cast(arg, type))) };
}
