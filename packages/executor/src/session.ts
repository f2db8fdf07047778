import { Catalog, type ConfigSource, loadConfig, type Notify, Settings } from "@braid/catalog";
import { type Batch, BatchBuilder } from "@braid/connectors";
import { at, BraidError, errorAt, parseScript, type Statement, TYPES } from "@braid/parser";
import type { ExecuteOptions } from "./api.js";
import { Engine } from "./duckdb/engine.js";
import { explain } from "./explain.js";
import { tooDeep } from "./query/check.js";
import { executeQuery } from "./query/execute.js";
import { prepareQuery, viewName } from "./query/prepare.js";
import { QueryRows } from "./query/rows.js";
import { SessionState } from "./session-state.js";
import { type Call, StatementRun } from "./statement-run.js";
import { findTarget, writeRows } from "./writing/write.js";

/** What a statement gave. Whoever takes it must end its `run`. */
export interface Outcome {
  readonly statement: Statement;
  readonly run: StatementRun;
  readonly rows?: QueryRows;
  readonly rowsAffected?: number;
  readonly isLast: boolean;
  /** No later statement of the script has rows. */
  readonly isLastResult: boolean;
}

type Effect = Pick<Outcome, "rows" | "rowsAffected">;

function textRows(names: readonly string[], rows: readonly (readonly string[])[], run: StatementRun): QueryRows {
  const builder = new BatchBuilder(
    names.map(() => TYPES.VARCHAR),
    rows.length + 1,
  );
  builder.reserve(rows.length);
  for (const row of rows) {
    for (const [index, column] of builder.columns.entries()) column.setText(builder.length, at(row, index));
    builder.length++;
  }
  async function* batches(): AsyncGenerator<Batch> {
    if (rows.length > 0) yield builder.finish();
  }
  return QueryRows.streamed(
    names.map((name) => ({ name, type: TYPES.VARCHAR })),
    batches(),
    run,
  );
}

/** Runs scripts. The library and the command line are both thin layers over it. */
export class Session {
  private engine: Promise<Engine> | undefined;
  private closing: Promise<void> | undefined;

  private constructor(
    private readonly state: SessionState,
    private readonly configNotices: string[],
  ) {}

  static async open(source: ConfigSource): Promise<Session> {
    const notices: string[] = [];
    const config = await loadConfig(source, (notice) => notices.push(notice));
    return new Session(new SessionState(new Catalog(config)), notices);
  }

  /** Runs each statement when the one before it has been taken. A malformed statement anywhere stops the script before it starts. */
  async *run(script: string, given: ExecuteOptions, notify: Notify): AsyncGenerator<Outcome> {
    const seen = new Set<string>();
    const notifyOnce: Notify = (notice) => void (seen.has(notice) || (seen.add(notice) && notify(notice)));
    for (const notice of this.configNotices.splice(0)) notifyOnce(notice);
    this.requireOpen();
    const statements = parseScript(script, given.params);
    const call: Call = {
      settings: Settings.of(this.state.catalog, given.options, notifyOnce),
      signal: given.signal,
      onProgress: given.onProgress,
      notify: notifyOnce,
    };
    const lastResult = statements.findLastIndex(
      ({ kind }) => kind === "query" || kind === "explain" || kind === "listSettings",
    );
    for (const [index, statement] of statements.entries()) {
      this.engine ??= Engine.open();
      const engine = await this.engine;
      this.requireOpen();
      const run = new StatementRun(this.state, engine, call);
      let effect: Effect;
      try {
        run.signal.throwIfAborted();
        effect = await run.track(this.execute(statement, run));
      } catch (error) {
        await run.end();
        throw error instanceof RangeError && /call stack/.test(error.message) ? tooDeep() : error;
      }
      yield { statement, run, isLast: index === statements.length - 1, isLastResult: index === lastResult, ...effect };
    }
  }

  close(): Promise<void> {
    this.closing ??= (async () => {
      const running = [...this.state.running];
      for (const run of running) run.abort(new BraidError("CLOSED", "The session was closed."));
      await Promise.all(running.map((run) => run.end()));
      await this.state.closeConnectors();
      (await this.engine)?.close();
    })();
    return this.closing;
  }

  private requireOpen(): void {
    if (this.closing) throw new BraidError("CLOSED", "The session is closed.");
  }

  private async execute(statement: Statement, run: StatementRun): Promise<Effect> {
    const { settings, views } = this.state;
    if (statement.kind === "set" || statement.kind === "reset") {
      try {
        settings.set(statement.key, statement.kind === "set" ? statement.value : undefined, run.call.notify);
        return {};
      } catch (error) {
        throw error instanceof BraidError ? errorAt(statement.position, error.code, error.message, error) : error;
      }
    }
    await run.start();
    switch (statement.kind) {
      case "listSettings":
        return {
          rows: textRows(
            ["key", "value"],
            settings.list().map(({ key, value }) => [key, value]),
            run,
          ),
        };
      case "query":
        return {
          rows: (await executeQuery(await prepareQuery({ text: statement.query, view: undefined }, run), {}, run)).rows,
        };
      case "explain":
        return {
          rows: textRows(
            ["plan"],
            (await explain(statement.statement, statement.analyze, run)).map((line) => [line]),
            run,
          ),
        };
      case "insert":
      case "createTableAs": {
        const prepared = await prepareQuery({ text: statement.query, view: undefined }, run);
        return { rowsAffected: (await writeRows(statement, await findTarget(statement, run), prepared, run)).count };
      }
      case "createView": {
        const name = viewName(statement);
        const exists = views.has(name.toLowerCase());
        if (exists && statement.whenExists === "error")
          throw errorAt(
            statement.name.position,
            "ALREADY_EXISTS",
            `View ${name} already exists. Use CREATE OR REPLACE.`,
          );
        if (exists && statement.whenExists === "ignore") return {};
        await prepareQuery({ text: statement.query, view: statement }, run);
        views.set(name.toLowerCase(), statement);
        return {};
      }
      case "dropView": {
        const name = statement.name.parts.join(".");
        if (views.delete(name.toLowerCase()) || statement.ifExists) return {};
        throw errorAt(statement.name.position, "UNKNOWN_DATASET", `Unknown view ${name}.`);
      }
    }
  }
}
