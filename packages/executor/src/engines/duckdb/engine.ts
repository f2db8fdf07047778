import type { Batch } from "@braid/connectors";
import { at, type Field } from "@braid/parser";
import { duckdbDialect, exposedFields, writeQuery } from "@braid/planner";
import { asRelation } from "../../duckdb/connection.js";
import { type AsTypedQuery, planAsTyped, scanViewSql } from "../../plan/as-typed.js";
import { type PlannedQuery, wholeFragment } from "../../plan/planner.js";
import type { PreparedQuery } from "../../prepare/query.js";
import { checked } from "../../prepare/query-errors.js";
import type { Demands, Engine, Fetching } from "../../run/engine.js";
import { FragmentReader } from "../../run/fragment-reader.js";
import { loadFragments } from "../../run/scheduler.js";
import { BATCHES_AHEAD, Channel } from "../../scope/channel.js";
import { QueryRows } from "../../scope/rows.js";
import { asTypedLines, planLines } from "./explain.js";

async function localRelation(plan: PlannedQuery, step: Fetching): Promise<string> {
  await loadFragments(plan, step);
  return asRelation(writeQuery(plan.local, duckdbDialect, step.local.isUtc).sql, plan.local.columns.length);
}

async function startPlanned(
  plan: PlannedQuery,
  fields: readonly Field[],
  demands: Demands,
  step: Fetching,
): Promise<QueryRows> {
  const fragment = demands.buffered ? undefined : wholeFragment(plan);
  // A system that may give up part of the way must finish before its rows are trusted.
  if (!fragment || writeQuery(fragment.query, fragment.remote.dialect, step.local.isUtc).mayGiveUp)
    return QueryRows.local(fields, await localRelation(plan, step), step.local);
  const batches = new Channel<Batch>(BATCHES_AHEAD);
  batches.endWith(
    step.lifetime.track(
      new FragmentReader(fragment, plan, step, step.lifetime.signal).read([], (batch) => batches.push(batch)),
    ),
  );
  await batches.ready();
  return QueryRows.streamed(fields, batches, step.local);
}

async function startAsTyped(
  { scans, views, sql }: AsTypedQuery,
  prepared: PreparedQuery,
  step: Fetching,
): Promise<QueryRows> {
  const { duck } = step.local;
  for (const scan of scans) await duck.run(scanViewSql(scan, await localRelation(scan.plan, step)));
  for (const view of views) await duck.run(view);
  if (prepared.fields) return QueryRows.local(prepared.fields, asRelation(sql, prepared.fields.length), step.local);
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
  return QueryRows.local(fields, asRelation("FROM braid_pivot", fields.length), step.local);
}

export const DUCKDB: Engine = {
  name: "DuckDB",
  losesOrder: false,
  remoteOf: ({ table }) => table.remote,
  take: async (plan, fields, step) => ({
    plan,
    run: (demands) => startPlanned(plan, fields, demands, step),
    explain: (analyzed) => planLines(plan, analyzed, step),
    write: (delivery) => delivery.throughBraid(),
  }),
  async takeAsTyped(prepared, planner, unmodelled, step) {
    const query = await planAsTyped(prepared, planner, step);
    return {
      run: () => startAsTyped(query, prepared, step),
      explain: (analyzed) => asTypedLines(query, unmodelled, analyzed, step),
      write: (delivery) => delivery.throughBraid(),
    };
  },
};
