import { type Ast, at, isInteger, sameName, TYPES } from "@braid/parser";
import { columnsIn, columnsInAll, fingerprint, isConstant, isVolatile } from "../plan/analysis.js";
import { cast, conjuncts, TRUE } from "../plan/expr.js";
import type { Expr, SortKey } from "../plan/nodes.js";
import { filter, group, project, sort } from "../plan/plan.js";
import { someExpr } from "../plan/traverse.js";
import { bindOrderings, inOrder } from "./bind-call.js";
import { bindExpression } from "./bind-expression.js";
import { bindFrom } from "./bind-from.js";
import { addWindows, groupRows, hasAggregate } from "./grouping.js";
import { type Bound, type Context, findColumn, NotModelled, type Scope } from "./scope.js";

export interface Item {
  readonly name: string | undefined;
  readonly expr: Expr;
}

async function expandStar(star: Ast.Star, scope: Scope): Promise<Item[]> {
  const { table } = star;
  const inTable = scope.bindings.filter((each) => (table ? sameName(each.table ?? "", table) : !each.hidden));
  if (inTable.length === 0) throw new NotModelled(`${table}.*`);
  const kept = inTable.filter(({ name }) => !star.exclude.some((excluded) => sameName(excluded, name)));
  return inOrder(kept, async ({ name, column }) => {
    const replacement = star.replace.find((each) => sameName(each.name, name));
    return { name, expr: replacement ? await bindExpression(replacement.expression, scope) : column };
  });
}

async function bindItems(select: Ast.Select, scope: Scope): Promise<Item[]> {
  const groups = await inOrder(select.items, async ({ expression, alias }): Promise<Item[]> => {
    if (expression.kind === "star") return expandStar(expression, scope);
    const aliases = new Map(scope.aliases);
    aliases.delete(alias?.toLowerCase() ?? "");
    const name = alias ?? (expression.kind === "name" ? expression.parts.at(-1) : undefined);
    return [{ name, expr: await bindExpression(expression, { ...scope, aliases }) }];
  });
  return groups.flat();
}

/** The select item that a position or a bare name in ORDER BY or GROUP BY stands for. */
export function findItem(node: Ast.Expression, items: readonly Item[]): Expr | undefined {
  if (node.kind === "constant" && isInteger(node.type)) return items[Number(node.text) - 1]?.expr;
  if (node.kind !== "name" || node.parts.length > 1) return undefined;
  const named = items.filter(({ name }) => name !== undefined && sameName(name, at(node.parts, 0)));
  if (new Set(named.map(({ expr }) => fingerprint(expr))).size > 1) throw new NotModelled("a repeated alias");
  return named[0]?.expr;
}

/** With ORDER BY ALL, the one ordering repeated for each item. */
export function orderByAll(query: Ast.QueryClauses, items: readonly Item[]): SortKey[] | undefined {
  if (!query.orderByAll) return undefined;
  const { descending, nullsFirst } = at(query.orderBy, 0);
  return items.map(({ expr }) => ({ expr, descending, nullsFirst }));
}

function bindGroupKeys(select: Ast.Select, items: readonly Item[], scope: Scope): Promise<Expr[]> | Expr[] {
  if (select.groupBy === "all") {
    const isKey = (expr: Expr): boolean =>
      columnsIn(expr).size > 0 && !someExpr(expr, (node) => node.kind === "aggregate");
    return items.map(({ expr }) => expr).filter(isKey);
  }
  return inOrder(select.groupBy, async (node) => {
    const isColumn = node.kind === "name" && findColumn(scope.bindings, at(node.parts, 0));
    return (isColumn ? undefined : findItem(node, items)) ?? bindExpression(node, scope);
  });
}

/** In HAVING an alias wins over a column that is not grouped, except inside an aggregate. */
function shadowsUngroupedColumn(having: Expr, keys: readonly Expr[], scope: Scope): boolean {
  const grouped = columnsInAll(keys);
  const shadowed = (expr: Expr): boolean =>
    expr.kind === "column"
      ? !grouped.has(expr) && scope.aliases.has(expr.name.toLowerCase())
      : expr.kind === "call" && expr.args.some(shadowed);
  return shadowed(having);
}

export async function bindSelect(select: Ast.Select, context: Context): Promise<Bound> {
  const from = await bindFrom(select.from, context);
  const named = select.items.flatMap(({ alias, expression }) =>
    alias ? [[alias.toLowerCase(), expression] as const] : [],
  );
  const scope: Scope = { context, bindings: from.bindings, aliases: new Map(named) };
  const condition = async (node: Ast.Expression | undefined): Promise<Expr> =>
    node ? cast(await bindExpression(node, scope), TYPES.BOOLEAN) : TRUE;

  let plan = filter(from.plan, conjuncts(await condition(select.where)));
  const items = await bindItems(select, scope);
  const keys = await bindGroupKeys(select, items, scope);
  const having = await condition(select.having);
  if (shadowsUngroupedColumn(having, keys, scope)) throw new NotModelled("an alias in HAVING that is also a column");
  const orderBy =
    orderByAll(select, items) ??
    (await bindOrderings(select.orderBy, async (node) => findItem(node, items) ?? bindExpression(node, scope)));

  // The select items come first, then any sort key that is not one of them.
  const values = items.map(({ expr }) => expr);
  const keyPositions = orderBy.map(({ expr }) => {
    const same = values.findIndex((value) => value === expr || fingerprint(value) === fingerprint(expr));
    return same >= 0 ? same : values.push(expr) - 1;
  });
  if (select.distinct && values.length > items.length)
    throw new NotModelled("DISTINCT ordered by a column that it does not select");
  const volatile = values.filter(isVolatile).map(fingerprint);
  if (new Set(volatile).size < volatile.length) throw new NotModelled("a volatile function that is selected twice");

  let exprs = [await condition(select.qualify), ...values];
  const explicit = select.having !== undefined || select.groupingSets.length > 0;
  if (explicit || keys.length > 0 || exprs.some(hasAggregate)) {
    const grouped = groupRows(plan, keys, select.groupingSets, [having, ...exprs]);
    plan = filter(grouped.plan, conjuncts(at(grouped.exprs, 0)));
    exprs = grouped.exprs.slice(1);
  }
  const windowed = addWindows(plan, exprs);
  plan = filter(windowed.plan, conjuncts(at(windowed.exprs, 0)));
  const projected = project(
    plan,
    windowed.exprs.slice(1),
    items.map(({ name }) => name),
  );
  plan = select.distinct ? group(projected.plan, projected.columns) : projected.plan;

  const sortKeys = orderBy.map((key, index) => ({ ...key, expr: at(projected.columns, at(keyPositions, index)) }));
  return {
    plan: sort(
      plan,
      sortKeys.filter((_, index) => !isConstant(at(orderBy, index).expr)),
    ),
    bindings: items.map(({ name }, index) => ({
      table: undefined,
      name: name ?? "",
      column: at(projected.columns, index),
    })),
  };
}
