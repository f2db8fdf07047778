import { setMaxListeners } from "node:events";
import { type Asker, type Notify, type Options, type Settings, statementOptions } from "@braid/catalog";
import type { Batch, Host, SourceTable } from "@braid/connectors";
import { BraidError } from "@braid/parser";
import type { FragmentStats, Progress, Stats } from "./api.js";
import type { DuckConnection } from "./duckdb/connection.js";
import type { Engine } from "./duckdb/engine.js";
import { dropLoadedSql, Loader } from "./duckdb/loader.js";
import { QueryRows } from "./query/rows.js";
import { ConnectionBudget } from "./reading/connection-budget.js";
import type { SessionState } from "./session-state.js";
import { UnreadWatch } from "./unread-watch.js";

/** What one call of `executeBatch` gives to each of its statements. */
export interface Call {
  readonly settings: Settings;
  /** The names of registered datasets, in lower case. */
  readonly registered: Set<string>;
  readonly signal: AbortSignal | undefined;
  readonly notify: Notify;
  readonly onProgress: ((progress: Progress) => void) | undefined;
  /** Told of a remote query when it is sent, which can be long before its first rows. */
  readonly onStart: ((progress: Progress) => void) | undefined;
}

export function cancelled(): BraidError {
  return new BraidError("CANCELLED", "The statement was cancelled.");
}

/** One running statement, with everything that must be stopped or dropped when it ends. */
export class StatementRun {
  readonly budget = new ConnectionBudget();
  readonly fragments: FragmentStats[] = [];
  /** The systems that it has named. */
  readonly systems = new Set<string>();
  readonly signal: AbortSignal;
  /** Set by an EXPLAIN that runs nothing, which takes a catalog's word for a dataset's columns. */
  plansOnly = false;
  readonly unread = new UnreadWatch((seconds) => this.letGo(seconds));
  private readonly loaded = new Set<string>();
  private readonly endings: (() => unknown)[] = [];
  private readonly controller = new AbortController();
  private readonly startedAt = performance.now();
  private readonly timers: NodeJS.Timeout[] = [];
  private readonly tables: string[] = [];
  private readonly tasks = new Set<Promise<unknown>>();
  private readonly onAbort = (): void => this.abort(this.parent?.signal.reason ?? cancelled());
  private connection: DuckConnection | undefined;
  private elapsedMs: number | undefined;
  private ending: Promise<void> | undefined;

  constructor(
    readonly session: SessionState,
    readonly engine: Engine,
    readonly call: Call,
    private readonly parent?: StatementRun,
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

  /** A step of this statement with a DuckDB connection and local tables of its own, so that they can go early. */
  async child(): Promise<StatementRun> {
    this.signal.throwIfAborted();
    const child = new StatementRun(this.session, this.engine, { ...this.call, signal: this.signal }, this);
    child.onEnd(() => this.fragments.push(...child.fragments));
    this.track(new Promise<void>((resolve) => child.onEnd(resolve)));
    await child.start();
    return child;
  }

  /** Loads, once, a local table that DuckDB cannot read where it is. */
  async load({ load, sql, columns }: SourceTable): Promise<void> {
    if (!load || this.loaded.has(sql)) return;
    this.loaded.add(sql);
    const loader = await Loader.create(this.engine, sql, columns);
    const append = (batch: Batch): void => {
      this.signal.throwIfAborted();
      loader.append(batch);
    };
    await this.track(loader.fill(() => load(append)));
  }

  onEnd(action: () => unknown): void {
    this.endings.push(action);
  }

  get asker(): Asker {
    return { session: this.session.settings, call: this.call.settings, signal: this.signal };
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
      rowsOf: (sql) => QueryRows.local([], `(${sql})`, this),
      newTableName: () => this.newTableName(),
      load: (table) => this.load(table),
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

  options(): Options {
    return statementOptions(this.asker);
  }

  /** The shortest timeout among the session and the datasets that the statement touches wins. */
  limitTime(options: Options): void {
    this.unread.limit(options);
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

  /** With no task left, every source has been read, and the rows can wait for as long as they like. */
  private letGo(seconds: number): void {
    if (this.tasks.size === 0) return;
    const message = `The result went unread for its unreadResultTimeout of ${seconds} s, so its query was stopped to free the source's locks. Run it again, or raise that option.`;
    this.abort(new BraidError("TIMEOUT", message));
  }

  private async cleanUp(): Promise<void> {
    this.elapsedMs = performance.now() - this.startedAt;
    this.controller.abort(cancelled());
    this.call.signal?.removeEventListener("abort", this.onAbort);
    for (const timer of this.timers) clearTimeout(timer);
    this.unread.stop();
    while (this.tasks.size > 0) await Promise.allSettled(this.tasks);
    for (const action of this.endings) action();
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
