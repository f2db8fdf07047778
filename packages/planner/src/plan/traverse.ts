import { type Ast, at } from "@braid/parser";
import type { Aggregate, Column, CteScan, Expr, Output, Plan, Query, SortKey, Subquery } from "./nodes.js";

type Rewrite<T> = (node: T) => T;

/** Maps a list, and returns the same list when nothing changed, so that caches keyed by node stay warm. */
function mapList<T>(items: readonly T[], rewrite: Rewrite<T>): readonly T[] {
  let mapped: T[] | undefined;
  for (let index = 0; index < items.length; index++) {
    const item = rewrite(items[index] as T);
    if (item !== items[index]) mapped ??= items.slice(0, index);
    mapped?.push(item);
  }
  return mapped ?? items;
}

function update<T extends object>(node: T, changes: Partial<T>): T {
  for (const key in changes) if (node[key] !== changes[key]) return { ...node, ...changes };
  return node;
}

function mapKeys(keys: readonly SortKey[], rewrite: Rewrite<Expr>): readonly SortKey[] {
  return mapList(keys, (key) => update(key, { expr: rewrite(key.expr) }));
}

function mapAggregate(expr: Aggregate, rewrite: Rewrite<Expr>): Aggregate {
  const bound = (edge: Ast.FrameBound<Expr>): Ast.FrameBound<Expr> =>
    edge.offset ? update(edge, { offset: rewrite(edge.offset) }) : edge;
  const { over } = expr;
  return update(expr, {
    args: mapList(expr.args, rewrite),
    filter: expr.filter && rewrite(expr.filter),
    orderBy: mapKeys(expr.orderBy, rewrite),
    over:
      over &&
      update(over, {
        partitionBy: mapList(over.partitionBy, rewrite),
        orderBy: mapKeys(over.orderBy, rewrite),
        frame: update(over.frame, { start: bound(over.frame.start), end: bound(over.frame.end) }),
      }),
  });
}

/** Rewrites an expression's direct operands. A subquery's plan is not one of them. */
export function mapOperands(expr: Expr, rewrite: Rewrite<Expr>): Expr {
  if (expr.kind === "call") return update(expr, { args: mapList(expr.args, rewrite) });
  if (expr.kind === "aggregate") return mapAggregate(expr, rewrite);
  if (expr.kind !== "subquery" || !expr.test) return expr;
  return update(expr, { test: update(expr.test, { operand: rewrite(expr.test.operand) }) });
}

function collect<T>(map: (visit: Rewrite<T>) => unknown): T[] {
  const found: T[] = [];
  map((node) => {
    found.push(node);
    return node;
  });
  return found;
}

export function operandsOf(expr: Expr): readonly Expr[] {
  if (expr.kind === "column" || expr.kind === "literal") return [];
  return expr.kind === "call" ? expr.args : collect<Expr>((visit) => mapOperands(expr, visit));
}

export function someExpr(expr: Expr, test: (expr: Expr) => boolean): boolean {
  return test(expr) || operandsOf(expr).some((operand) => someExpr(operand, test));
}

export function mapInputs(plan: Plan, rewrite: Rewrite<Plan>): Plan {
  if ("input" in plan) return update(plan, { input: rewrite(plan.input) });
  if (plan.kind === "join") return update(plan, { left: rewrite(plan.left), right: rewrite(plan.right) });
  if (plan.kind !== "setOperation") return plan;
  return update(plan, { branches: mapList(plan.branches, (branch) => update(branch, { plan: rewrite(branch.plan) })) });
}

export function inputsOf(plan: Plan): Plan[] {
  return collect<Plan>((visit) => mapInputs(plan, visit));
}

/** Rewrites the expressions that a node itself evaluates. Aggregates stay in place and their operands are rewritten. */
export function mapExprs(plan: Plan, rewrite: Rewrite<Expr>): Plan {
  const operands = (each: Output<Aggregate>): Output<Aggregate> =>
    update(each, { expr: mapAggregate(each.expr, rewrite) });
  switch (plan.kind) {
    case "values":
      return update(plan, { rows: mapList(plan.rows, (row) => mapList(row, rewrite)) });
    case "filter":
    case "join":
      return update(plan, { conditions: mapList(plan.conditions, rewrite) });
    case "compute":
      return update(plan, { outputs: mapList(plan.outputs, (each) => update(each, { expr: rewrite(each.expr) })) });
    case "window":
    case "group":
      return update(plan, { outputs: mapList(plan.outputs, operands) });
    case "sort":
      return update(plan, { keys: mapKeys(plan.keys, rewrite) });
    default:
      return plan;
  }
}

export function exprsOf(plan: Plan): Expr[] {
  return collect<Expr>((visit) => mapExprs(plan, visit));
}

export function mapSubqueries<P extends Plan>(plan: P, rewrite: Rewrite<Subquery>): P {
  const visit = (expr: Expr): Expr => {
    if (expr.kind === "column" || expr.kind === "literal") return expr;
    const mapped = mapOperands(expr, visit);
    return mapped.kind === "subquery" ? rewrite(mapped) : mapped;
  };
  return mapExprs(plan, visit) as P;
}

export function subqueriesOf(plan: Plan): Subquery[] {
  return collect<Subquery>((visit) => mapSubqueries(plan, visit));
}

export function mapSubqueryPlans<P extends Plan>(plan: P, rewrite: (plan: Plan, result: readonly Column[]) => Plan): P {
  return mapSubqueries(plan, (subquery) => ({ ...subquery, plan: rewrite(subquery.plan, subquery.result) }));
}

/** Rewrites every plan directly below a node: its inputs and its subqueries. */
export function mapChildren(plan: Plan, rewrite: Rewrite<Plan>): Plan {
  return mapSubqueries(mapInputs(plan, rewrite), (subquery) => update(subquery, { plan: rewrite(subquery.plan) }));
}

const children = new WeakMap<Plan, Plan[]>();

export function childrenOf(plan: Plan): readonly Plan[] {
  const found = children.get(plan) ?? collect<Plan>((visit) => mapChildren(plan, visit));
  children.set(plan, found);
  return found;
}

/** The node and all below it, subqueries included. */
export function nodesOf(plan: Plan, found: Plan[] = []): Plan[] {
  found.push(plan);
  for (const child of childrenOf(plan)) nodesOf(child, found);
  return found;
}

export function plansOf(query: Query): Plan[] {
  return [...query.ctes.map((cte) => cte.plan), query.plan];
}

export function allNodesOf(query: Query): Plan[] {
  return plansOf(query).flatMap((plan) => nodesOf(plan));
}

/** A CTE's id for each time that it is read. */
export function cteReadsIn(query: Query): number[] {
  return allNodesOf(query).flatMap((node) => (node.kind === "cteScan" ? [node.cte] : []));
}

export function bodyOf(scan: CteScan, query: Query): Plan {
  const bodies = query.ctes.flatMap(({ id, plan }) => (id === scan.cte ? [plan] : []));
  return at(bodies, 0);
}

export function mapPlans(query: Query, rewrite: Rewrite<Plan>): Query {
  return update(query, {
    ctes: mapList(query.ctes, (cte) => update(cte, { plan: rewrite(cte.plan) })),
    plan: rewrite(query.plan),
  });
}

export function bottomUp(plan: Plan, rewrite: Rewrite<Plan>): Plan {
  return rewrite(mapChildren(plan, (child) => bottomUp(child, rewrite)));
}

export function rewriteBottomUp(query: Query, rewrite: Rewrite<Plan>): Query {
  return mapPlans(query, (plan) => bottomUp(plan, rewrite));
}

/** Replaces columns in an expression that holds no subquery. */
export function substitute(expr: Expr, replacements: ReadonlyMap<number, Expr>): Expr {
  if (expr.kind === "column") return replacements.get(expr.id) ?? expr;
  return mapOperands(expr, (operand) => substitute(operand, replacements));
}

export function definitionsOf(outputs: readonly Output[]): Map<number, Expr> {
  return new Map(outputs.map(({ column, expr }) => [column.id, expr]));
}

/** The CTE's own column behind each of a reader's. */
export function sourcesOf(scan: CteScan): Map<number, Column> {
  return new Map(scan.columns.map(({ column, source }) => [column.id, source]));
}

export function pairColumns(from: readonly Column[], to: readonly Column[]): Map<number, Column> {
  return new Map(from.map((column, index) => [column.id, at(to, index)]));
}
