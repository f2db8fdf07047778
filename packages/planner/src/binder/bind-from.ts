import { type Ast, at, quoteIdentifier, sameName, sessionName, TYPES } from "@braid/parser";
import { isConstant, outerColumnsOf, outputsOf } from "../plan/analysis.js";
import { call, cast, conjuncts, newColumn, predicate, typed } from "../plan/expr.js";
import type { Expr, Plan } from "../plan/nodes.js";
import { filter, join, ONE_ROW, project, scanOf } from "../plan/plan.js";
import { writeLocalExpr } from "../sql/write-local.js";
import { exposedFields, plainColumn, type Table } from "../systems/table.js";
import { inOrder } from "./bind-call.js";
import { bindExpression } from "./bind-expression.js";
import { aliased, type Binding, type Bound, type Context, findColumn, NotModelled, scopeOf } from "./scope.js";
import { coerceForComparison, commonType } from "./typing.js";

export async function bindFrom(source: Ast.Source, context: Context): Promise<Bound> {
  switch (source.kind) {
    case "none":
      return { plan: ONE_ROW, bindings: [] };
    case "table":
      return aliased(await bindTable(source.parts, context), source.alias ?? source.parts.at(-1), source.columnAliases);
    case "derived":
      return aliased(await context.binder.bindQuery(source.query, context), source.alias, source.columnAliases);
    case "values":
      return aliased(await bindValues(source.rows, context), source.alias, source.columnAliases);
    case "function":
      return aliased(await bindFunction(source.call, context), source.alias ?? source.call.name, source.columnAliases);
    case "join":
      return bindJoin(source, context);
    default:
      throw new NotModelled(source.what);
  }
}

function bindScan(table: Table): Bound {
  const scan = scanOf(table);
  const names = exposedFields(table).map((field) => field.name);
  const exposed = scan.columns.map(({ column, stored }) => cast(column, stored.exposedType ?? stored.type));
  const { plan, columns } = project(scan, exposed, names);
  return { plan, bindings: columns.map((column, index) => ({ table: undefined, name: at(names, index), column })) };
}

async function restrict(bound: Bound, condition: Ast.Expression | undefined, context: Context): Promise<Bound> {
  if (!condition) return bound;
  const expr = await bindExpression(condition, scopeOf({ ...context, outer: undefined }, bound.bindings));
  return { ...bound, plan: filter(bound.plan, conjuncts(expr)) };
}

async function bindLocalRelation(sql: string, context: Context): Promise<Bound> {
  const fields = await context.binder.engine.describe(`SELECT * FROM ${sql}`);
  if (!fields) throw new NotModelled(sql);
  return bindScan({
    label: sql.split("(")[0] ?? sql,
    sql,
    columns: fields.map(({ name, type }) => plainColumn(name, type)),
  });
}

async function bindTable(parts: readonly string[], context: Context): Promise<Bound> {
  const { binder } = context;
  const name = parts.length === 1 ? at(parts, 0) : "";
  const common = await context.ctes.get(name.toLowerCase())?.();
  if (common) {
    const { cte, names } = common;
    const columns = cte.columns.map((source, index) => ({ source, column: newColumn(at(names, index), source.type) }));
    const bindings = columns.map(({ column }) => ({ table: undefined, name: column.name, column }));
    return { plan: { kind: "cteScan", cte: cte.id, name: cte.name, columns }, bindings };
  }
  const table = binder.names.table(name);
  if (table) return restrict(bindScan(table), binder.names.restriction(name), context);
  const view = binder.names.view(sessionName(parts) ?? "");
  if (!view) return bindLocalRelation(parts.map(quoteIdentifier).join("."), context);
  return aliased(
    await binder.bindQuery(view.query, { binder, ctes: new Map(), outer: undefined }),
    undefined,
    view.columnAliases,
  );
}

async function bindFunction(node: Ast.Call, context: Context): Promise<Bound> {
  const args = await inOrder(node.args, (arg) => bindExpression(arg, scopeOf(context)));
  const readsByName = node.name === "query" || node.name === "query_table";
  if (readsByName || !args.every(isConstant)) throw new NotModelled(`${node.name} with these arguments`);
  return bindLocalRelation(writeLocalExpr({ ...call(node.name, args, TYPES.NULL), argNames: node.argNames }), context);
}

async function bindValues(rows: readonly (readonly Ast.Expression[])[], context: Context): Promise<Bound> {
  const scope = scopeOf(context);
  const bound = await inOrder(rows, (row) => inOrder(row, (cell) => bindExpression(cell, scope)));
  const columns = await inOrder(at(bound, 0), async (_, index) => {
    const cells = bound.map((row) => (at(row, index).type.id === "VARCHAR" ? at(row, index) : typed(at(row, index))));
    return newColumn(`col${index}`, await commonType(context.binder.engine, cells));
  });
  const cells = bound.map((row) => row.map((cell, index) => cast(cell, at(columns, index).type)));
  const bindings = columns.map((column) => ({ table: undefined, name: column.name, column }));
  return { plan: { kind: "values", columns, rows: cells }, bindings };
}

function usingNames(node: Ast.Join, left: Bound, right: Bound): readonly string[] {
  if (node.using !== "natural") return node.using;
  return left.bindings
    .filter(({ name, hidden }) => !hidden && findColumn(right.bindings, name))
    .map(({ name }) => name);
}

async function bindJoin(node: Ast.Join, context: Context): Promise<Bound> {
  const left = await bindFrom(node.left, context);
  const right = await bindFrom(node.right, { ...context, outer: scopeOf(context, left.bindings) });
  if ([...outerColumnsOf(right.plan)].some((column) => outputsOf(left.plan).has(column)))
    throw new NotModelled("a lateral join");

  const both = [...left.bindings, ...right.bindings];
  const on = node.on && cast(await bindExpression(node.on, scopeOf(context, both)), TYPES.BOOLEAN);
  const pairs = usingNames(node, left, right).map((name) => {
    const sides = [findColumn(left.bindings, name), findColumn(right.bindings, name)].filter(
      (side) => side !== undefined,
    );
    if (sides.length < 2) throw new NotModelled(`USING (${name})`);
    return { name, sides };
  });
  const conditions = [
    ...(on ? conjuncts(on) : []),
    ...pairs.map(({ sides }) => predicate("=", ...coerceForComparison(sides))),
  ];
  let plan: Plan =
    node.type === "right"
      ? join("left", right.plan, left.plan, conditions)
      : join(node.type, left.plan, right.plan, conditions);
  if (node.type === "semi" || node.type === "anti") return { plan, bindings: left.bindings };

  let bindings: readonly Binding[] = both;
  for (const { name, sides } of pairs) {
    const merged = project(plan, [await mergedColumn(node.type, sides, context)], [name]);
    plan = merged.plan;
    bindings = bindings.flatMap((binding) => {
      if (binding.hidden || !sameName(binding.name, name) || !sides.includes(binding.column)) return [binding];
      const shared = { table: undefined, name: binding.name, column: at(merged.columns, 0) };
      return [...(binding.column === sides[0] ? [shared] : []), { ...binding, hidden: true }];
    });
  }
  return { plan, bindings };
}

async function mergedColumn(type: Ast.Join["type"], sides: readonly Expr[], context: Context): Promise<Expr> {
  if (type !== "full") return at(sides, type === "right" ? 1 : 0);
  const common = await commonType(context.binder.engine, sides);
  return call(
    "coalesce",
    sides.map((side) => cast(side, common)),
    common,
  );
}
