import { TYPES } from "@braid/parser";
import { columnsReadBy, hasSubquery, isCorrelated, outputsOf, unionOf } from "../plan/analysis.js";
import { literal } from "../plan/expr.js";
import type { Plan, Query } from "../plan/nodes.js";
import { project } from "../plan/plan.js";
import { allNodesOf, exprsOf, mapChildren, mapPlans, nodesOf, subqueriesOf } from "../plan/traverse.js";
import { plainColumn, type Table } from "../systems/table.js";
import { scanFragment } from "./cut.js";

const MOST_LISTED_ROWS = 100;

/** Rows that only this machine can produce, and the table that stands for them on a cluster. */
export interface Shipment {
  readonly query: Query;
  readonly table: Table;
}

/** Replaces each read of a table that a cluster cannot reach, with the filters and computations on it, by a scan of its rows. */
export function shipLocalParts(
  query: Query,
  isReachable: (table: Table) => boolean,
  prefix: string,
): { query: Query; shipments: Shipment[] } {
  const shipments: Shipment[] = [];
  const sourceOf = (plan: Plan): string | undefined => {
    if (plan.kind === "scan") return isReachable(plan.table) ? undefined : plan.table.label;
    if (exprsOf(plan).some(hasSubquery)) return undefined;
    if (plan.kind === "values") return plan.rows.length > MOST_LISTED_ROWS ? "VALUES" : undefined;
    return plan.kind === "filter" || plan.kind === "compute" ? sourceOf(plan.input) : undefined;
  };
  const visit = (plan: Plan): Plan => {
    const label = sourceOf(plan);
    if (label === undefined || isCorrelated(plan)) return mapChildren(plan, visit);
    const inside = nodesOf(plan);
    const others = allNodesOf(query).filter((node) => !inside.includes(node));
    const results = others.flatMap(subqueriesOf).flatMap(({ result }) => result);
    const branches = others.flatMap((node) =>
      node.kind === "setOperation" ? node.branches.map(({ columns }) => columns) : [],
    );
    const read = unionOf(
      query.columns,
      results,
      ...branches,
      ...query.ctes.map(({ columns }) => columns),
      ...others.map(columnsReadBy),
    );
    const wanted = [...outputsOf(plan)].filter((column) => read.has(column));
    const rows = wanted.length > 0 ? { plan, columns: wanted } : project(plan, [literal(TYPES.BOOLEAN, "true")]);
    const table = {
      label,
      sql: `${prefix}${shipments.length + 1}`,
      columns: rows.columns.map(({ type }, index) => plainColumn(`c${index}`, type)),
    };
    const shipment = { query: { ...rows, ctes: [] }, table };
    shipments.push(shipment);
    return scanFragment(shipment);
  };
  return { query: mapPlans(query, visit), shipments };
}
