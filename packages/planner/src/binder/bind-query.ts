import { type Ast, at, TYPES } from "@braid/parser";
import { isConstant, isCorrelated } from "../plan/analysis.js";
import { cast, newColumn, newId } from "../plan/expr.js";
import type { Plan, Query } from "../plan/nodes.js";
import { limit, project, sort } from "../plan/plan.js";
import { writeLocalExpr } from "../sql/write-local.js";
import type { LocalEngine } from "../systems/local-engine.js";
import { bindOrderings, inOrder } from "./bind-call.js";
import { bindExpression } from "./bind-expression.js";
import { bindSelect, findItem, orderByAll } from "./bind-select.js";
import {
  type Binder,
  type Bound,
  type BoundCte,
  type Context,
  columnsOf,
  type Names,
  NotModelled,
  scopeOf,
} from "./scope.js";
import { commonType, unionSql } from "./typing.js";

/** Resolves names and types. DuckDB has accepted the query already, so all that can go wrong is `NotModelled`. */
export async function bind(query: Ast.Query, names: Names, engine: LocalEngine): Promise<Query> {
  const binder: Binder = { engine, names, ctes: [], bindQuery };
  const bound = await bindQuery(query, { binder, ctes: new Map(), outer: undefined });
  return { plan: bound.plan, columns: columnsOf(bound), ctes: binder.ctes };
}

async function bindQuery(query: Ast.Query, outerContext: Context): Promise<Bound> {
  if (query.kind === "unmodelled") throw new NotModelled(query.what);
  const context = query.with.reduce(declareCte, outerContext);
  const bound = query.kind === "select" ? await bindSelect(query, context) : await bindSetOperation(query, context);
  const count = await rowCount(query.limit, context);
  const offset = (await rowCount(query.offset, context)) ?? 0n;
  const limited = count === undefined && offset === 0n ? bound.plan : limit(bound.plan, count, offset);
  return { plan: limited, bindings: bound.bindings };
}

/** A CTE is bound when it is first read, as in DuckDB, where an unused one may be invalid. */
function declareCte(context: Context, { name, query, columnAliases }: Ast.CommonTable): Context {
  let bound: Promise<BoundCte> | undefined;
  const bindOnce = async (): Promise<BoundCte> => {
    const body = await bindQuery(query, context);
    if (isCorrelated(body.plan)) throw new NotModelled("a correlated CTE");
    const cte = { id: newId(), name, plan: body.plan, columns: columnsOf(body) };
    context.binder.ctes.push(cte);
    return { cte, names: body.bindings.map((binding, index) => columnAliases[index] ?? binding.name) };
  };
  const read = (): Promise<BoundCte> => {
    bound ??= bindOnce();
    return bound;
  };
  return { ...context, ctes: new Map([...context.ctes, [name.toLowerCase(), read]]) };
}

async function rowCount(node: Ast.Expression | undefined, context: Context): Promise<bigint | undefined> {
  if (!node) return undefined;
  const expr = await bindExpression(node, scopeOf(context));
  if (expr.kind === "literal" && /^\d{1,18}$/.test(expr.text ?? "")) return BigInt(expr.text ?? "");
  const [text] = isConstant(expr)
    ? await context.binder.engine.evaluate([writeLocalExpr(cast(expr, TYPES.BIGINT))])
    : [];
  if (text === undefined) throw new NotModelled("a LIMIT that is not constant");
  return text === null ? undefined : BigInt(text);
}

async function bindSetOperation(query: Ast.SetOperation, context: Context): Promise<Bound> {
  const bound = await inOrder(query.branches, (branch) => bindQuery(branch, context));
  const bindings = await inOrder(at(bound, 0).bindings, async ({ name }, index) => {
    const type = await commonType(
      context.binder.engine,
      bound.map((branch) => at(branch.bindings, index).column),
      unionSql,
    );
    return { table: undefined, name, column: newColumn(name || "value", type) };
  });
  const columns = bindings.map(({ column }) => column);
  const branches = bound.map((branch) =>
    project(
      branch.plan,
      columnsOf(branch).map((column, index) => cast(column, at(columns, index).type)),
      columns.map(({ name }) => name),
    ),
  );
  const plan: Plan = { kind: "setOperation", operator: query.operator, all: query.all, branches, columns };
  const items = bindings.map(({ name, column }) => ({ name, expr: column }));
  const keys =
    orderByAll(query, items) ??
    (await bindOrderings(query.orderBy, async (node) => {
      const item = findItem(node, items);
      if (!item) throw new NotModelled("a set operation ordered by an expression");
      return item;
    }));
  return { plan: sort(plan, keys), bindings };
}
