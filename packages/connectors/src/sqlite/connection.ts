import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { at, quoteIdentifier } from "@braid/parser";
import { byteLengthOf } from "../columns/batch.js";
import { misfitError } from "../columns/misfit.js";
import type { Rows } from "../connector.js";
import type { Connection, LoadedColumn, StreamRequest, TextRow } from "../sql/driver.js";
import { sqliteDialect } from "./dialect.js";
import type { Reply, Request } from "./messages.js";
import { storedValue } from "./types.js";

export class SqliteError extends Error {
  constructor(readonly detail: NonNullable<Reply["error"]>) {
    super(detail.message);
  }
}

export class SqliteConnection implements Connection {
  isAlive = true;
  readonly dialect = sqliteDialect;
  private readonly worker: ChildProcess;
  private readonly exited: Promise<unknown>;
  private readonly waiting: ((reply: Reply) => void)[] = [];

  private constructor(private readonly system: string) {
    this.worker = fork(new URL("./sqlite-worker.js", import.meta.url), {
      serialization: "advanced",
      execArgv: [],
      stdio: ["ignore", "ignore", "inherit", "ipc"],
    });
    this.worker.on("message", (reply: Reply) => {
      this.waiting.shift()?.(reply);
      this.keepProcessAlive(this.waiting.length > 0 || !this.isAlive);
    });
    const lose = (): void => {
      this.isAlive = false;
      for (const settle of this.waiting.splice(0))
        settle({ error: { message: "the SQLite process has stopped", code: "" } });
    };
    this.exited = once(this.worker, "exit").then(lose, lose);
  }

  static async open(path: string, create: boolean, system: string): Promise<SqliteConnection> {
    const opened = new SqliteConnection(system);
    try {
      await opened.send({ kind: "open", path, create });
      return opened;
    } catch (error) {
      await opened.close();
      throw error;
    }
  }

  async query(sql: string): Promise<TextRow[]> {
    return (await this.send({ kind: "query", sql })).rows ?? [];
  }

  async execute(sql: string): Promise<number> {
    return (await this.send({ kind: "execute", sql })).count ?? 0;
  }

  async stream({ sql, columns, batchRows, sink, onBytes }: StreamRequest): Promise<void> {
    const streamed = columns.map(({ type, origin }) => ({ type, asStored: origin !== undefined }));
    try {
      let next: Promise<Reply> | undefined = this.send({ kind: "stream", sql, columns: streamed, batchRows });
      while (next) {
        const { batch, done }: Reply = await next;
        // The worker makes the next batch while this one is taken.
        next = done ? undefined : this.send({ kind: "next" });
        next?.catch(() => undefined);
        if (!batch) continue;
        onBytes(byteLengthOf(batch.vectors));
        await sink(batch);
      }
    } catch (error) {
      if (!(error instanceof SqliteError) || error.detail.misfitColumn === undefined) throw error;
      throw misfitError(at(columns, error.detail.misfitColumn), error.message, this.system);
    }
  }

  async load(table: string, columns: readonly LoadedColumn[], rows: Rows): Promise<number> {
    const values = columns.map(({ type, stored }, index) =>
      storedValue(`c${index}`, { type, exposedType: stored.exposedType }),
    );
    // OR ABORT overrides a table's own ON CONFLICT IGNORE or REPLACE, which would drop rows.
    const sql = `INSERT OR ABORT INTO ${table} (${columns.map(({ name }) => quoteIdentifier(name)).join(", ")}) VALUES (${columns.map(() => "?").join(", ")})`;
    let count = 0;
    for await (const batch of rows.batches(values.map((value) => value.sql))) {
      count += (await this.send({ kind: "insert", sql, types: values.map(({ type }) => type), batch })).count ?? 0;
    }
    return count;
  }

  setIdle(): void {
    // The worker keeps the process alive only while a reply is awaited, so an unread result does not either.
  }

  async close(): Promise<void> {
    this.isAlive = false;
    this.keepProcessAlive(true);
    // A killed writer's journal is rolled back by the next to open the file.
    if (this.waiting.length > 0) this.worker.kill("SIGKILL");
    else if (this.worker.connected) this.worker.disconnect();
    await this.exited;
  }

  private keepProcessAlive(keep: boolean): void {
    for (const handle of [this.worker, this.worker.channel]) {
      if (keep) handle?.ref();
      else handle?.unref();
    }
  }

  private async send(request: Request): Promise<Reply> {
    if (!this.isAlive) throw new Error("the connection is closed");
    const reply = await new Promise<Reply>((resolve) => {
      this.waiting.push(resolve);
      this.keepProcessAlive(true);
      this.worker.send(request, () => undefined);
    });
    if (reply.error) throw new SqliteError(reply.error);
    return reply;
  }
}
