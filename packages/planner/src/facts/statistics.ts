import { at, TYPES } from "@braid/parser";
import { columnsInAll } from "../plan/analysis.js";
import { aggregate, cast, isCall, literal, newColumn, predicate } from "../plan/expr.js";
import type { Column, Expr, Plan, Query, Relation } from "../plan/nodes.js";
import { group, limit, output, project, scanOf } from "../plan/plan.js";
import { allNodesOf } from "../plan/traverse.js";
import type { StoredColumn } from "../systems/stored.js";
import type { Table } from "../systems/table.js";

const SAMPLE_ROWS = 10_000;

export interface SampleRequest {
  readonly table: Table;
  readonly columns: readonly StoredColumn[];
}

function isEquality(condition: Expr): boolean {
  return isCall(condition, "=") || isCall(condition, "in") || condition.kind === "subquery";
}

/** The join and grouping keys whose number of distinct values their system does not know. */
export function columnsToSample(query: Query): SampleRequest[] {
  const nodes = allNodesOf(query);
  const keys = columnsInAll(
    nodes.flatMap((node): readonly Expr[] => {
      if (node.kind === "group") return node.keys;
      return node.kind === "join" || node.kind === "filter" ? node.conditions.filter(isEquality) : [];
    }),
  );
  const sourcesOf = (node: Plan): (readonly [Column, Expr])[] => {
    if (node.kind === "compute") return node.outputs.map(({ column, expr }) => [column, expr]);
    if (node.kind === "cteScan") return node.columns.map(({ column, source }) => [column, source]);
    return node.kind === "setOperation"
      ? node.branches.flatMap((each) => each.columns.map((source, i) => [at(node.columns, i), source] as const))
      : [];
  };
  const definitions = nodes.flatMap(sourcesOf);
  for (const key of keys) {
    for (const column of columnsInAll(definitions.filter(([defined]) => defined === key).map(([, expr]) => expr)))
      keys.add(column);
  }
  const wanted = new Map<Table, Set<StoredColumn>>();
  for (const node of nodes) {
    // A view has no row count, and even its first rows can be slow to compute.
    if (node.kind !== "scan" || node.table.rows === undefined || node.table.isCostlyToSample) continue;
    for (const { column, stored } of node.columns) {
      if (keys.has(column) && stored.distinct === undefined)
        wanted.set(node.table, (wanted.get(node.table) ?? new Set()).add(stored));
    }
  }
  return [...wanted].map(([table, columns]) => ({ table, columns: [...columns] }));
}

/** One row: the column's position, and in the table's first rows its values, distinct values and values seen once. */
export function sampleQuery(table: Table, stored: StoredColumn, position: number): Relation {
  const scan = scanOf(table, [{ ...stored, check: undefined }]);
  const times = output("times", aggregate("count_star", [], TYPES.BIGINT));
  const once = predicate("=", times.column, literal(TYPES.BIGINT, "1"));
  const totals = [
    output("total", aggregate("sum", [times.column], TYPES.HUGEINT)),
    output("kinds", aggregate("count_star", [], TYPES.BIGINT)),
    output("once", aggregate("count_star", [], TYPES.BIGINT, once)),
  ];
  const perValue = group(limit(scan, BigInt(SAMPLE_ROWS)), [at(scan.columns, 0).column], [times]);
  const numbers = [literal(TYPES.BIGINT, String(position)), ...totals.map(({ column }) => cast(column, TYPES.BIGINT))];
  return project(group(perValue, [], totals), numbers);
}

export function unionAll(branches: readonly Relation[]): Query {
  const columns = at(branches, 0).columns.map(({ name, type }) => newColumn(name, type));
  return { plan: { kind: "setOperation", operator: "UNION", all: true, branches, columns }, columns, ctes: [] };
}

/** Haas and Stokes's estimate of a table's distinct values from a sample. */
export function distinctFromSample(tableRows: number, sampled: number, kinds: number, seenOnce: number): number {
  if (sampled < SAMPLE_ROWS) return kinds;
  return (sampled * kinds) / (sampled - seenOnce + (seenOnce * sampled) / Math.max(tableRows, sampled));
}
