import { setMaxListeners } from "node:events";
import { type DatasetAddress, type Notify, type Options, resolveOptions, type Settings } from "@braid/catalog";
import type { Host } from "@braid/connectors";
import { BraidError } from "@braid/parser";
import type { FragmentStats, Progress, Stats } from "./api.js";
import type { DuckConnection } from "./duckdb/connection.js";
import type { Engine } from "./duckdb/engine.js";
import { dropLoadedSql } from "./duckdb/loader.js";
import { ConnectionBudget } from "./reading/connection-budget.js";
import type { SessionState } from "./session-state.js";

/** What one call of `executeBatch` gives to each of its statements. */
export interface Call {
  readonly settings: Settings;
  readonly signal: AbortSignal | undefined;
  readonly notify: Notify;
  readonly onProgress: ((progress: Progress) => void) | undefined;
}

export function cancelled(): BraidError {
  return new BraidError("CANCELLED", "The statement was cancelled.");
}

/** One running statement, with everything that must be stopped or dropped when it ends. */
export class StatementRun {
  readonly budget = new ConnectionBudget();
  readonly fragments: FragmentStats[] = [];
  readonly signal: AbortSignal;
  private readonly controller = new AbortController();
  private readonly startedAt = performance.now();
  private readonly timers: NodeJS.Timeout[] = [];
  private readonly tables: string[] = [];
  private readonly tasks = new Set<Promise<unknown>>();
  private readonly onAbort = (): void => this.abort(cancelled());
  private connection: DuckConnection | undefined;
  private elapsedMs: number | undefined;
  private ending: Promise<void> | undefined;

  constructor(
    readonly session: SessionState,
    readonly engine: Engine,
    readonly call: Call,
  ) {
    this.signal = this.controller.signal;
    setMaxListeners(0, this.signal);
    session.running.add(this);
    call.signal?.addEventListener("abort", this.onAbort);
    if (call.signal?.aborted) this.onAbort();
    this.limitTime(this.options());
  }

  async start(): Promise<void> {
    const options = this.options();
    const resources = { memory_limit: options.get("memory_limit"), threads: options.get("threads") };
    this.connection = await this.track(this.engine.connectFor(this.signal, options.get("TimeZone"), resources));
  }

  get duck(): DuckConnection {
    if (this.connection) return this.connection;
    this.signal.throwIfAborted();
    throw new Error("Internal error: the statement has not started");
  }

  get host(): Host {
    return {
      fields: (sql) => this.duck.fields(sql),
      rows: (sql) => this.duck.rows(sql),
      newTableName: () => this.newTableName(),
    };
  }

  get isUtc(): boolean {
    return this.options().get("TimeZone") === "UTC";
  }

  get stats(): Stats {
    return {
      fragments: this.fragments.toSorted((a, b) => a.id - b.id),
      elapsedMs: this.elapsedMs ?? performance.now() - this.startedAt,
    };
  }

  options(address?: DatasetAddress): Options {
    return resolveOptions(this.session.settings, this.call.settings, address);
  }

  /** The shortest timeout among the session and the datasets that the statement touches wins. */
  limitTime(options: Options): void {
    const seconds = options.get("queryTimeout");
    if (seconds === 0) return;
    const timeOut = (): void =>
      this.abort(new BraidError("TIMEOUT", `The statement was cancelled after its queryTimeout of ${seconds} s.`));
    this.timers.push(setTimeout(timeOut, Math.max(0, this.startedAt + seconds * 1000 - performance.now())).unref());
  }

  /** The name of a local table that is dropped when the statement ends. */
  newTableName(): string {
    return this.adoptTable(this.engine.newTableName());
  }

  adoptTable(name: string): string {
    this.tables.push(name);
    return name;
  }

  /** The statement does not end until `task` has. */
  track<T>(task: Promise<T>): Promise<T> {
    const forget = (): boolean => this.tasks.delete(task);
    this.tasks.add(task);
    task.then(forget, forget);
    return task;
  }

  /** Stops the statement. Whoever is reading it gets `reason`. */
  abort(reason: BraidError): void {
    this.controller.abort(reason);
    void this.end();
  }

  end(): Promise<void> {
    this.ending ??= this.cleanUp();
    return this.ending;
  }

  private async cleanUp(): Promise<void> {
    this.elapsedMs = performance.now() - this.startedAt;
    this.controller.abort(cancelled());
    this.call.signal?.removeEventListener("abort", this.onAbort);
    for (const timer of this.timers) clearTimeout(timer);
    while (this.tasks.size > 0) await Promise.allSettled(this.tasks);
    await this.connection?.close();
    if (this.tables.length > 0) {
      const connection = await this.engine.connect();
      // A table that cannot be dropped goes with the session.
      await connection.run(this.tables.map(dropLoadedSql).join("; ")).catch(() => undefined);
      await connection.close();
    }
    this.session.running.delete(this);
  }
}
