import type { Options } from "@braid/catalog";
import { type BatchSink, type KeyTable, Refused, SetupRefused, SplitRefused, type SqlSystem } from "@braid/connectors";
import { at } from "@braid/parser";
import { allNodesOf, type Fragment, type Query, writeQuery } from "@braid/planner";
import { partitionsOf } from "../plan/partitions.js";
import type { PlannedQuery } from "../plan/planner.js";
import { chooseSplit } from "../plan/split-choice.js";
import type { Dataset } from "../prepare/datasets.js";
import { readSettings } from "../prepare/source-options.js";
import { mostConnections, noteShortage } from "../scope/connection-budget.js";
import { FragmentMeter } from "../scope/tally.js";
import type { Fetching } from "./engine.js";
import { applyKeys, type KeyOffer } from "./key-filters.js";

export function datasetsOf({ query }: Fragment, plan: PlannedQuery): Dataset[] {
  return allNodesOf(query).flatMap((node) => (node.kind === "scan" ? (plan.datasetOf(node.table) ?? []) : []));
}

/** Runs one fragment on its system, in as many partitions as suit it. */
export class FragmentReader {
  private readonly datasets: readonly Dataset[];
  private readonly system: SqlSystem;
  private readonly options: Options;
  private readonly settings: ReturnType<typeof readSettings>;

  constructor(
    private readonly fragment: Fragment,
    private readonly plan: PlannedQuery,
    private readonly step: Fetching,
    private readonly signal: AbortSignal,
  ) {
    this.datasets = datasetsOf(fragment, plan);
    this.system = at(this.datasets, 0).connector as SqlSystem;
    this.options = at(this.datasets, 0).options;
    this.settings = readSettings(this.datasets.map(({ options }) => options));
  }

  async read(offers: readonly KeyOffer[], sink: BatchSink, allowTables = true): Promise<void> {
    const { fragment, system, options, step } = this;
    const { query, keyTables, notes } = await applyKeys(fragment.query, offers, {
      system,
      options,
      // A bulk export runs in sessions of its own, which cannot see a temporary table.
      allowTables: allowTables && !system.driver.readsInBulk?.(this.settings.transfer),
      dialect: fragment.remote.dialect,
      utc: step.local.isUtc,
    });
    const expectedRows = offers.reduce((rows, { share }) => rows * Math.min(1, share), fragment.estimatedRows);
    try {
      await this.send(query, expectedRows, keyTables, notes, sink);
    } catch (error) {
      if (!(error instanceof SetupRefused)) throw error;
      await this.read(offers, sink, false);
    }
  }

  private async send(
    query: Query,
    expectedRows: number,
    keyTables: readonly KeyTable[],
    keys: readonly string[],
    sink: BatchSink,
    most = mostConnections(this.system),
  ): Promise<void> {
    const { fragment, system, step, signal } = this;
    const { dialect } = fragment.remote;
    const startedAt = performance.now();
    const wanted = chooseSplit(query, expectedRows, this.plan.datasetOf);
    const split = wanted && most > 1 ? { ...wanted, count: Math.min(wanted.count, most) } : undefined;
    const parts = await partitionsOf(query, split, step);
    const whole = writeQuery(query, dialect, step.local.isUtc);
    const meter = new FragmentMeter(
      { id: fragment.id, system: system.system, sql: whole.sql, partitions: parts.length },
      step.tally,
      startedAt,
    ).about(fragment, keys);
    const partitions = parts.map((part) => ({
      ...(part === query ? whole : writeQuery(part, dialect, step.local.isUtc)),
      scan: part.plan.kind === "scan" ? part.plan : undefined,
      ...this.settings,
      ...meter.counting(sink),
    }));
    const ceiling = (split?.dataset.options ?? this.options).get("numPartitions");
    try {
      await step.budget.spend(system, parts.length, ceiling, () => system.read({ partitions, keyTables, signal }));
    } catch (error) {
      // A role may read the columns that a query needs, but not the one that it was split by.
      const mayNotSplit = error instanceof Refused && parts.length > 1 && meter.stats.rows === 0;
      if (mayNotSplit || error instanceof SplitRefused || error instanceof SetupRefused) meter.withdraw();
      if (!mayNotSplit && !(error instanceof SplitRefused)) throw error;
      const fewer = error instanceof SplitRefused ? noteShortage(system, error.available) : 1;
      return this.send(query, expectedRows, keyTables, keys, sink, fewer);
    }
    meter.report(true);
  }
}
