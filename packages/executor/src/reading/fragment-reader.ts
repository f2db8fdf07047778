import type { Options } from "@braid/catalog";
import { type BatchSink, SetupRefused, type SqlSystem } from "@braid/connectors";
import { at } from "@braid/parser";
import { allNodesOf, type Fragment, type Query, writeQuery } from "@braid/planner";
import type { FragmentStats } from "../api.js";
import type { Dataset } from "../datasets.js";
import type { PlannedQuery } from "../query/plan.js";
import type { StatementRun } from "../statement-run.js";
import { applyKeys, type KeyOffer } from "./key-filters.js";
import { partitionsOf } from "./partitions.js";
import { chooseSplit } from "./split-choice.js";

const MOST_BATCH_ROWS = 1 << 17;
const DEFAULT_BATCH_ROWS = 10_000;

/** What was done with join keys, for EXPLAIN ANALYZE, and the fragment that the figures are about. */
export const details = new WeakMap<FragmentStats, { readonly fragment: Fragment; readonly keys: readonly string[] }>();

export function datasetsOf({ query }: Fragment, plan: PlannedQuery): Dataset[] {
  return allNodesOf(query).flatMap((node) => (node.kind === "scan" ? (plan.datasetOf(node.table) ?? []) : []));
}

/** Runs one fragment on its system, in as many partitions as suit it. */
export class FragmentReader {
  private readonly datasets: readonly Dataset[];
  private readonly system: SqlSystem;
  private readonly options: Options;

  constructor(
    private readonly fragment: Fragment,
    private readonly plan: PlannedQuery,
    private readonly run: StatementRun,
    private readonly signal: AbortSignal,
  ) {
    this.datasets = datasetsOf(fragment, plan);
    this.system = at(this.datasets, 0).connector as SqlSystem;
    this.options = at(this.datasets, 0).options;
  }

  async read(offers: readonly KeyOffer[], sink: BatchSink, allowTables = true): Promise<void> {
    const { fragment, system, options, run } = this;
    const { query, setup, notes } = await applyKeys(fragment.query, offers, {
      system,
      options,
      allowTables,
      dialect: fragment.remote.dialect,
      utc: run.isUtc,
    });
    const expectedRows = offers.reduce((rows, { share }) => rows * Math.min(1, share), fragment.estimatedRows);
    try {
      await this.send(query, expectedRows, setup, notes, sink);
    } catch (error) {
      if (!(error instanceof SetupRefused)) throw error;
      await this.read(offers, sink, false);
    }
  }

  private async send(
    query: Query,
    expectedRows: number,
    setup: readonly string[],
    keys: readonly string[],
    sink: BatchSink,
  ): Promise<void> {
    const { fragment, system, run, signal } = this;
    const { dialect } = fragment.remote;
    const startedAt = performance.now();
    const split = chooseSplit(query, expectedRows, this.plan.datasetOf);
    const parts = await partitionsOf(query, split, run);
    const whole = writeQuery(query, dialect, run.isUtc);
    const stats = {
      id: fragment.id,
      system: system.system,
      sql: whole.sql,
      partitions: parts.length,
      rows: 0,
      bytes: 0,
      elapsedMs: 0,
    };
    const report = (done: boolean): void => {
      stats.elapsedMs = performance.now() - startedAt;
      run.call.onProgress?.({ fragment: stats.id, system: stats.system, rows: stats.rows, bytes: stats.bytes, done });
    };
    const counted: BatchSink = (batch) => {
      stats.rows += batch.length;
      report(false);
      return sink(batch);
    };
    const onBytes = (count: number): void => {
      stats.bytes += count;
    };
    const batchRows = Math.min(MOST_BATCH_ROWS, this.options.get("fetchSize") || DEFAULT_BATCH_ROWS);
    const partitions = parts.map((part) => ({
      ...(part === query ? whole : writeQuery(part, dialect, run.isUtc)),
      batchRows,
      onBytes,
      sink: counted,
    }));
    const ceiling = (split?.dataset.options ?? this.options).get("numPartitions");
    details.set(stats, { fragment, keys });
    run.fragments.push(stats);
    try {
      await run.budget.spend(system, parts.length, ceiling, () => system.read({ partitions, setup, signal }));
    } catch (error) {
      if (error instanceof SetupRefused) run.fragments.splice(run.fragments.indexOf(stats), 1);
      throw error;
    }
    report(true);
  }
}
