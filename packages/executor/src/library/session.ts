import { Catalog, type ConfigSource, loadConfig, type Notify, Settings } from "@braid/catalog";
import { BraidError, parseScript, type Statement } from "@braid/parser";
import type { ExecuteOptions, Mark } from "../api/types.js";
import { LocalDatabase } from "../duckdb/database.js";
import { Connectors } from "../prepare/connectors.js";
import { tooDeep } from "../prepare/query-errors.js";
import { executeStatement } from "../statements/execute.js";
import { checkScript, needsChecking } from "../statements/script-syntax.js";
import { type Call, type Effect, newRun, type SessionState, type StatementRun } from "../statements/statement-run.js";

/** What a statement gave. Whoever takes it must end its `run`. */
export interface Outcome extends Effect {
  readonly run: StatementRun;
  readonly isLast: boolean;
  /** No later statement of the script has rows. */
  readonly isLastResult: boolean;
}

export type RunOptions = ExecuteOptions & Partial<Pick<Call, "onStart">>;

export type Task = (run: StatementRun) => Promise<Effect>;

const KINDS_WITH_ROWS: readonly Statement["kind"][] = ["query", "explain", "listSettings", "show", "describe"];

/** Runs scripts. The library and the command line are both thin layers over it. */
export class Session {
  private database: Promise<LocalDatabase> | undefined;
  private closing: Promise<void> | undefined;

  private constructor(
    private readonly state: SessionState,
    private readonly configNotices: string[],
  ) {}

  static async open(source: ConfigSource): Promise<Session> {
    const notices: string[] = [];
    const config = await loadConfig(source, (notice) => notices.push(notice));
    const catalog = new Catalog(config);
    const names = { views: new Map(), tables: new Map() };
    const connectors = new Connectors(catalog);
    return new Session(
      { catalog, names, connectors, settings: new Settings(), samples: new Map(), running: new Set() },
      notices,
    );
  }

  get systems(): string[] {
    return this.state.catalog.config.systems.map(({ name }) => name);
  }

  /** The folder of Braid's own state. */
  get home(): string {
    return this.state.catalog.state.home;
  }

  async marks(): Promise<Mark[]> {
    this.requireOpen();
    return (await this.state.catalog.state.marks()).map(({ pending, ...mark }) => ({
      ...mark,
      pending: pending?.value ?? null,
    }));
  }

  /** Runs each statement when the one before it has been taken. Several scripts run as one. A malformed statement anywhere stops it before it starts. */
  async *run(script: string | readonly string[], given: RunOptions, notify: Notify): AsyncGenerator<Outcome> {
    const call = await this.newCall(given, notify);
    const statements = parseScript(script, given.params, call.registered);
    if (needsChecking(statements)) {
      const check: Task = (run) => run.local.open().then(() => checkScript(statements, run).then(() => ({})));
      await (await this.runTask(call, check)).run.lifetime.end();
    }
    const lastResult = statements.findLastIndex(({ kind }) => KINDS_WITH_ROWS.includes(kind));
    for (const [index, statement] of statements.entries()) {
      const outcome = await this.runTask(call, (run) => executeStatement(statement, run));
      yield { ...outcome, isLast: index === statements.length - 1, isLastResult: index === lastResult };
    }
  }

  /** Runs work that is not SQL as one statement. With `dataset`, the given options are about that dataset. */
  async perform(task: Task, given: ExecuteOptions, notify: Notify, dataset?: readonly string[]): Promise<Outcome> {
    return this.runTask(await this.newCall(given, notify, dataset), async (run) => {
      await run.local.open();
      return task(run);
    });
  }

  close(): Promise<void> {
    this.closing ??= (async () => {
      const running = [...this.state.running];
      for (const lifetime of running) lifetime.abort(new BraidError("CLOSED", "The session was closed."));
      await Promise.all(running.map((lifetime) => lifetime.end()));
      await this.state.connectors.close();
      await this.state.catalog.state.close();
      (await this.database)?.close();
    })();
    return this.closing;
  }

  private requireOpen(): void {
    if (this.closing) throw new BraidError("CLOSED", "The session is closed.");
  }

  private async newCall(
    { options, signal, onProgress, onStart }: RunOptions,
    notify: Notify,
    dataset?: readonly string[],
  ): Promise<Call> {
    const seen = new Set<string>();
    const notifyOnce: Notify = (notice) => void (seen.has(notice) || (seen.add(notice) && notify(notice)));
    for (const notice of this.configNotices.splice(0)) notifyOnce(notice);
    this.requireOpen();
    const registered = new Set((await this.state.catalog.state.registrations()).map(({ name }) => name.toLowerCase()));
    return {
      settings: Settings.of(options, registered, notifyOnce, dataset),
      registered,
      signal,
      onProgress,
      onStart,
      notify: notifyOnce,
    };
  }

  private async runTask(call: Call, task: Task): Promise<Outcome> {
    this.requireOpen();
    this.database ??= LocalDatabase.open();
    const database = await this.database;
    this.requireOpen();
    const run = newRun(this.state, database, call);
    try {
      run.lifetime.signal.throwIfAborted();
      const effect = await run.lifetime.track(task(run));
      if (effect.rows) run.lifetime.unread.start();
      return { ...effect, run, isLast: true, isLastResult: true };
    } catch (error) {
      await run.lifetime.end();
      throw error instanceof RangeError && /call stack/.test(error.message) ? tooDeep() : error;
    }
  }
}
