import { isNested, sameType } from "@braid/parser";
import { fingerprint, isConstant } from "../plan/analysis.js";
import { literal } from "../plan/expr.js";
import type { Call, Expr, Query } from "../plan/nodes.js";
import { allNodesOf, exprsOf, mapExprs, mapOperands, operandsOf, rewriteBottomUp } from "../plan/traverse.js";
import { writeLocalExpr } from "../sql/write-local.js";
import type { LocalEngine } from "../systems/local-engine.js";
import type { Literal } from "../systems/term.js";

function isFoldable(expr: Expr): expr is Call {
  return expr.kind === "call" && !isNested(expr.type) && expr.type.id !== "OTHER" && isConstant(expr);
}

/** Long lists are mostly date literals, whose text is their value already. */
function asWritten({ name, args: [operand], type }: Call): Literal | undefined {
  if (name !== "cast" || operand?.kind !== "literal" || operand.text === null) return undefined;
  const isDate = type.id === "DATE" && /^[1-9]\d{3}-(0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])$/.test(operand.text);
  const isNumber = (type.id === "INTEGER" || type.id === "BIGINT") && /^(0|-?[1-9]\d{0,8})$/.test(operand.text);
  return isDate || isNumber || sameType(type, operand.type) ? literal(type, operand.text) : undefined;
}

/** Has DuckDB evaluate every constant expression, in one query, which also fixes the statement's `now()`. */
export async function foldConstants(query: Query, engine: LocalEngine): Promise<Query> {
  const pending = new Map<string, Call>();
  const find = (expr: Expr): void => {
    if (!isFoldable(expr)) for (const operand of operandsOf(expr)) find(operand);
    else if (!asWritten(expr)) pending.set(fingerprint(expr), expr);
  };
  for (const expr of allNodesOf(query).flatMap(exprsOf)) find(expr);
  const texts = pending.size > 0 ? await engine.evaluate([...pending.values()].map(writeLocalExpr)) : [];
  const values = new Map([...pending.keys()].map((key, index) => [key, texts[index]]));

  const fold = (expr: Expr): Expr => {
    if (!isFoldable(expr)) return mapOperands(expr, fold);
    const written = asWritten(expr);
    const text = written ? written.text : values.get(fingerprint(expr));
    // An expression that fails stays, and fails only if a row reaches it.
    return text === undefined ? expr : literal(expr.type, text);
  };
  return rewriteBottomUp(query, (plan) => mapExprs(plan, fold));
}
