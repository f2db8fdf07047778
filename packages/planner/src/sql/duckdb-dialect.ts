import { quoteIdentifier, stringSql, typeSql } from "@braid/parser";
import { COMPARISON_OPERATORS } from "../plan/expr.js";
import type { Dialect, Signature } from "../systems/dialect.js";
import type { Literal } from "../systems/term.js";
import { caseSql, sqlOf } from "./translations.js";

const INFIX = [...COMPARISON_OPERATORS, "+", "-", "*", "/", "//", "%", "||", "~~", "~~*"];
const WORD_INFIX = ["and", "or", "is distinct from", "is not distinct from"];

export const ALL_SET_OPERATIONS = ["UNION", "UNION ALL", "INTERSECT", "INTERSECT ALL", "EXCEPT", "EXCEPT ALL"];

export function standardLimit(count: bigint | undefined, offset: bigint): string {
  return [count === undefined ? "" : `LIMIT ${count}`, offset > 0n ? `OFFSET ${offset}` : ""].join(" ").trim();
}

export function callSql(
  { name, argNames, type }: Signature,
  args: readonly string[],
  quote: (name: string) => string,
): string {
  const [first, ...rest] = args;
  if (WORD_INFIX.includes(name) || (INFIX.includes(name) && args.length === 2))
    return `(${args.join(` ${name.toUpperCase()} `)})`;
  switch (name) {
    case "not":
      return `(NOT ${first})`;
    case "is null":
    case "is not null":
      return `(${first} ${name.toUpperCase()})`;
    case "in":
      return `(${first} IN (${rest.join(", ")}))`;
    case "case":
      return caseSql(args);
    case "cast":
    case "try_cast":
      return `${name.toUpperCase()}(${first} AS ${typeSql(type)})`;
    case "coalesce":
      return `COALESCE(${args.join(", ")})`;
    case "[]":
      return `(${first})[${rest[0]}]`;
    default: {
      const named = args.map((arg, index) =>
        argNames?.[index] ? `${quoteIdentifier(argNames[index])} := ${arg}` : arg,
      );
      return `${quote(name)}(${named.join(", ")})`;
    }
  }
}

/** DuckDB's optimizer turns `date_trunc(…) = constant` into true or false even for NULL, unless it cannot see the call. */
function hideTruncation(name: string, args: readonly string[]): readonly string[] {
  return name === "=" || name === "<>"
    ? args.map((arg) => (arg.startsWith('"date_trunc"(') ? `GREATEST(${arg})` : arg))
    : args;
}

function literalSql({ type, text, untyped }: Literal): string {
  if (text === null) return type.id === "NULL" ? "NULL" : `NULL::${typeSql(type)}`;
  if (!untyped) return `${stringSql(text)}::${typeSql(type)}`;
  return type.id === "VARCHAR" ? stringSql(text) : `(${text})`;
}

/** The local engine. It defines what a plan means, so it declines nothing. */
export const duckdbDialect: Dialect = {
  name: "DuckDB",
  features: {
    booleans: true,
    windowsInSubqueries: true,
    fullJoin: "any",
    groupingSets: true,
    setOperations: ALL_SET_OPERATIONS,
    correlatedDerivedTables: true,
    quantifiedComparisons: true,
    checksScalarSubqueries: true,
    nullsSort: "high",
    nullOrderClause: true,
    frameUnits: ["ROWS", "RANGE", "GROUPS"],
    frameExclusion: true,
    noTable: undefined,
    maxSqlLength: Number.POSITIVE_INFINITY,
    fence: "OFFSET 0",
    sharedCte: "MATERIALIZED ",
  },
  functions: {},
  aggregates: {},
  native: (call, args) => callSql(call, hideTruncation(call.name, args), quoteIdentifier),
  quote: quoteIdentifier,
  supports: () => true,
  literal: literalSql,
  sortable: (term) => term.sql,
  againstSubquery: sqlOf,
  groupable: (term) => [term.sql],
  output: (term) => term.sql,
  limit: standardLimit,
  giveUpUnless: (condition) => condition,
};
