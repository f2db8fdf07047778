import { at } from "@braid/parser";
import { columnsIn, fingerprint, isConstant, isVolatile, outputsOf } from "../plan/analysis.js";
import type { Aggregate, Column, Expr, Output, Plan } from "../plan/nodes.js";
import { output, project } from "../plan/plan.js";
import { mapOperands, someExpr } from "../plan/traverse.js";
import { NotModelled } from "./scope.js";

export function hasAggregate(expr: Expr): boolean {
  return someExpr(expr, (node) => node.kind === "aggregate" && !node.over);
}

/** Collects aggregates or window functions as outputs, each distinct one once. */
class Collector {
  private readonly found = new Map<string | Expr, Output<Aggregate>>();

  columnFor(expr: Aggregate): Column {
    const key = isVolatile(expr) ? expr : fingerprint(expr);
    const known = this.found.get(key) ?? output(expr.name, expr);
    this.found.set(key, known);
    return known.column;
  }

  get outputs(): Output<Aggregate>[] {
    return [...this.found.values()];
  }
}

/** Groups `input`, and restates `exprs` over the keys and aggregates. */
export function groupRows(
  input: Plan,
  keyExprs: readonly Expr[],
  setPositions: readonly (readonly number[])[],
  exprs: readonly Expr[],
): { plan: Plan; exprs: Expr[] } {
  const hasSets = setPositions.length > 1;
  if (hasSets && keyExprs.some(isConstant)) throw new NotModelled("a constant in a grouping set");
  const unique = [...new Map(keyExprs.map((key) => [fingerprint(key), key])).values()];
  if (hasSets && unique.length < keyExprs.length) throw new NotModelled("one column under two names in a grouping set");
  const { plan: keyed, columns: keys } = project(
    input,
    unique,
    unique.map(() => "key"),
  );
  const keyColumns = new Map(unique.map((key, index) => [fingerprint(key), at(keys, index)]));
  const keyFor = (expr: Expr): Column | undefined => keyColumns.get(fingerprint(expr));
  const aggregates = new Collector();

  const restate = (expr: Expr): Expr => {
    const key = isConstant(expr) ? undefined : keyFor(expr);
    if (key) return key;
    if (expr.kind !== "aggregate" || expr.over) return mapOperands(expr, restate);
    return aggregates.columnFor(expr.name === "grouping" ? { ...expr, args: expr.args.map(restate) } : expr);
  };
  const restated = exprs.map(restate);
  const ungrouped = restated
    .flatMap((expr) => [...columnsIn(expr)])
    .find((c) => outputsOf(input).has(c) && !keys.includes(c));
  if (ungrouped) throw new NotModelled(`this use of ${ungrouped.name} after GROUP BY`);

  const setKeys = (set: readonly number[]): Column[] => [
    ...new Set(set.flatMap((index) => keyFor(at(keyExprs, index)) ?? [])),
  ];
  const sets = hasSets ? setPositions.map(setKeys) : undefined;
  return { plan: { kind: "group", input: keyed, keys, sets, outputs: aggregates.outputs }, exprs: restated };
}

/** Computes the window functions in `exprs`, and restates `exprs` over them. */
export function addWindows(input: Plan, exprs: readonly Expr[]): { plan: Plan; exprs: Expr[] } {
  const windows = new Collector();
  const restate = (expr: Expr): Expr =>
    expr.kind === "aggregate" ? windows.columnFor(expr) : mapOperands(expr, restate);
  const restated = exprs.map(restate);
  const { outputs } = windows;
  return { plan: outputs.length > 0 ? { kind: "window", input, outputs } : input, exprs: restated };
}
