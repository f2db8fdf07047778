import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { messageOf, quoteIdentifier } from "@braid/parser";
import type { Dialect } from "@braid/planner";
import type { Batch } from "../columns/batch.js";
import type { LoadedColumn, Rows, Transfer, WriteRequest } from "../connector.js";
import type { Connection, ConnectRequest, NativeResult, StreamRequest, TextRow } from "../sql/driver.js";
import { retrying } from "../sql/retry.js";
import { WorkerClient, WorkerError } from "../sql/worker-client.js";
import type { Reply } from "../sql/worker-replies.js";
import { teradataDialect } from "./dialect.js";
import { isRefusal, isTransient } from "./errors.js";
import { queryBandSql, type TeradataUrl } from "./logon.js";
import type { Request } from "./messages.js";
import { boundValue } from "./types.js";

const DEFAULT_SESSIONS = "5";
/** A thread cannot be stopped in the middle of a native call, so one that is stuck there is left behind. */
const CLOSE_TIMEOUT_MS = 5000;

export function isBulk({ bulk }: Transfer, url: TeradataUrl, protocol: "FASTEXPORT" | "FASTLOAD"): boolean {
  return bulk ?? url.type === protocol;
}

export class TeradataConnection implements Connection {
  dialect: Dialect = teradataDialect(true);
  private readonly worker = new Worker(new URL("./teradata-worker.js", import.meta.url), { execArgv: [] });
  private readonly client: WorkerClient<Request>;
  private readonly exited: Promise<unknown>;
  private inTransaction = false;
  private isBroken = false;

  private constructor(
    private readonly url: TeradataUrl,
    private readonly queryBand: string | undefined,
    system: string,
  ) {
    const { worker } = this;
    this.client = new WorkerClient(
      {
        post: (request) => worker.postMessage(request),
        keepProcessAlive: (keep) => (keep ? worker.ref() : worker.unref()),
      },
      system,
    );
    worker.on("message", (reply: Reply) => this.client.deliver(reply));
    this.exited = once(worker, "exit")
      .then(() => "the driver's thread has stopped", messageOf)
      .then((reason) => this.client.lose(reason));
  }

  static async open(
    url: TeradataUrl,
    parameters: Record<string, string>,
    { logon, sessionInit, native }: ConnectRequest,
    system: string,
  ): Promise<TeradataConnection> {
    const opened = new TeradataConnection(
      url,
      logon.proxyUser === undefined ? undefined : queryBandSql(logon.proxyUser),
      system,
    );
    try {
      await opened.client.send({ kind: "open", parameters });
      await opened.setIdle(false);
      if (sessionInit) await opened.execute(sessionInit);
      // Under any other collation text sorts differently from DuckDB's, so its order is then not pushed.
      if (!native)
        opened.dialect = teradataDialect(
          await opened.quick("SET SESSION COLLATION ASCII").then(
            () => true,
            (error: unknown) => (isRefusal(error) ? false : Promise.reject(error)),
          ),
        );
      return opened;
    } catch (error) {
      await opened.close();
      throw error;
    }
  }

  get isAlive(): boolean {
    return this.client.isAlive && !this.isBroken;
  }

  /** For the dictionary and session settings, which answer at once. */
  async quick(sql: string, parameters?: readonly string[]): Promise<TextRow[]> {
    return (await this.repeatable({ kind: "run", sql, isQuick: true, ...(parameters && { parameters }) })).rows ?? [];
  }

  async query(sql: string): Promise<TextRow[]> {
    return /\bDBC\./.test(sql)
      ? this.quick(sql)
      : ((await this.repeatable({ kind: "run", sql, isQuick: false })).rows ?? []);
  }

  async execute(sql: string): Promise<number> {
    return (await this.repeatable({ kind: "run", sql, isQuick: false })).count ?? 0;
  }

  /** A user's statement may be several, or not safe to repeat, so it is sent once. */
  async run(sql: string): Promise<NativeResult> {
    const { names = [], rows = [], count = 0 } = await this.send({ kind: "run", sql, isQuick: false });
    return { names, rows, count };
  }

  async describe(sql: string): Promise<TextRow[]> {
    return (await this.repeatable({ kind: "describe", sql })).rows ?? [];
  }

  stream(request: StreamRequest): Promise<void> {
    const { transfer, accessLock, batchRows } = request;
    const escapes =
      transfer && isBulk(transfer, this.url, "FASTEXPORT") ? this.bulkEscapes("fastexport", transfer) : "";
    const sql = `${escapes}${accessLock ? "LOCKING ROW FOR ACCESS " : ""}${request.sql}`;
    const columns = request.columns.map(({ type, origin }) => ({ type, code: origin?.column.nativeType ?? "" }));
    // Only the first reply is asked for again, since no row has left by then.
    return this.client.stream(this.repeatable({ kind: "stream", sql, columns, batchRows }), request);
  }

  /** Fills a staging table, in a transaction of its own as FastLoad needs. */
  async load(
    table: string,
    columns: readonly LoadedColumn[],
    rows: Rows,
    { transfer, batchSize }: WriteRequest,
  ): Promise<number> {
    const values = columns.map(({ stored }, index) => boundValue(`c${index}`, stored));
    const batches = rows.batches(values.map(({ sql }) => sql));
    const count = await this.insert(
      table,
      columns,
      values,
      batches,
      batchSize,
      isBulk(transfer, this.url, "FASTLOAD") ? this.bulkEscapes("fastload", transfer) : "",
    );
    const [[arrived] = []] = await this.query(`SELECT CAST(COUNT(*) AS BIGINT) FROM ${table}`);
    if (Number(arrived) !== count) throw new Error(`only ${arrived} of ${count} rows reached the staging table`);
    return count;
  }

  async insert(
    table: string,
    columns: readonly { readonly name: string }[],
    values: readonly ReturnType<typeof boundValue>[],
    batches: AsyncIterable<Batch> | Iterable<Batch>,
    batchSize: number,
    fastLoad = "",
  ): Promise<number> {
    // Undeclared, a number is bound as FLOAT and a column of NULLs as VARCHAR.
    const declarations = values
      .map(({ declared }, index) => `{fn teradata_parameter(${index + 1},${declared})}`)
      .join("");
    const sql = `${fastLoad}${declarations}INSERT INTO ${table} (${columns.map(({ name }) => quoteIdentifier(name)).join(", ")}) VALUES (${columns.map(() => "?").join(", ")})`;
    let count = 0;
    await this.begin();
    for await (const batch of batches)
      count +=
        (
          await this.send({
            kind: "insert",
            sql,
            types: values.map(({ type }) => type),
            batch,
            batchSize,
            isFastLoad: fastLoad !== "",
          })
        ).count ?? 0;
    await this.end("COMMIT", fastLoad && count > 0 ? sql : undefined);
    return count;
  }

  async begin(): Promise<void> {
    if (this.inTransaction) await this.end("ROLLBACK");
    await this.send({ kind: "begin" });
    this.inTransaction = true;
  }

  async end(how: string, fastLoad?: string): Promise<void> {
    await this.send({ kind: "end", commit: how === "COMMIT", fastLoad });
    this.inTransaction = false;
  }

  /** A query band lasts until logoff, so an idle session goes back to being nobody's. */
  async setIdle(idle: boolean): Promise<void> {
    if (this.queryBand) await this.quick(idle ? "SET QUERY_BAND = NONE FOR SESSION" : this.queryBand);
  }

  async close(): Promise<void> {
    this.client.isAlive = false;
    this.worker.ref();
    this.worker.postMessage({ kind: "close" } satisfies Request);
    await Promise.race([this.exited, sleep(CLOSE_TIMEOUT_MS, undefined, { ref: false })]);
    this.worker.unref();
    this.client.lose("the connection is closed");
  }

  /** The `try` forms fall back to plain SQL for a table or statement that the protocol cannot handle. */
  private bulkEscapes(protocol: string, { sessions }: Transfer): string {
    return `{fn teradata_try_${protocol}}{fn teradata_sessions(${Number(sessions ?? this.url.parameters.sessions ?? DEFAULT_SESSIONS)})}`;
  }

  /** Outside a transaction, a request that was rolled back can simply be sent again. */
  private repeatable(request: Request): Promise<Reply> {
    return retrying(
      (error) => !this.inTransaction && isTransient(error),
      () => this.send(request),
    );
  }

  private async send(request: Request): Promise<Reply> {
    try {
      return await this.client.send(request);
    } catch (error) {
      this.isBroken ||= error instanceof WorkerError && error.code === "DRIVER";
      throw error;
    }
  }
}
