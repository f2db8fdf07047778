import { at } from "@braid/parser";
import { Placement } from "../facts/placement.js";
import {
  columnsIn,
  equalColumns,
  isCorrelated,
  isMovable,
  isVolatile,
  joinKeys,
  outputsOf,
  readsOnly,
} from "../plan/analysis.js";
import { inlined } from "../plan/growth.js";
import type { Column, Expr, Join, Plan, Query } from "../plan/nodes.js";
import { allNodesOf, bodyOf, definitionsOf, exprsOf, sourcesOf, substitute } from "../plan/traverse.js";
import type { RuleContext } from "../rules/rule.js";

/** A local subplan whose values of `key` include every value that a fragment's column needs to have. */
export interface KeySource {
  readonly query: Query;
  readonly key: Expr;
  /** The fragments that must be loaded before it can run. */
  readonly needs: readonly number[];
  readonly estimatedRows: number;
  /** The rows of local tables that finding the keys reads. */
  readonly scannedRows: number;
  /** How many values the key could take with no filter. */
  readonly domain: number;
}

/** Rows of `fragment` whose `column` is not among a source's keys cannot affect the answer. */
export interface Reduction {
  readonly fragment: number;
  readonly column: Column;
  /** From the most selective to the soonest available. */
  readonly sources: readonly KeySource[];
}

const KEY_TYPES = /INT|DECIMAL|VARCHAR|DATE|TIMESTAMP|UUID/;
/** Aggregates whose result does not depend on the order of their input. */
const ORDER_FREE = ["count", "count_star", "min", "max", "sum", "grouping"];

function equalsAcross(plan: Join, column: Column): Column[] {
  if (plan.type !== "inner" && plan.type !== "semi") return [];
  return plan.conditions.flatMap((condition) => {
    const pair = equalColumns(condition);
    return pair?.includes(column) ? pair.filter((other) => other !== column) : [];
  });
}

/** The fragment columns below `plan` on which a filter can stand in for one on `column` above it. */
function targetsOf(plan: Plan, column: Column): { fragment: number; column: Column }[] {
  if (!outputsOf(plan).has(column)) return [];
  switch (plan.kind) {
    case "scan":
      return plan.table.fragment === undefined ? [] : [{ fragment: plan.table.fragment, column }];
    case "filter":
    case "compute":
    case "sort":
      return targetsOf(plan.input, column);
    case "group":
      return plan.sets ? [] : targetsOf(plan.input, column);
    case "window":
      return plan.outputs.every(({ expr }) => expr.over?.partitionBy.includes(column))
        ? targetsOf(plan.input, column)
        : [];
    case "setOperation":
      return plan.branches.flatMap((branch) =>
        targetsOf(branch.plan, at(branch.columns, plan.columns.indexOf(column))),
      );
    case "join":
      return [column, ...equalsAcross(plan, column)].flatMap((each) => [
        ...targetsOf(plan.left, each),
        ...targetsOf(plan.right, each),
      ]);
    default:
      return [];
  }
}

/** Whether running a plan twice gives the same rows, which a key query and the main query must agree on. */
function isRepeatable(query: Query): boolean {
  return allNodesOf(query).every((node) => {
    if (node.kind === "limit" || node.kind === "window" || exprsOf(node).some(isVolatile)) return false;
    return (
      node.kind !== "group" ||
      node.outputs.every(({ expr }) => ORDER_FREE.includes(expr.name) && expr.type.id !== "DOUBLE")
    );
  });
}

/** Chains of ever smaller subplans that each hold all the values of `key` in `plan`. */
function sourceChains(plan: Plan, key: Expr, query: Query): { plan: Plan; key: Expr }[][] {
  if (columnsIn(key).size === 0 || !readsOnly(key, outputsOf(plan))) return [];
  const under = (input: Plan, expr: Expr): { plan: Plan; key: Expr }[][] => sourceChains(input, expr, query);
  let chains: { plan: Plan; key: Expr }[][] = [];
  if (plan.kind === "join") {
    // A padded row's key is NULL only if it is a plain column.
    const pads = plan.type === "left" || plan.type === "full";
    const keys = key.kind === "column" ? [key, ...equalsAcross(plan, key)] : [key];
    const sides = pads && key.kind !== "column" ? (plan.type === "left" ? [plan.left] : []) : [plan.left, plan.right];
    chains = keys.flatMap((each) => sides.flatMap((side) => under(side, each)));
  } else if (plan.kind === "cteScan") {
    chains = under(bodyOf(plan, query), substitute(key, sourcesOf(plan)));
  } else if (plan.kind === "compute") {
    const below = inlined(key, definitionsOf(plan.outputs));
    chains = below && isMovable(below) ? under(plan.input, below) : [];
  } else if ("input" in plan && !(plan.kind === "group" && plan.sets && key.kind !== "column")) {
    chains = under(plan.input, key);
  }
  return (chains.length > 0 ? chains : [[]]).map((chain) => [{ plan, key }, ...chain]);
}

/** Finds where one side of a local join can send its keys to the other side's system. */
export function findReductions(local: Query, { estimator }: RuleContext): Reduction[] {
  const placement = new Placement(local, true);
  const known = new Map<Plan, Map<Expr, KeySource | undefined>>();
  const describe = (plan: Plan, key: Expr): KeySource | undefined => {
    const query = placement.standalone(plan, []);
    if (isCorrelated(plan) || !isRepeatable(query)) return undefined;
    const tables = [...placement.tablesOf(plan)];
    const needs = tables.flatMap((table) => table.fragment ?? []);
    const scannedRows = tables.reduce((sum, { fragment, rows = 0 }) => sum + (fragment === undefined ? rows : 0), 0);
    return { query, key, needs, scannedRows, estimatedRows: estimator.rows(plan), domain: estimator.domain(plan, key) };
  };
  const sourceOf = ({ plan, key }: { plan: Plan; key: Expr }): KeySource | undefined => {
    const byKey = known.get(plan) ?? new Map<Expr, KeySource | undefined>();
    known.set(plan, byKey);
    if (!byKey.has(key)) byKey.set(key, describe(plan, key));
    return byKey.get(key);
  };
  const reduce = (target: Plan, column: Expr, source: Plan, key: Expr): Reduction[] => {
    if (column.kind !== "column" || column.type.id === "INTERVAL" || !KEY_TYPES.test(column.type.id) || !isMovable(key))
      return [];
    const targets = targetsOf(target, column);
    const chains =
      targets.length > 0
        ? sourceChains(source, key, local).map((chain) => chain.flatMap((each) => sourceOf(each) ?? []))
        : [];
    return targets.flatMap((each) =>
      chains.filter((sources) => sources.length > 0).map((sources) => ({ ...each, sources })),
    );
  };
  return allNodesOf(local).flatMap((node) => {
    if (node.kind !== "join" || node.type === "full") return [];
    const reducesLeft = node.type === "inner" || node.type === "semi";
    return joinKeys(node).flatMap(([left, right]) => [
      ...reduce(node.right, right, node.left, left),
      ...(reducesLeft ? reduce(node.left, left, node.right, right) : []),
    ]);
  });
}
