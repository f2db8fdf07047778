import { quoteIdentifier } from "@braid/parser";
import type { LoadedColumn, Rows, SourceTable } from "../common/connector.js";
import type { Connection, NativeResult, StreamRequest, TextRow } from "../sql/driver/connection.js";
import type { ConnectRequest } from "../sql/driver/driver.js";
import { WorkerProcess } from "../sql/workers/worker-process.js";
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
  private readonly worker: WorkerProcess<Request>;

  private constructor(system: string) {
    const path = new URL("./sqlite-worker.js", import.meta.url);
    this.worker = new WorkerProcess({ path, noun: "the SQLite process", output: "ignore" }, system);
  }

  static async open(
    path: string,
    { forWriting, sessionInit }: ConnectRequest,
    system: string,
  ): Promise<SqliteConnection> {
    const opened = new SqliteConnection(system);
    try {
      await opened.worker.send({ kind: "open", path, create: forWriting });
      if (sessionInit) await opened.run(sessionInit);
      return opened;
    } catch (error) {
      await opened.close();
      throw error;
    }
  }

  get isAlive(): boolean {
    return this.worker.isAlive;
  }

  async run(sql: string): Promise<NativeResult & { readonly rows: TextRow[] }> {
    const { names = [], rows = [], count = 0 } = await this.worker.send({ kind: "run", sql });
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
    return this.worker.stream(
      this.worker.send({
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
        (await this.worker.send({ kind: "insert", sql, types: values.map(({ type }) => type), batch })).count ?? 0;
    }
    return count;
  }

  close(): Promise<void> {
    // A killed writer's journal is rolled back by the next to open the file.
    return this.worker.close((child) =>
      this.worker.isBusy ? child.kill("SIGKILL") : child.connected && child.disconnect(),
    );
  }
}
