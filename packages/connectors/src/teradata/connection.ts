import { quoteIdentifier } from "@braid/parser";
import type { Dialect } from "@braid/planner";
import type { Batch } from "../columns/batch.js";
import { retrying } from "../common/attempts.js";
import type { LoadedColumn, Rows, Transfer, WriteRequest } from "../common/connector.js";
import type { Connection, NativeResult, StreamRequest, TextRow } from "../sql/driver/connection.js";
import type { ConnectRequest } from "../sql/driver/driver.js";
import type { Reply } from "../sql/workers/replies.js";
import { WorkerError, WorkerProcess } from "../sql/workers/worker-process.js";
import { type Binding, bindingOf } from "./binding.js";
import { teradataDialect } from "./dialect.js";
import { isTransient, unlessRefused } from "./errors.js";
import { queryBandSql, type TeradataUrl } from "./logon.js";
import type { Request } from "./messages.js";
import { catalogOf } from "./types.js";

const DEFAULT_SESSIONS = "5";
/** The driver never frees what it fetches, so its process ends once about this much has gone through it. */
const MOST_LEAKED_BYTES = 32 << 20;
const LEAK_PER_CELL = 16;
const LEAK_PER_REQUEST = 8 << 10;
/** No statement is there to time out while the pool changes a session's query band. */
const QUERY_BAND_TIMEOUT_MS = 10_000;
/** Time to cancel, roll back and log off. A driver that is blocked in a native call does none of them. */
const CLOSE_TIMEOUT_MS = 2000;
const STANDARD_ERROR = 2;
/** What the driver prints, such as the address for a logon by code, must not mix with a query's result. */
const DRIVER = {
  path: new URL("./teradata-worker.js", import.meta.url),
  noun: "the driver's process",
  output: STANDARD_ERROR,
};

export function isBulk({ bulk }: Transfer, url: TeradataUrl, protocol: "FASTEXPORT" | "FASTLOAD"): boolean {
  return bulk ?? url.type === protocol;
}

export class TeradataConnection implements Connection {
  dialect: Dialect = teradataDialect(true);
  private readonly driver: WorkerProcess<Request>;
  private proxyBand: string | undefined;
  private inTransaction = false;
  private isBroken = false;
  private leakedBytes = 0;

  constructor(
    private readonly url: TeradataUrl,
    system: string,
  ) {
    this.driver = new WorkerProcess(DRIVER, system);
  }

  async open(
    parameters: Record<string, string>,
    { logon, sessionInit, native, signal }: ConnectRequest,
  ): Promise<this> {
    const abandon = (): void => void this.close();
    signal?.addEventListener("abort", abandon);
    try {
      signal?.throwIfAborted();
      this.proxyBand = logon.proxyUser === undefined ? undefined : queryBandSql(logon.proxyUser);
      await this.send({ kind: "open", parameters });
      await (this.proxyBand ? this.quick(this.proxyBand) : unlessRefused(this.quick(queryBandSql())));
      // Releases before 16 lack this, and cannot hold the characters that need it.
      await unlessRefused(this.quick("SET SESSION CHARACTER SET UNICODE PASS THROUGH ON"));
      if (sessionInit) await this.execute(sessionInit);
      // Under any other collation text sorts differently from DuckDB's, so its order is then not pushed.
      if (!native && !(await unlessRefused(this.quick("SET SESSION COLLATION ASCII"))))
        this.dialect = teradataDialect(false);
      return this;
    } catch (error) {
      await this.close();
      throw error;
    } finally {
      signal?.removeEventListener("abort", abandon);
    }
  }

  get isAlive(): boolean {
    return this.driver.isAlive && !this.isBroken;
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
    const columns = request.columns.map(({ type, origin }) => ({ type, code: catalogOf(origin?.column)?.code ?? "" }));
    // Only the first reply is asked for again, since no row has left by then.
    return this.driver.stream(this.repeatable({ kind: "stream", sql, columns, batchRows }), {
      ...request,
      onBytes: (count) => {
        this.leakedBytes += count;
        request.onBytes(count);
      },
      sink: (batch) => {
        this.leakedBytes += batch.length * columns.length * LEAK_PER_CELL;
        return request.sink(batch);
      },
    });
  }

  /** Fills a staging table, in a transaction of its own as FastLoad needs. */
  async load(
    table: string,
    columns: readonly LoadedColumn[],
    rows: Rows,
    { transfer, batchSize }: WriteRequest,
  ): Promise<number> {
    const bindings = columns.map((column, index) => bindingOf(`c${index}`, column, catalogOf(column.stored)));
    const count = await this.insert(
      table,
      columns,
      bindings,
      rows.batches(bindings.map(({ sql }) => sql)),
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
    bindings: readonly Binding[],
    batches: AsyncIterable<Batch> | Iterable<Batch>,
    batchSize: number,
    fastLoad = "",
  ): Promise<number> {
    const declarations = bindings
      .map(({ declared }, index) => (declared ? `{fn teradata_parameter(${index + 1},${declared})}` : ""))
      .join("");
    const sql = `${fastLoad}${declarations}INSERT INTO ${table} (${columns.map(({ name }) => quoteIdentifier(name)).join(", ")}) VALUES (${columns.map(() => "?").join(", ")})`;
    const types = bindings.map(({ type }) => type);
    let count = 0;
    await this.send({ kind: "load", insert: { sql, types, batchSize, isFastLoad: fastLoad !== "" } });
    for await (const batch of batches) {
      await this.send({ kind: "rows", batch });
      count += batch.length;
    }
    await this.send({ kind: "loaded" });
    return count;
  }

  async begin(): Promise<void> {
    if (this.inTransaction) await this.end("ROLLBACK");
    await this.send({ kind: "begin" });
    this.inTransaction = true;
  }

  async end(how: string): Promise<void> {
    await this.send({ kind: "end", commit: how === "COMMIT" });
    this.inTransaction = false;
  }

  async setIdle(idle: boolean): Promise<void> {
    if (idle && this.leakedBytes > MOST_LEAKED_BYTES) throw new Error("the driver's process is due to be renewed");
    if (!this.proxyBand) return;
    // A query band lasts until logoff, so an idle session goes back to being nobody's.
    for (const sql of idle ? ["SET QUERY_BAND = NONE FOR SESSION", queryBandSql()] : [this.proxyBand])
      await this.driver.within(QUERY_BAND_TIMEOUT_MS, this.quick(sql));
  }

  close(): Promise<void> {
    const closing = this.driver.close((child) => child.send({ kind: "close" } satisfies Request, () => undefined));
    return this.driver.within(CLOSE_TIMEOUT_MS, closing);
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
    this.leakedBytes += LEAK_PER_REQUEST;
    try {
      return await this.driver.send(request);
    } catch (error) {
      this.isBroken ||= error instanceof WorkerError && error.code === "DRIVER";
      throw error;
    }
  }
}
