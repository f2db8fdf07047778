import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { quoteIdentifier } from "@braid/parser";
import type { LoadedColumn, Rows, SourceTable } from "../common/connector.js";
import type { Connection, NativeResult, StreamRequest, TextRow } from "../sql/driver/connection.js";
import type { ConnectRequest } from "../sql/driver/driver.js";
import { WorkerClient } from "../sql/workers/client.js";
import type { Reply } from "../sql/workers/replies.js";
import { sqliteDialect } from "./dialect.js";
import type { Request, TableScan } from "./messages.js";
import { RESOLVES_CONFLICTS } from "./structure.js";
import { storedValue } from "./types.js";

/** Overrides a table's own ON CONFLICT, which would drop rows. It overrides its triggers' too, so it is used only then. */
export function orAbort(resolvesConflicts: boolean): string {
  return resolvesConflicts ? " OR ABORT" : "";
}

export function insertInto(table: string, columns: string, resolvesConflicts: boolean): string {
  return `INSERT${orAbort(resolvesConflicts)} INTO ${table} (${columns})`;
}

function tableScan({ scan, columns }: StreamRequest): TableScan | undefined {
  const bounds = scan?.slice ? scan.slice.bounds : [];
  const stored = columns.flatMap(({ origin }) => origin?.column ?? []);
  if (!scan || !bounds || stored.length === 0 || stored.length < columns.length) return undefined;
  const [from, to] = bounds.map((bound) => (bound === undefined ? undefined : BigInt(bound)));
  return {
    table: (scan.table as SourceTable).name.table,
    columns: stored.map(({ name, nativeType }) => ({ name, isPadded: nativeType === "char" })),
    rowIds: [from, to],
  };
}

export class SqliteConnection implements Connection {
  readonly dialect = sqliteDialect;
  private readonly worker: ChildProcess;
  private readonly client: WorkerClient<Request>;
  private readonly exited: Promise<unknown>;

  private constructor(system: string) {
    this.worker = fork(new URL("./sqlite-worker.js", import.meta.url), {
      serialization: "advanced",
      execArgv: [],
      stdio: ["ignore", "ignore", "inherit", "ipc"],
    });
    this.client = new WorkerClient(
      {
        post: (request) => this.worker.send(request, () => undefined),
        keepProcessAlive: (keep) => this.keepProcessAlive(keep),
      },
      system,
    );
    this.worker.on("message", (reply: Reply) => this.client.deliver(reply));
    const lose = (): void => this.client.lose("the SQLite process has stopped");
    this.exited = once(this.worker, "exit").then(lose, lose);
  }

  static async open(
    path: string,
    { forWriting, sessionInit }: ConnectRequest,
    system: string,
  ): Promise<SqliteConnection> {
    const opened = new SqliteConnection(system);
    try {
      await opened.client.send({ kind: "open", path, create: forWriting });
      if (sessionInit) await opened.run(sessionInit);
      return opened;
    } catch (error) {
      await opened.close();
      throw error;
    }
  }

  get isAlive(): boolean {
    return this.client.isAlive;
  }

  async run(sql: string): Promise<NativeResult & { readonly rows: TextRow[] }> {
    const { names = [], rows = [], count = 0 } = await this.client.send({ kind: "run", sql });
    return { names, rows, count };
  }

  async query(sql: string): Promise<TextRow[]> {
    return (await this.run(sql)).rows;
  }

  async execute(sql: string): Promise<number> {
    return (await this.run(sql)).count;
  }

  async begin(): Promise<void> {
    await this.run("BEGIN IMMEDIATE");
  }

  async end(how: string): Promise<void> {
    await this.run(how);
  }

  stream(request: StreamRequest): Promise<void> {
    const columns = request.columns.map(({ type, origin }) => ({ type, asStored: origin !== undefined }));
    return this.client.stream(
      this.client.send({
        kind: "stream",
        sql: request.sql,
        columns,
        batchRows: request.batchRows,
        scan: tableScan(request),
      }),
      request,
    );
  }

  async load(table: string, columns: readonly LoadedColumn[], rows: Rows): Promise<number> {
    const values = columns.map(({ type, stored }, index) =>
      storedValue(`c${index}`, { type, exposedType: stored.exposedType }),
    );
    const resolving = await this.query(
      `SELECT name FROM sqlite_schema WHERE type = 'table' AND (${RESOLVES_CONFLICTS})`,
    );
    const resolvesConflicts = resolving.some(([name]) => table.endsWith(`.${quoteIdentifier(name ?? "")}`));
    const sql = `${insertInto(table, columns.map(({ name }) => quoteIdentifier(name)).join(", "), resolvesConflicts)} VALUES (${columns.map(() => "?").join(", ")})`;
    let count = 0;
    for await (const batch of rows.batches(values.map((value) => value.sql))) {
      count +=
        (await this.client.send({ kind: "insert", sql, types: values.map(({ type }) => type), batch })).count ?? 0;
    }
    return count;
  }

  setIdle(): void {
    // The client keeps the process alive only while it awaits a reply.
  }

  async close(): Promise<void> {
    this.client.isAlive = false;
    this.keepProcessAlive(true);
    // A killed writer's journal is rolled back by the next to open the file.
    if (this.client.isBusy) this.worker.kill("SIGKILL");
    else if (this.worker.connected) this.worker.disconnect();
    await this.exited;
  }

  private keepProcessAlive(keep: boolean): void {
    for (const handle of [this.worker, this.worker.channel]) {
      if (keep) handle?.ref();
      else handle?.unref();
    }
  }
}
