// EXPLAIN leaves out keys, result columns and the names of computed ones. A fixture shows them, each under a name of its own.
import {
  childrenOf,
  inputsOf,
  plansOf,
  subqueriesOf,
  substitute,
} from "../../../packages/planner/src/plan/traverse.ts";
import { describeExpr } from "../../../packages/planner/src/sql/write-local.ts";

function columnsDefinedBy(node) {
  return (node.outputs ?? node.columns ?? []).map((each) => each.column ?? each);
}

const leavesFirst = (node) => [...childrenOf(node).flatMap(leavesFirst), node];

/** A name that several columns have gets its table in front, and a number behind if that is not enough. */
function namesIn(query) {
  const defined = plansOf(query)
    .flatMap(leavesFirst)
    .flatMap((node) => columnsDefinedBy(node).map((column) => ({ column, table: node.table?.label ?? node.name })));
  const names = new Map();
  for (const { column, table } of defined) {
    if (names.has(column)) continue;
    const isShared = defined.some((other) => other.column !== column && other.column.name === column.name);
    const base = isShared && table ? `${table}.${column.name}` : column.name.replace(/^$/, "value");
    let name = base;
    for (let copy = 2; [...names.values()].includes(name); copy++) name = `${base}#${copy}`;
    names.set(column, name);
  }
  return names;
}

export function printPlan(query) {
  const names = namesIn(query);
  const nameOf = (column) => names.get(column);
  const renamed = new Map([...names].map(([column, name]) => [column.id, { ...column, name }]));
  const expr = (each) => describeExpr(substitute(each, renamed));
  const list = (items, separator = ", ") => items.map(expr).join(separator);
  const outputs = (node) => node.outputs.map((each) => `${nameOf(each.column)} = ${expr(each.expr)}`).join(", ");
  const sortKey = (key) => `${expr(key.expr)}${key.descending ? " DESC" : ""}${key.nullsFirst ? " NULLS FIRST" : ""}`;
  const titles = {
    scan: (node) =>
      `Scan ${node.table.label} on ${node.table.remote?.system ?? "local"}: ${list(columnsDefinedBy(node))}`,
    cteScan: (node) => `Read ${node.name}: ${node.columns.map(({ column }) => nameOf(column)).join(", ")}`,
    values: (node) =>
      node.columns.length === 0
        ? "One row"
        : `Values ${list(node.columns)}: ${node.rows.map((row) => `(${list(row)})`).join(", ")}`,
    filter: (node) => `Filter ${list(node.conditions, " AND ")}`,
    compute: (node) => `Compute ${outputs(node)}`,
    window: (node) => `Window ${outputs(node)}`,
    join: (node) => `Join ${node.type} on ${list(node.conditions, " AND ") || "every pair"}`,
    group: (node) =>
      `Group by ${(node.sets ?? [node.keys]).map((keys) => `(${list(keys)})`).join(", ")}: ${outputs(node)}`,
    sort: (node) => `Sort ${node.keys.map(sortKey).join(", ")}`,
    limit: (node) => `Limit ${node.count ?? "all"}${node.offset > 0n ? ` after ${node.offset}` : ""}`,
    setOperation: (node) =>
      `${node.operator}${node.all ? " ALL" : ""} (${list(node.columns)}) of ${node.branches.map((each) => `(${list(each.columns)})`).join(", ")}`,
  };
  const under = (title, lines) => [title.replace(/:? *$/, ""), ...lines.map((line) => `  ${line}`)];
  const subquery = ({ mode, test, result, plan }) =>
    under(`Subquery ${test ? `${expr(test.operand)} ${test.operator} ` : ""}${mode} ${list(result)}`, tree(plan));
  const tree = (node) =>
    under(titles[node.kind](node), [...subqueriesOf(node).flatMap(subquery), ...inputsOf(node).flatMap(tree)]);
  return [
    ...query.ctes.flatMap((cte) => under(`With ${cte.name}: ${list(cte.columns)}`, tree(cte.plan))),
    ...under(`Select ${list(query.columns)}`, tree(query.plan)),
  ].join("\n");
}
