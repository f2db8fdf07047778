import { isExactNumber, isFloat, quoteString } from "@braid/parser";
import type { Expr } from "../plan/nodes.js";
import type { Dialect } from "../systems/dialect.js";
import { type Literal, Term } from "../systems/term.js";
import { callSql, duckdbDialect } from "./duckdb-dialect.js";
import { ExprWriter } from "./write-expr.js";

const LONGEST_DESCRIPTION = 160;

function write(expr: Expr, dialect: Dialect): string {
  const writer = new ExprWriter(dialect, true, ({ mode }) => `(${mode} subquery)`);
  return writer.term(expr, (column) => new Term(column.name, column.type)).sql;
}

/** DuckDB's SQL for an expression with no subquery, with columns under their own names. */
export function writeLocalExpr(expr: Expr): string {
  return write(expr, duckdbDialect);
}

function readableLiteral({ type, text }: Literal): string {
  if (text === null) return "NULL";
  return isExactNumber(type) || isFloat(type) || type.id === "BOOLEAN" ? text : quoteString(text);
}

const readable: Dialect = {
  ...duckdbDialect,
  literal: readableLiteral,
  native: (call, args) => callSql(call, args, String),
};

/** An expression for people to read. */
export function describeExpr(expr: Expr): string {
  const text = write(expr, readable);
  return text.length > LONGEST_DESCRIPTION ? `${text.slice(0, LONGEST_DESCRIPTION)}...` : text;
}
