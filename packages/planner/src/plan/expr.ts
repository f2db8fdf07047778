import { at, type SqlType, sameType, TYPES } from "@braid/parser";
import type { Literal } from "../systems/term.js";
import type { Aggregate, Call, Column, Expr } from "./nodes.js";

export const ORDER_OPERATORS: readonly string[] = ["<", "<=", ">", ">="];
export const COMPARISON_OPERATORS: readonly string[] = ["=", "<>", ...ORDER_OPERATORS];

/** A call whose value is its second argument. A source gives up on a row for which the first is false. */
export const ONLY_IF = "only if";

/** Whether a whole number is among those in a text literal, with commas between them. It spares an object for each. */
export const AMONG = "among";

let lastId = 0;

export function newId(): number {
  return ++lastId;
}

export function newColumn(name: string, type: SqlType): Column {
  return { kind: "column", id: newId(), name, type };
}

export function literal(type: SqlType, text: string | null): Literal {
  return { kind: "literal", type, text };
}

export const TRUE = literal(TYPES.BOOLEAN, "true");
export const FALSE = literal(TYPES.BOOLEAN, "false");

export function call(name: string, args: readonly Expr[], type: SqlType): Call {
  return { kind: "call", name, args, type };
}

export function predicate(name: string, ...args: Expr[]): Call {
  return call(name, args, TYPES.BOOLEAN);
}

export function aggregate(name: string, args: readonly Expr[], type: SqlType, filter?: Expr): Aggregate {
  return { kind: "aggregate", name, args, type, filter, distinct: false, orderBy: [], over: undefined };
}

/** Fixes a literal's type, so that moving it into another expression cannot change that expression's. */
export function typed(expr: Expr): Expr {
  return expr.kind === "literal" && expr.untyped ? literal(expr.type, expr.text) : expr;
}

export function cast(expr: Expr, type: SqlType): Expr {
  if (expr.kind === "literal" && expr.text === null) return literal(type, null);
  return sameType(expr.type, type) ? typed(expr) : call("cast", [expr], type);
}

export function isCall<Name extends string>(
  expr: Expr | undefined,
  name: Name,
): expr is Call & { readonly name: Name } {
  return expr?.kind === "call" && expr.name === name;
}

function connect(name: "and" | "or", parts: readonly Expr[], neutral: Literal): Expr {
  const flat = parts.flatMap((part) => (isCall(part, name) ? part.args : [part]));
  return flat.length === 0 ? neutral : flat.length === 1 ? at(flat, 0) : call(name, flat, TYPES.BOOLEAN);
}

export function and(parts: readonly Expr[]): Expr {
  return connect("and", parts, TRUE);
}

export function or(parts: readonly Expr[]): Expr {
  return connect("or", parts, FALSE);
}

export function conjuncts(expr: Expr): Expr[] {
  if (expr.kind === "literal" && expr.text === "true") return [];
  return isCall(expr, "and") ? expr.args.flatMap(conjuncts) : [expr];
}
