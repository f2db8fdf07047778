import { at, BraidError, findByName } from "@braid/parser";
import { type Dialect, type Remote, withoutRules } from "@braid/planner";
import type {
  Capability,
  CatalogRequest,
  Connector,
  NewColumn,
  SourceTable,
  SystemSettings,
  TableName,
  WantedName,
  WriteRequest,
} from "../common/connector.js";
import type { Connection, NativeResult, StreamRequest } from "./driver/connection.js";
import type { Driver, KeyTable } from "./driver/driver.js";
import { qualifiedName } from "./driver/statements.js";
import { Refused, SetupRefused } from "./sessions/refusals.js";
import { Sessions } from "./sessions/sessions.js";
import { hasReceipt } from "./writing/receipts.js";
import { writeTable } from "./writing/write-table.js";

export interface ReadRequest {
  /** One a connection. They run at once. */
  readonly partitions: readonly StreamRequest[];
  /** Made on each connection, and dropped afterwards. */
  readonly keyTables?: readonly KeyTable[];
  readonly native?: boolean;
  readonly signal: AbortSignal;
}

async function dropKeyTables(connection: Connection, keyTables: readonly KeyTable[]): Promise<void> {
  try {
    for (const { table } of keyTables) await connection.execute(`DROP TABLE ${table}`);
  } catch {
    // They go with the session.
    await connection.close();
  }
}

/** A connector for any system that speaks SQL. */
export class SqlSystem extends Sessions implements Connector {
  readonly capabilities: readonly Capability[];
  private readonly descriptions = new Map<string, { readonly signature: string; readonly table: SourceTable }>();
  private remote: Remote | undefined;
  private assumed: Remote | undefined;
  private throughJdbc: Remote | undefined;

  constructor(settings: SystemSettings, driver: Driver) {
    super(settings, driver);
    this.capabilities = [...driver.capabilities, "nativeDdl"];
  }

  listDatabases(signal: AbortSignal): Promise<string[]> {
    return this.names(this.driver.databasesSql, signal);
  }

  async listTables(database: string, signal: AbortSignal): Promise<string[]> {
    const exact = findByName(database, await this.listDatabases(signal), String);
    return exact === undefined ? [] : this.names(this.driver.tablesSql(exact), signal, this.driver.tableNameIn);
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
    const { driver } = this;
    const [outside, inside] = driver.keyTables.endWithTransaction ? [[], keyTables] : [keyTables, []];
    return this.use({ signal, native, count: partitions.length }, async (_, connections) => {
      await Promise.all(connections.map((connection) => this.prepare(connection, outside)));
      const inTransaction = driver.shareSnapshot !== undefined && (connections.length > 1 || inside.length > 0);
      if (inTransaction) await driver.shareSnapshot?.(connections);
      await Promise.all(connections.map((connection) => this.prepare(connection, inside)));
      await Promise.all(
        connections.map(async (connection, index) => {
          await this.stream(connection, at(partitions, index));
          // One that waited for the others would be idle in its transaction, for which servers cut sessions.
          if (inTransaction) await connection.end("COMMIT");
          await dropKeyTables(connection, outside);
        }),
      );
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
      const { driver } = this;
      // Going without the keys reads more, which is no answer to a full disk or a cancelled statement.
      throw driver.isRefusal?.(error) || driver.isComputationError(error) ? this.failureAs(SetupRefused, error) : error;
    }
  }

  private async stream(connection: Connection, request: StreamRequest): Promise<void> {
    const sink: StreamRequest["sink"] = (batch) => {
      const waiting = request.sink(batch);
      if (waiting) this.pool.stall(connection, waiting);
      return waiting;
    };
    try {
      await connection.stream({ ...request, sink });
    } catch (error) {
      if (this.driver.isRefusal?.(error)) throw this.failureAs(Refused, error);
      throw this.driver.isComputationError(error) ? this.gaveUp(error) : error;
    }
  }

  private async names(
    sql: string,
    signal: AbortSignal,
    nameIn: Driver["tableNameIn"] = ([name]) => name ?? "",
  ): Promise<string[]> {
    const rows = await this.use({ signal, repeatable: true }, (connection) => connection.query(sql));
    return rows.flatMap((row) => nameIn(row) ?? []).sort();
  }
}
