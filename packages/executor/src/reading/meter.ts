import type { Options } from "@braid/catalog";
import type { BatchSink, StreamRequest, Transfer } from "@braid/connectors";
import { at } from "@braid/parser";
import type { Fragment } from "@braid/planner";
import type { FragmentStats, Progress } from "../api.js";
import type { StatementRun } from "../statement-run.js";

const MOST_BATCH_ROWS = 1 << 17;
const DEFAULT_BATCH_ROWS = 10_000;

/** What was done with join keys, for EXPLAIN ANALYZE, and the fragment that the figures are about. */
export const details = new WeakMap<FragmentStats, { readonly fragment: Fragment; readonly keys: readonly string[] }>();

export function transferOf(options: Options, protocol: "FASTEXPORT" | "FASTLOAD"): Transfer {
  const [read, write] = [options.get("gimel.jdbc.read.type"), options.get("gimel.jdbc.write.type")];
  const type =
    (protocol === "FASTEXPORT" ? read : (write ?? (read === protocol ? read : undefined))) ?? options.get("TYPE");
  return { bulk: type === undefined ? undefined : type === protocol, sessions: options.get("SESSIONS") };
}

/** How to fetch a query, given the options of each dataset in it. It may see uncommitted rows only if all of them allow that. */
export function readSettings(
  all: readonly Options[],
): Required<Pick<StreamRequest, "batchRows" | "transfer" | "accessLock">> {
  const transfers = all.map((options) => transferOf(options, "FASTEXPORT"));
  return {
    batchRows: Math.min(MOST_BATCH_ROWS, at(all, 0).get("fetchSize") || DEFAULT_BATCH_ROWS),
    transfer: transfers.find(({ bulk }) => bulk) ?? at(transfers, 0),
    accessLock: all.every((options) => options.get("teradata.accessLock")),
  };
}

/** Counts what one remote query sends, for the statement's figures and its progress. */
export class FragmentMeter {
  readonly stats: { -readonly [Key in keyof FragmentStats]: FragmentStats[Key] };

  constructor(
    query: Pick<FragmentStats, "id" | "system" | "sql" | "partitions">,
    private readonly run: StatementRun,
    private readonly startedAt = performance.now(),
  ) {
    this.stats = { ...query, rows: 0, bytes: 0, elapsedMs: 0 };
    run.fragments.push(this.stats);
    run.call.onStart?.({ fragment: query.id, system: query.system, rows: 0, bytes: 0, done: false });
  }

  about(fragment: Fragment, keys: readonly string[]): this {
    details.set(this.stats, { fragment, keys });
    return this;
  }

  counting(sink: BatchSink): Pick<StreamRequest, "sink" | "onBytes"> {
    return {
      sink: (batch) => {
        this.stats.rows += batch.length;
        this.report(false);
        return sink(batch);
      },
      onBytes: (count) => {
        this.stats.bytes += count;
      },
    };
  }

  report(done: boolean, tasks?: Progress["tasks"]): void {
    const { id, system, rows, bytes } = this.stats;
    this.stats.elapsedMs = performance.now() - this.startedAt;
    this.run.call.onProgress?.({ fragment: id, system, rows, bytes, done, ...(tasks && { tasks }) });
  }

  /** For a query that never ran. */
  withdraw(): void {
    this.run.fragments.splice(this.run.fragments.indexOf(this.stats), 1);
  }
}
