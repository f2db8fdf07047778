import { type Ast, at, sameName, TYPES } from "@braid/parser";
import { columnsIn, hasSubquery, isVolatile } from "../plan/analysis.js";
import { COMPARISON_OPERATORS, call, cast, literal, predicate } from "../plan/expr.js";
import {
  AGGREGATE_FUNCTIONS,
  DATE_PARTS,
  FIELD_NAMING_FUNCTIONS,
  SYNONYMS,
  UNMODELLED_FUNCTIONS,
} from "../plan/functions.js";
import { repeatsItself } from "../plan/growth.js";
import type { Aggregate, Call, Expr, Over, SortKey } from "../plan/nodes.js";
import { NotModelled, type Scope } from "./scope.js";
import { askType, coerceArguments, coerceForComparison, commonType } from "./typing.js";

type Bind = (expression: Ast.Expression) => Promise<Expr>;

const COMPARISONS = [...COMPARISON_OPERATORS, "in", "is distinct from", "is not distinct from"];
const NEGATED: Readonly<Record<string, string>> = {
  "!~~": "~~",
  "!~~*": "~~*",
  not_like_escape: "like_escape",
  not_ilike_escape: "ilike_escape",
};

export async function inOrder<T, R>(items: readonly T[], map: (item: T, index: number) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (const [index, item] of items.entries()) results.push(await map(item, index));
  return results;
}

export function bindOrderings(orderings: readonly Ast.Ordering[], bind: Bind): Promise<SortKey[]> {
  return inOrder(orderings, async ({ expression, ...direction }) => ({ ...direction, expr: await bind(expression) }));
}

async function bindOver(over: Ast.WindowClause, bind: Bind): Promise<Over> {
  const bound = async ({ edge, offset }: Ast.FrameBound<Ast.Expression>): Promise<Ast.FrameBound<Expr>> =>
    offset ? { edge, offset: await bind(offset) } : { edge };
  return {
    partitionBy: await inOrder(over.partitionBy, bind),
    orderBy: await bindOrderings(over.orderBy, bind),
    frame: { ...over.frame, start: await bound(over.frame.start), end: await bound(over.frame.end) },
    ignoreNulls: over.ignoreNulls,
  };
}

async function bindAggregate(node: Ast.Call, name: string, args: Expr[], scope: Scope, bind: Bind): Promise<Expr> {
  const bound: Aggregate = {
    kind: "aggregate",
    name,
    args,
    distinct: node.distinct ?? false,
    filter: node.filter && cast(await bind(node.filter), TYPES.BOOLEAN),
    orderBy: await bindOrderings(node.orderBy ?? [], bind),
    over: node.over && (await bindOver(node.over, bind)),
    type: TYPES.BIGINT,
  };
  const read = [...columnsIn(bound)];
  if (!bound.over && read.length > 0 && !read.some((column) => scope.bindings.some((own) => own.column === column))) {
    throw new NotModelled("an aggregate of an outer query's columns");
  }
  if (name === "grouping" || name === "count_star") return bound;
  return { ...bound, type: await askType(scope.context.binder.engine, bound) };
}

/** BETWEEN and NULLIF name their operand twice. A subquery is bound again, so that no plan stands in two places. */
async function secondUse(node: Ast.Call, first: Expr, bind: Bind): Promise<Expr> {
  if (isVolatile(first)) throw new NotModelled(`${node.name} over a volatile function`);
  if (repeatsItself(first)) throw new NotModelled(`${node.name} nested this deep`);
  return hasSubquery(first) ? bind(at(node.args, 0)) : first;
}

async function bindChoice(name: "case" | "coalesce", args: readonly Expr[], scope: Scope): Promise<Expr> {
  const isResult = (index: number): boolean => name === "coalesce" || index % 2 === 1 || index === args.length - 1;
  const results = args.filter((_, index) => isResult(index));
  // DuckDB starts from the ELSE result, which matters to literals that adapt.
  const ordered = name === "case" ? [...results.slice(-1), ...results.slice(0, -1)] : results;
  const type = await commonType(scope.context.binder.engine, ordered);
  if (type.id === "NULL") return literal(type, null);
  return call(
    name,
    args.map((arg, index) => cast(arg, isResult(index) ? type : TYPES.BOOLEAN)),
    type,
  );
}

async function bindOperator(node: Ast.Call, args: Expr[], scope: Scope, bind: Bind): Promise<Expr | undefined> {
  const { name } = node;
  if (COMPARISONS.includes(name)) return call(name, coerceForComparison(args), TYPES.BOOLEAN);
  switch (name) {
    case "and":
    case "or":
    case "not":
      return call(
        name,
        args.map((arg) => cast(arg, TYPES.BOOLEAN)),
        TYPES.BOOLEAN,
      );
    case "is null":
    case "is not null":
      return predicate(name, ...args);
    case "between": {
      const again = await secondUse(node, at(args, 0), bind);
      const operands = coerceForComparison([...args, again]);
      const atLeast = coerceForComparison([at(operands, 0), at(operands, 1)]);
      const atMost = coerceForComparison([at(operands, 3), at(operands, 2)]);
      return predicate("and", predicate(">=", ...atLeast), predicate("<=", ...atMost));
    }
    case "nullif": {
      const kept = await secondUse(node, at(args, 0), bind);
      return bindChoice("case", [predicate("=", ...coerceForComparison(args)), literal(TYPES.NULL, null), kept], scope);
    }
    case "case":
    case "coalesce":
      return bindChoice(name, args, scope);
    default:
      return undefined;
  }
}

function argumentNames(node: Ast.Call): string[] | undefined {
  const names = node.args.map((arg, index) => {
    const implied =
      FIELD_NAMING_FUNCTIONS.has(node.name) && arg.kind === "name" && (index > 0 || node.name === "struct_pack");
    return node.argNames?.[index] || (implied ? arg.parts.at(-1) : undefined) || "";
  });
  return names.some(Boolean) ? names : undefined;
}

function canonical(name: string, args: readonly Expr[]): Call {
  const part = DATE_PARTS.find((each) => sameName(each, name));
  if (part && args.length === 1) return call("date_part", [literal(TYPES.VARCHAR, part), ...args], TYPES.BIGINT);
  return call(name === "len" && args[0]?.type.id === "VARCHAR" ? "length" : name, args, TYPES.NULL);
}

export async function bindCall(node: Ast.Call, scope: Scope, bind: Bind): Promise<Expr> {
  if (UNMODELLED_FUNCTIONS.has(node.name)) throw new NotModelled(node.name);
  const positive = Object.hasOwn(NEGATED, node.name) ? NEGATED[node.name] : undefined;
  if (positive) return predicate("not", await bindCall({ ...node, name: positive }, scope, bind));
  const args = await inOrder(node.args, bind);
  const name = SYNONYMS.get(node.name) ?? node.name;
  if (node.over || AGGREGATE_FUNCTIONS.has(name)) return bindAggregate(node, name, args, scope, bind);
  const operator = await bindOperator(node, args, scope, bind);
  if (operator) return operator;
  const unresolved = { ...canonical(name, args), argNames: argumentNames(node) };
  return coerceArguments({ ...unresolved, type: await askType(scope.context.binder.engine, unresolved) });
}
