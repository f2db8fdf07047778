import { at } from "@braid/parser";
import { duckdbDialect, explainTree, type Fragment, indent, localScans, writeQuery } from "@braid/planner";
import { counted } from "../../deliver/display/words.js";
import { asRelation } from "../../duckdb/connection.js";
import type { AsTypedQuery } from "../../plan/as-typed.js";
import type { PlannedQuery } from "../../plan/planner.js";
import { chooseSplit, describeSplit } from "../../plan/split-choice.js";
import type { Fetching } from "../../run/engine.js";
import { details } from "../../scope/tally.js";

function expectations(fragment: Fragment, plan: PlannedQuery): string[] {
  const reductions = plan.reductions.filter((each) => each.fragment === fragment.id);
  const keys = reductions.map(({ column, sources }) => {
    const { needs } = at(sources, sources.length - 1);
    return `${column.name} from ${needs.length > 0 ? `fragment ${needs.join(" and ")}` : "local data"}`;
  });
  const split = chooseSplit(fragment.query, fragment.estimatedRows, plan.datasetOf);
  return [
    `Expected: about ${counted(fragment.estimatedRows, "row")}`,
    ...(split ? [`Partitions: ${describeSplit(split)}`] : []),
    ...(keys.length > 0 ? [`Can take join keys: ${[...new Set(keys)].join("; ")}`] : []),
  ];
}

function fragmentLines(fragment: Fragment, plan: PlannedQuery, step: Fetching): string[] {
  const stats = step.tally.fragments.find((each) => details.get(each)?.fragment === fragment);
  const keys = (stats && details.get(stats)?.keys) ?? [];
  const facts = stats
    ? [
        `Sent: ${counted(stats.rows, "row")}, ${counted(stats.bytes, "byte")}, ${counted(stats.partitions, "partition")}, ${Math.round(stats.elapsedMs)} ms`,
        ...keys.map((note) => `Join keys: ${note}`),
      ]
    : expectations(fragment, plan);
  const sql = stats?.sql ?? writeQuery(fragment.query, fragment.remote.dialect, step.local.isUtc).sql;
  return [
    "",
    `Fragment ${fragment.id} on ${fragment.remote.system}:`,
    ...indent([sql, ...facts.map((fact) => `-- ${fact}`)].join("\n")).split("\n"),
  ];
}

/** DuckDB reads files in place, so what they gave is counted apart. */
async function fileLines(plan: PlannedQuery, step: Fetching): Promise<string[]> {
  const lines: string[] = [];
  for (const { table, query } of localScans(plan.local)) {
    const dataset = plan.datasetOf(table);
    if (!dataset) continue;
    const rows = await step.local.duck.rows(
      `SELECT count(*) FROM ${asRelation(writeQuery(query, duckdbDialect, step.local.isUtc).sql, 1)}`,
    );
    lines.push(
      "",
      `Files of ${table.label} on ${dataset.address.system}:`,
      `  -- Sent: ${counted(Number(rows[0]?.[0]), "row")}`,
    );
  }
  return lines;
}

export async function planLines(plan: PlannedQuery, analyzed: boolean, step: Fetching): Promise<string[]> {
  const [first] = plan.fragments;
  const tree =
    first && plan.local.plan.kind === "scan"
      ? [`Pushed whole to ${first.remote.system}, as one remote query`]
      : explainTree(plan.local);
  return [
    ...tree,
    ...plan.fragments.flatMap((fragment) => fragmentLines(fragment, plan, step)),
    ...(analyzed ? await fileLines(plan, step) : []),
  ];
}

export async function asTypedLines(
  query: AsTypedQuery,
  unmodelled: string | undefined,
  analyzed: boolean,
  step: Fetching,
): Promise<string[]> {
  const lines = [
    `Run in DuckDB as typed  [local: ${unmodelled ? `the planner does not model ${unmodelled}` : "it reads no dataset"}]`,
  ];
  for (const { dataset, plan } of query.scans) {
    const own =
      plan.local.plan.kind === "scan" && plan.fragments.length > 0
        ? (await planLines(plan, analyzed, step)).slice(2)
        : await planLines(plan, analyzed, step);
    lines.push("", `Read ${dataset.table.label}:`, ...own.map((line) => line && `  ${line}`));
  }
  return lines;
}
