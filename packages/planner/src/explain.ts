import { isMovable, outputsOf, readsOnly } from "./plan/analysis.js";
import type { Expr, Output, Plan, Query, SortKey } from "./plan/nodes.js";
import { filter } from "./plan/plan.js";
import { allNodesOf, inputsOf, subqueriesOf } from "./plan/traverse.js";
import { describeExpr } from "./sql/write-local.js";
import type { Table } from "./systems/table.js";

const MOST_ITEMS = 8;

function list(items: readonly string[], separator = ", "): string {
  const rest = items.length - MOST_ITEMS;
  return [...items.slice(0, MOST_ITEMS), ...(rest > 0 ? [`${rest} more`] : [])].join(separator);
}

function exprs(items: readonly Expr[], separator?: string): string {
  return list(items.map(describeExpr), separator);
}

function outputs(items: readonly Output[]): string {
  return exprs(items.map(({ expr }) => expr));
}

function sortKey({ expr, descending, nullsFirst }: SortKey): string {
  return `${describeExpr(expr)}${descending ? " DESC" : ""}${nullsFirst ? " NULLS FIRST" : ""}`;
}

function title(plan: Plan): string {
  switch (plan.kind) {
    case "scan": {
      const { fragment, label } = plan.table;
      return `${fragment === undefined ? "Scan" : `Fragment ${fragment} from`} ${label}: ${exprs(plan.columns.map(({ column }) => column))}`;
    }
    case "cteScan":
      return `Read ${plan.name}`;
    case "values":
      return `Values: ${plan.rows.length} ${plan.rows.length === 1 ? "row" : "rows"}`;
    case "filter":
      return `Filter: ${exprs(plan.conditions, " AND ")}`;
    case "compute":
      return `Compute: ${outputs(plan.outputs)}`;
    case "window":
      return `Window: ${outputs(plan.outputs)}`;
    case "join":
      return `Join (${plan.type}): ${exprs(plan.conditions, " AND ") || "every pair"}`;
    case "group":
      return `Aggregate: ${[outputs(plan.outputs), plan.keys.length > 0 ? `by ${exprs(plan.keys)}` : ""].join(" ").trim()}`;
    case "sort":
      return `Sort: ${list(plan.keys.map(sortKey))}`;
    case "limit":
      return `Limit: ${plan.count ?? "all"}${plan.offset > 0n ? ` after ${plan.offset}` : ""}`;
    case "setOperation":
      return `${plan.operator}${plan.all ? " ALL" : ""}`;
  }
}

function tree(plan: Plan, prefix = ""): string[] {
  const children = [
    ...inputsOf(plan).map((input) => tree(input)),
    ...subqueriesOf(plan).map((each) => tree(each.plan, "Subquery: ")),
  ];
  const branches = children.flatMap((lines, index) => {
    const [first, rest] = index === children.length - 1 ? ["└─ ", "   "] : ["├─ ", "│  "];
    return lines.map((line, position) => (position === 0 ? first : rest) + line);
  });
  return [`${prefix}${title(plan)}${plan.whyLocal ? `  [local: ${plan.whyLocal}]` : ""}`, ...branches];
}

/** The part of a plan that runs in DuckDB, as a tree of lines. */
export function explainTree(query: Query): string[] {
  return [...query.ctes.flatMap((cte) => tree(cte.plan, `${cte.name} = `)), ...tree(query.plan)];
}

/** Each scan of a table that DuckDB reads in place, as a query for the rows that pass its own filter. */
export function localScans(query: Query): { readonly table: Table; readonly query: Query }[] {
  const nodes = allNodesOf(query);
  return nodes.flatMap((scan) => {
    if (scan.kind !== "scan" || scan.table.fragment !== undefined) return [];
    const conditions = nodes.flatMap((node) => (node.kind === "filter" && node.input === scan ? node.conditions : []));
    const own = conditions.filter((condition) => isMovable(condition) && readsOnly(condition, outputsOf(scan)));
    return [{ table: scan.table, query: { plan: filter(scan, own), columns: [], ctes: [] } }];
  });
}
