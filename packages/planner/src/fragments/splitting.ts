import { isVolatile } from "../plan/analysis.js";
import type { Column, Plan, Query, Scan } from "../plan/nodes.js";
import { scanOf } from "../plan/plan.js";
import { allNodesOf, bottomUp, exprsOf } from "../plan/traverse.js";
import type { StoredColumn } from "../systems/stored.js";

function drivingScans(plan: Plan): Scan[] {
  if (plan.kind === "scan") return [plan];
  if (plan.kind === "filter" || plan.kind === "compute") return drivingScans(plan.input);
  if (plan.kind !== "join" || plan.type === "full") return [];
  return [...drivingScans(plan.left), ...(plan.type === "inner" ? drivingScans(plan.right) : [])];
}

/**
 * The scans by whose rows a query can be split: each result row comes from exactly one row of such a scan,
 * and the rest of the query gives the same rows every time that it runs.
 */
export function splittableScans(query: Query): Scan[] {
  const varies = (node: Plan): boolean =>
    node.kind === "limit" || node.kind === "window" || exprsOf(node).some(isVolatile);
  return allNodesOf(query).some(varies) ? [] : drivingScans(query.plan);
}

/** Whether a query reads one table once and does nothing costly, so that running it per partition wastes nothing. */
export function isPlainRead(query: Query): boolean {
  return allNodesOf(query).filter((node) => node.kind !== "filter" && node.kind !== "compute").length === 1;
}

export function replaceScan(query: Query, scan: Scan, replacement: Plan): Query {
  return { ...query, plan: bottomUp(query.plan, (node) => (node === scan ? replacement : node)) };
}

/** The scan with one more column, unless it reads that column already. */
export function withColumn(scan: Scan, stored: StoredColumn): { scan: Scan; column: Column } {
  const columns = scan.columns.some((each) => each.stored === stored)
    ? scan.columns
    : [...scan.columns, ...scanOf(scan.table, [stored]).columns];
  return {
    scan: { ...scan, columns },
    column: columns.filter((each) => each.stored === stored).map((each) => each.column)[0] as Column,
  };
}
