import { at, BraidError, type ErrorCode, findByName, messageOf } from "@braid/parser";
import { type Dialect, type Remote, withoutRules } from "@braid/planner";
import { SourceGaveUp } from "../columns/misfit.js";
import type {
  Capability,
  CatalogRequest,
  Connector,
  Logon,
  NewColumn,
  SourceTable,
  SystemSettings,
  TableName,
  WantedName,
  WriteRequest,
} from "../connector.js";
import { redact } from "../urls.js";
import type { Connection, Driver, KeyTable, NativeResult, StreamRequest } from "./driver.js";
import { Pool } from "./pool.js";
import { hasReceipt } from "./receipts.js";
import { SetupRefused } from "./refusals.js";
import { writeTable } from "./write-table.js";
import type { Writing } from "./writing.js";

export interface ReadRequest {
  /** One a connection. They run at once. */
  readonly partitions: readonly StreamRequest[];
  /** Made on each connection, and dropped afterwards. */
  readonly keyTables?: readonly KeyTable[];
  readonly native?: boolean;
  readonly signal: AbortSignal;
}

interface Use {
  readonly signal: AbortSignal;
  readonly count?: number;
  readonly forWriting?: boolean;
  /** The work is SQL that a user wrote, so it gets a new session with the server's own settings. */
  readonly native?: boolean | undefined;
  /** The work can be done again if a kept connection turns out to have been cut. */
  readonly repeatable?: boolean;
}

/** Resolves as `promise` does, unless `signal` aborts first. A value that comes too late goes to `discard`. */
function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal, discard: (late: T) => unknown): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener("abort", abort, { once: true });
    promise
      .then((value) => (signal.aborted ? discard(value) : resolve(value)), reject)
      .finally(() => signal.removeEventListener("abort", abort));
  });
}

async function dropKeyTables(connection: Connection, keyTables: readonly KeyTable[]): Promise<void> {
  try {
    for (const { table } of keyTables) await connection.execute(`DROP TABLE ${table}`);
  } catch {
    // They go with the session.
    await connection.close();
  }
}

export function qualifiedName({ database, table }: TableName, dialect: Dialect): string {
  return `${dialect.quote(database)}.${dialect.quote(table)}`;
}

/** A connector for any system that speaks SQL. */
export class SqlSystem implements Connector {
  readonly system: string;
  readonly capabilities: readonly Capability[];
  private readonly pool = new Pool(
    (forWriting) => this.connect(forWriting, false),
    () => this.reportReconnection(),
  );
  private readonly descriptions = new Map<string, { readonly signature: string; readonly table: SourceTable }>();
  private remote: Remote | undefined;
  private assumed: Remote | undefined;
  private throughJdbc: Remote | undefined;
  private logon: Promise<Logon> | undefined;
  private readonly secrets: (string | undefined)[];

  constructor(
    private readonly settings: SystemSettings,
    readonly driver: Driver,
  ) {
    this.system = settings.system;
    this.capabilities = [...driver.capabilities, "nativeDdl"];
    this.secrets = [...driver.secrets];
  }

  get writing(): Writing {
    if (this.driver.writing) return this.driver.writing;
    throw new BraidError("UNSUPPORTED", `${this.system} has no transactions.`, { system: this.system });
  }

  listDatabases(signal: AbortSignal): Promise<string[]> {
    return this.names(this.driver.databasesSql, signal);
  }

  async listTables(database: string, signal: AbortSignal): Promise<string[]> {
    const exact = findByName(database, await this.listDatabases(signal), String);
    return exact === undefined ? [] : this.names(this.driver.tablesSql(exact), signal);
  }

  /** A signature for each table, or none if the system has no cheap way to tell. It takes one round trip. */
  async signatures(names: readonly TableName[], signal: AbortSignal): Promise<(string | null)[]> {
    const { signaturesSql } = this.driver;
    if (!signaturesSql) return [];
    return this.use({ signal, repeatable: true }, async (connection) =>
      (await connection.query(signaturesSql(names, connection))).flat(),
    );
  }

  async describe(name: WantedName, request: CatalogRequest): Promise<SourceTable | undefined> {
    const { signature, label, textColumns, signal } = request;
    const key = JSON.stringify([name.database, name.table, label, [...textColumns]]);
    const known = this.descriptions.get(key);
    if (signature && known?.signature === signature) return known.table;
    const table = await this.use({ signal, repeatable: true }, (connection) =>
      this.describeOn(connection, name, request),
    );
    // The signature is of the name as it was spelled, so it says nothing of a table that was found ignoring case.
    if (signature && table && table.name.database === name.database && table.name.table === name.table)
      this.descriptions.set(key, { signature, table });
    return table;
  }

  async describeOn(
    connection: Connection,
    name: WantedName,
    request: CatalogRequest,
  ): Promise<SourceTable | undefined> {
    const found = await this.driver.describe(connection, await this.inDatabase(connection, name), request);
    return (
      found && {
        ...found,
        label: request.label,
        remote: this.remoteWith(connection.dialect),
        sql: qualifiedName(found.name, connection.dialect),
      }
    );
  }

  async inDatabase(connection: Connection, { database, table }: WantedName): Promise<TableName> {
    const found = database ?? (await connection.query(this.driver.defaultDatabaseSql))[0]?.[0];
    if (found) return { database: found, table };
    throw new BraidError(
      "UNKNOWN_DATASET",
      `${this.system} has no default database, so name the table as database.${table}.`,
      { system: this.system },
    );
  }

  /** The result of a query in the system's own SQL. As a table, its SQL is the query in brackets. */
  describeQuery(sql: string, request: CatalogRequest, native: boolean): Promise<SourceTable> {
    return this.use({ signal: request.signal, repeatable: true, native }, async (connection) => {
      const described = await this.driver.describeQuery(connection, sql, request);
      const table = {
        label: request.label,
        name: { database: "", table: sql },
        columns: described.columns,
        primaryKey: [],
      };
      return { ...table, remote: this.remoteWith(connection.dialect), sql: native ? described.sql : `(${sql}\n)` };
    });
  }

  /** A table as a catalog declares it, for planning with no connection. */
  assume(name: WantedName, label: string, columns: readonly NewColumn[]): SourceTable {
    this.assumed ??= this.restrict(this.driver.usualDialect);
    const { quote } = this.assumed.dialect;
    const sql = [name.database, name.table].flatMap((part) => (part === undefined ? [] : [quote(part)])).join(".");
    const stored = columns.map((column) => ({ ...column, nativeType: "" }));
    return {
      label,
      sql,
      name: { database: name.database ?? "", table: name.table },
      columns: stored,
      primaryKey: [],
      remote: this.assumed,
    };
  }

  /** Logs on, and returns the system as the planner sees it. */
  logOn(signal: AbortSignal): Promise<Remote> {
    return this.use({ signal, repeatable: true }, async (connection) => this.remoteWith(connection.dialect));
  }

  run(sql: string, signal: AbortSignal): Promise<NativeResult> {
    return this.use({ signal, native: true, forWriting: true }, (connection) => connection.run(sql));
  }

  read({ partitions, keyTables = [], native, signal }: ReadRequest): Promise<void> {
    return this.use({ signal, native, count: partitions.length }, async (_, connections) => {
      await Promise.all(connections.map((connection) => this.prepare(connection, keyTables)));
      const inTransaction = connections.length > 1 && this.driver.shareSnapshot !== undefined;
      if (inTransaction) await this.driver.shareSnapshot?.(connections);
      try {
        await Promise.all(connections.map((connection, index) => connection.stream(at(partitions, index))));
      } catch (error) {
        throw this.driver.isComputationError(error) ? this.gaveUp(error) : error;
      }
      if (inTransaction) await Promise.all(connections.map((connection) => connection.end("COMMIT")));
      await Promise.all(connections.map((connection) => dropKeyTables(connection, keyTables)));
    });
  }

  write(request: WriteRequest): Promise<number> {
    return writeTable(this, request);
  }

  async drop(table: SourceTable, signal: AbortSignal): Promise<void> {
    await this.use({ signal }, (connection) => connection.execute(`DROP TABLE ${table.sql}`));
  }

  hasReceipt(name: WantedName, token: string, signal: AbortSignal): Promise<boolean> {
    return this.use({ signal, forWriting: true, repeatable: true }, (connection) =>
      hasReceipt(this, connection, name, token, signal),
    );
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  /** Lends connections to `work`. If it fails or is cancelled they are closed, which stops it on the server too. */
  async use<T>(use: Use, work: (first: Connection, all: readonly Connection[]) => Promise<T>): Promise<T> {
    const { signal, count = 1, forWriting = false } = use;
    signal.throwIfAborted();
    const lease = async (): ReturnType<Pool["acquire"]> =>
      use.native ? { connection: await this.connect(forWriting, true), reused: false } : this.pool.acquire(forWriting);
    const acquire = (): ReturnType<Pool["acquire"]> =>
      unlessAborted(lease(), signal, ({ connection }) => connection.close());
    const attempts = await Promise.allSettled(Array.from({ length: count }, acquire));
    const leases = attempts.flatMap((attempt) => (attempt.status === "fulfilled" ? [attempt.value] : []));
    const connections = leases.map(({ connection }) => connection);
    const closeAll = (): Promise<unknown> => Promise.all(connections.map((connection) => connection.close()));
    try {
      for (const attempt of attempts) if (attempt.status === "rejected") throw attempt.reason;
      signal.throwIfAborted();
      const result = await unlessAborted(work(at(connections, 0), connections), signal, () => undefined);
      await (use.native ? closeAll() : Promise.all(connections.map((connection) => this.pool.release(connection))));
      return result;
    } catch (error) {
      const wasCut = leases.some(({ connection, reused }) => reused && !connection.isAlive);
      await closeAll();
      signal.throwIfAborted();
      if (wasCut) await this.pool.noteLoss();
      if (wasCut && use.repeatable) return this.use(use, work);
      throw this.failure(error, "SOURCE_FAILED", this.system);
    }
  }

  /** A connection of its own, for a snapshot or lock that must outlast other work. The caller closes it. */
  async hold(signal: AbortSignal): Promise<Connection> {
    signal.throwIfAborted();
    return unlessAborted(this.connect(false, false), signal, (late) => late.close());
  }

  /** Spark's options for reaching this system. They hold its password. */
  jdbcOptions(signal: AbortSignal): Promise<Record<string, string>> {
    return this.use({ signal, repeatable: true }, async (connection) => {
      const { jdbc } = this.driver;
      const request = { logon: (await this.logon) ?? {}, sessionInit: this.settings.sessionInit };
      const options = Object.entries({ driver: jdbc?.driverClass, ...jdbc?.options(request, connection) });
      return Object.fromEntries(options.filter((entry): entry is [string, string] => entry[1] !== undefined));
    });
  }

  /** Runs a step of a write, and reports its failure as the write's. */
  guarded<T>({ label }: WriteRequest, step: () => Promise<T>): Promise<T> {
    return step().catch((error: unknown) => {
      throw this.failure(error, "WRITE_FAILED", `Cannot write to ${label}`, label);
    });
  }

  withoutSecrets(text: string): string {
    return redact(text, this.secrets);
  }

  failure(error: unknown, code: ErrorCode, subject: string, dataset?: string): BraidError {
    if (error instanceof BraidError) return error;
    return new BraidError(code, `${subject}: ${this.withoutSecrets(messageOf(error))}`, {
      system: this.system,
      dataset,
    });
  }

  gaveUp(error: unknown): SourceGaveUp {
    return new SourceGaveUp("SOURCE_FAILED", this.failure(error, "SOURCE_FAILED", this.system).message, {
      system: this.system,
    });
  }

  private async connect(forWriting: boolean, native: boolean): Promise<Connection> {
    const { endpoint } = this.driver;
    try {
      this.logon ??= endpoint ? this.settings.logon(endpoint) : Promise.resolve({});
      const logon = await this.logon;
      if (!this.secrets.includes(logon.password)) this.secrets.push(logon.password);
      return await this.driver.connect({ logon, forWriting, native, sessionInit: this.settings.sessionInit });
    } catch (error) {
      // The password may have been changed or renewed by the next attempt.
      this.logon = undefined;
      throw this.failure(error, "CONNECTION_FAILED", `Cannot connect to ${this.system}`);
    }
  }

  /** Settings and views live in Braid, so all that a server's session holds is what `sessionInitStatement` made. */
  private reportReconnection(): void {
    const state = this.settings.sessionInit
      ? "The old session's state on the server is lost, and sessionInitStatement has run again."
      : "Settings and views are kept.";
    this.settings.notify(`The connection to ${this.system} was dropped, and Braid has reconnected. ${state}`);
  }

  private remoteWith(dialect: Dialect): Remote {
    this.remote ??= this.restrict(dialect);
    return this.remote;
  }

  /** The system as the planner must see it when a cluster's executors are to read it. */
  get remoteForJdbc(): Remote | undefined {
    const dialect = this.driver.jdbc?.dialect;
    this.throughJdbc ??= dialect && this.restrict(dialect);
    return this.throughJdbc;
  }

  private restrict(dialect: Dialect): Remote {
    return { system: this.system, dialect: withoutRules(dialect, this.settings.disabledRules) };
  }

  private async prepare(connection: Connection, keyTables: readonly KeyTable[]): Promise<void> {
    try {
      for (const table of keyTables) await table.create(connection);
    } catch (error) {
      throw new SetupRefused("SOURCE_FAILED", this.failure(error, "SOURCE_FAILED", this.system).message, {
        system: this.system,
      });
    }
  }

  private async names(sql: string, signal: AbortSignal): Promise<string[]> {
    const rows = await this.use({ signal, repeatable: true }, (connection) => connection.query(sql));
    return rows.map(([name]) => name ?? "").sort();
  }
}
