import { type Batch, SourceGaveUp } from "@braid/connectors";
import { at, type Field } from "@braid/parser";
import {
  duckdbDialect,
  exposedFields,
  NotModelled,
  originOf,
  type Pushdown,
  type StoredColumn,
  writeQuery,
} from "@braid/planner";
import { Channel } from "../channel.js";
import { PUSHDOWN_LEVELS } from "../datasets.js";
import { asRelation } from "../duckdb/connection.js";

import { FragmentReader } from "../reading/fragment-reader.js";
import { loadFragments } from "../reading/scheduler.js";
import { planForSpark, refusal, type SparkPlan } from "../spark/plan.js";
import { readFromSpark } from "../spark/read.js";
import type { StatementRun } from "../statement-run.js";
import { type AsTypedQuery, planAsTyped, scanViewSql } from "./as-typed.js";
import { checked } from "./check.js";
import { type PlannedQuery, QueryPlanner } from "./plan.js";
import type { PreparedQuery } from "./prepare.js";
import { QueryRows } from "./rows.js";

export const BATCHES_AHEAD = 4;

type Planning =
  | { readonly kind: "planned"; readonly plan: PlannedQuery; readonly onSpark?: SparkPlan }
  | { readonly kind: "asTyped"; readonly query: AsTypedQuery; readonly unmodelled: string | undefined };

export type Strategy = Planning | { readonly kind: "native"; readonly system: string; readonly sql: string };

export interface RunningQuery {
  /** Undefined if the rows come from no one query. */
  readonly strategy: Strategy | undefined;
  readonly rows: QueryRows;
  /** For each result column, the stored column that it carries unchanged. */
  readonly origins: readonly (StoredColumn | undefined)[];
}

export interface Demands {
  /** Every source must be read to its end before the first row is handed on. */
  readonly buffered?: boolean;
}

/** Loads the local tables that DuckDB cannot read where they are. */
export async function loadLocalTables({ datasets }: PreparedQuery, run: StatementRun): Promise<void> {
  for (const { table } of datasets.values()) await run.load(table);
}

export function originsOf(strategy: Strategy | undefined): RunningQuery["origins"] {
  if (strategy?.kind !== "planned") return [];
  const { bound } = strategy.plan;
  return bound.columns.map((column) => originOf(bound.plan, column));
}

export async function chooseStrategy(prepared: PreparedQuery, level: Pushdown, run: StatementRun): Promise<Planning> {
  const planner = new QueryPlanner(prepared, level, run);
  const { query } = at(prepared.units, prepared.units.length - 1).parsed;
  const bound = prepared.datasets.size > 0 ? await planner.bind(query, prepared.fields) : undefined;
  const isOnSpark = prepared.engine === "spark";
  if (bound && !(bound instanceof NotModelled)) {
    const plan = await planner.plan(bound);
    return isOnSpark ? { kind: "planned", plan, onSpark: await planForSpark(plan, run) } : { kind: "planned", plan };
  }
  if (isOnSpark && bound) throw refusal(`the planner does not model ${bound.message}`);
  if (isOnSpark) run.call.notify("A query that reads no dataset runs on this machine, whatever the engine.");
  return { kind: "asTyped", query: await planAsTyped(prepared, planner, run), unmodelled: bound?.message };
}

/** The fragment that is the whole plan. */
export function wholeFragment({ local, fragments }: PlannedQuery): PlannedQuery["fragments"][number] | undefined {
  const [only] = fragments;
  const isWhole = local.plan.kind === "scan" && only?.query.columns.length === local.columns.length;
  return isWhole && only.query.columns.every((column, index) => column === local.columns[index]) ? only : undefined;
}

async function localRelation(plan: PlannedQuery, run: StatementRun): Promise<string> {
  await loadFragments(plan, run);
  return asRelation(writeQuery(plan.local, duckdbDialect, run.isUtc).sql, plan.local.columns.length);
}

async function startPlanned(
  plan: PlannedQuery,
  fields: readonly Field[],
  demands: Demands,
  run: StatementRun,
): Promise<QueryRows> {
  const fragment = demands.buffered ? undefined : wholeFragment(plan);
  // A system that may give up part of the way must finish before its rows are trusted.
  if (!fragment || writeQuery(fragment.query, fragment.remote.dialect, run.isUtc).mayGiveUp)
    return QueryRows.local(fields, await localRelation(plan, run), run);
  const batches = new Channel<Batch>(BATCHES_AHEAD);
  batches.endWith(
    run.track(new FragmentReader(fragment, plan, run, run.signal).read([], (batch) => batches.push(batch))),
  );
  await batches.ready();
  return QueryRows.streamed(fields, batches, run);
}

async function startAsTyped(
  { scans, views, sql }: AsTypedQuery,
  prepared: PreparedQuery,
  run: StatementRun,
): Promise<QueryRows> {
  const { duck } = run;
  for (const scan of scans) await duck.run(scanViewSql(scan, await localRelation(scan.plan, run)));
  for (const view of views) await duck.run(view);
  if (prepared.fields) return QueryRows.local(prepared.fields, asRelation(sql, prepared.fields.length), run);
  // Its columns depend on the data, so they are known only once it has run.
  const { rendered } = at(prepared.units, prepared.units.length - 1);
  const known = { columns: scans.flatMap(({ dataset }) => exposedFields(dataset.table)), views: [] };
  await checked(
    { sql, positionOf: () => rendered.positionOf(0) },
    "CREATE OR REPLACE TEMP TABLE braid_pivot AS ",
    known,
    (statement) => duck.run(statement),
  );
  const fields = await duck.fields("FROM braid_pivot");
  return QueryRows.local(fields, asRelation("FROM braid_pivot", fields.length), run);
}

async function start(
  prepared: PreparedQuery,
  level: Pushdown,
  demands: Demands,
  run: StatementRun,
  chosen: Strategy | undefined,
): Promise<RunningQuery> {
  const strategy = chosen && chosen.kind !== "native" ? chosen : await chooseStrategy(prepared, level, run);
  if (strategy.kind === "asTyped")
    return { strategy, rows: await startAsTyped(strategy.query, prepared, run), origins: [] };
  const { bound } = strategy.plan;
  const fields = prepared.fields ?? bound.columns;
  const rows = await (strategy.onSpark
    ? readFromSpark(strategy.onSpark, fields, demands, run)
    : startPlanned(strategy.plan, fields, demands, run));
  return { strategy, rows, origins: originsOf(strategy) };
}

/** When a source fails at pushed work, the query runs again with less pushed, so that DuckDB has the last word. */
async function startFrom(
  levels: readonly Pushdown[],
  prepared: PreparedQuery,
  demands: Demands,
  run: StatementRun,
  chosen?: Strategy,
): Promise<RunningQuery> {
  const [level = "columns", ...lower] = levels;
  const earlier = run.fragments.length;
  try {
    const started = await start(prepared, level, demands, run, chosen);
    if (lower.length === 0) return started;
    // Rows that have left cannot be taken back, but a plan that pushes less can still name the value at fault.
    const explain = async (error: unknown): Promise<void> => {
      if (error instanceof SourceGaveUp)
        await (await startFrom(lower, prepared, { buffered: true }, run)).rows.discard();
    };
    return { ...started, rows: started.rows.onFailure(explain) };
  } catch (error) {
    if (!(error instanceof SourceGaveUp) || lower.length === 0) throw error;
    if (level === "query")
      run.call.notify(
        `Less was pushed, and ${prepared.engine === "spark" ? "Spark" : "DuckDB"} did the rest, because of this error from ${error.message}`,
      );
    run.fragments.length = earlier;
    return startFrom(lower, prepared, { buffered: true }, run);
  }
}

/** `chosen` saves planning again. */
export async function executeQuery(
  prepared: PreparedQuery,
  demands: Demands,
  run: StatementRun,
  chosen?: Strategy,
): Promise<RunningQuery> {
  await loadLocalTables(prepared, run);
  return startFrom(PUSHDOWN_LEVELS, prepared, demands, run, chosen);
}
