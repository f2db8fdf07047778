import { at, type Explainable } from "@braid/parser";
import { duckdbDialect, explainTree, type Fragment, indent, localScans, writeQuery } from "@braid/planner";
import { counted } from "./display/words.js";
import { asRelation } from "./duckdb/connection.js";
import type { Strategy } from "./query/execute.js";
import type { PlannedQuery } from "./query/plan.js";
import { openSource } from "./query/source.js";
import { details } from "./reading/meter.js";
import { chooseSplit, describeSplit } from "./reading/split-choice.js";
import { sparkLines } from "./spark/explain.js";
import type { StatementRun } from "./statement-run.js";
import { fragmentWithin } from "./writing/in-system.js";
import { findTarget, orderOf, type Target } from "./writing/target.js";
import { writeFrom } from "./writing/write.js";
import { writtenQuery } from "./writing/written-query.js";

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

function fragmentLines(fragment: Fragment, plan: PlannedQuery, run: StatementRun): string[] {
  const stats = run.fragments.find((each) => details.get(each)?.fragment === fragment);
  const keys = (stats && details.get(stats)?.keys) ?? [];
  const facts = stats
    ? [
        `Sent: ${counted(stats.rows, "row")}, ${counted(stats.bytes, "byte")}, ${counted(stats.partitions, "partition")}, ${Math.round(stats.elapsedMs)} ms`,
        ...keys.map((note) => `Join keys: ${note}`),
      ]
    : expectations(fragment, plan);
  const sql = stats?.sql ?? writeQuery(fragment.query, fragment.remote.dialect, run.isUtc).sql;
  return [
    "",
    `Fragment ${fragment.id} on ${fragment.remote.system}:`,
    ...indent([sql, ...facts.map((fact) => `-- ${fact}`)].join("\n")).split("\n"),
  ];
}

/** DuckDB reads files in place, so what they gave is counted apart. */
async function fileLines(plan: PlannedQuery, run: StatementRun): Promise<string[]> {
  const lines: string[] = [];
  for (const { table, query } of localScans(plan.local)) {
    const dataset = plan.datasetOf(table);
    if (!dataset) continue;
    const rows = await run.duck.rows(
      `SELECT count(*) FROM ${asRelation(writeQuery(query, duckdbDialect, run.isUtc).sql, 1)}`,
    );
    lines.push(
      "",
      `Files of ${table.label} on ${dataset.address.system}:`,
      `  -- Sent: ${counted(Number(rows[0]?.[0]), "row")}`,
    );
  }
  return lines;
}

async function planLines(plan: PlannedQuery, analyzed: boolean, run: StatementRun): Promise<string[]> {
  const [first] = plan.fragments;
  const tree =
    first && plan.local.plan.kind === "scan"
      ? [`Pushed whole to ${first.remote.system}, as one remote query`]
      : explainTree(plan.local);
  return [
    ...tree,
    ...plan.fragments.flatMap((fragment) => fragmentLines(fragment, plan, run)),
    ...(analyzed ? await fileLines(plan, run) : []),
  ];
}

async function strategyLines(strategy: Strategy | undefined, analyzed: boolean, run: StatementRun): Promise<string[]> {
  if (!strategy) return [];
  if (strategy.kind === "native") return [`Sent to ${strategy.system} as typed:`, ...indent(strategy.sql).split("\n")];
  if (strategy.kind === "planned")
    return strategy.onSpark ? sparkLines(strategy.onSpark, run) : planLines(strategy.plan, analyzed, run);
  const { unmodelled, query } = strategy;
  const lines = [
    `Run in DuckDB as typed  [local: ${unmodelled ? `the planner does not model ${unmodelled}` : "it reads no dataset"}]`,
  ];
  for (const { dataset, plan } of query.scans) {
    const own =
      plan.local.plan.kind === "scan" && plan.fragments.length > 0
        ? (await planLines(plan, analyzed, run)).slice(2)
        : await planLines(plan, analyzed, run);
    lines.push("", `Read ${dataset.table.label}:`, ...own.map((line) => line && `  ${line}`));
  }
  return lines;
}

const VERBS = { insert: "Append to", overwrite: "Overwrite", update: "Update", upsert: "Upsert into" } as const;

function targetLines(
  { address, isCreated, existing, strategy }: Target,
  isWithinSystem: boolean | undefined,
): string[] {
  const verb = isCreated ? (existing ? "Recreate" : "Create") : VERBS[strategy];
  return [`${verb} ${address.label}${isWithinSystem ? `, by INSERT … SELECT within ${address.system}` : ""}`];
}

/** The plan as lines of text. With `analyze` the statement really runs, a write included. */
export async function explain(statement: Explainable, analyze: boolean, run: StatementRun): Promise<string[]> {
  run.plansOnly = !analyze;
  const source = await openSource(
    statement.kind === "query" ? statement.query : await writtenQuery(statement, run),
    run,
  );
  const order = statement.kind === "query" ? undefined : orderOf(statement);
  const windows = source.increments?.lines ?? [];
  if (!analyze) {
    const target = order && (await findTarget(order, run));
    const strategy = await source.strategy?.();
    return [
      ...(target ? targetLines(target, fragmentWithin(strategy, target) !== undefined) : []),
      ...windows,
      ...(await strategyLines(strategy, false, run)),
    ];
  }
  const written = order && (await writeFrom(source, order, run));
  const query = written ? undefined : await source.start({});
  const count = written?.count ?? (await query?.rows.discard()) ?? 0;
  const total = `${written ? "Wrote" : "Returned"} ${counted(count, "row")} in ${Math.round(run.stats.elapsedMs)} ms`;
  return [
    ...(written ? targetLines(written.target, written.isWithinSystem) : []),
    ...windows,
    ...(await strategyLines((written ?? query)?.strategy, true, run)),
    "",
    total,
  ];
}
