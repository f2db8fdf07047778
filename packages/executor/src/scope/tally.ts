import type { BatchSink, StreamRequest } from "@braid/connectors";
import type { Fragment } from "@braid/planner";
import type { FragmentStats, Progress } from "../api/types.js";

/** What was done with join keys, for EXPLAIN ANALYZE, and the fragment that the figures are about. */
export const details = new WeakMap<FragmentStats, { readonly fragment: Fragment; readonly keys: readonly string[] }>();

/** What a statement's remote queries have sent, and who is to hear of it. */
export interface Tally {
  readonly fragments: FragmentStats[];
  readonly onProgress: ((progress: Progress) => void) | undefined;
  /** Told of a remote query when it is sent, which can be long before its first rows. */
  readonly onStart: ((progress: Progress) => void) | undefined;
}

/** Counts what one remote query sends, for the statement's figures and its progress. */
export class FragmentMeter {
  readonly stats: { -readonly [Key in keyof FragmentStats]: FragmentStats[Key] };

  constructor(
    query: Pick<FragmentStats, "id" | "system" | "sql" | "partitions">,
    private readonly tally: Tally,
    private readonly startedAt = performance.now(),
  ) {
    this.stats = { ...query, rows: 0, bytes: 0, elapsedMs: 0 };
    tally.fragments.push(this.stats);
    tally.onStart?.({ fragment: query.id, system: query.system, rows: 0, bytes: 0, done: false });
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
    this.tally.onProgress?.({ fragment: id, system, rows, bytes, done, ...(tasks && { tasks }) });
  }

  /** For a query that never ran. */
  withdraw(): void {
    this.tally.fragments.splice(this.tally.fragments.indexOf(this.stats), 1);
  }
}
