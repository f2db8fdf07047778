import { findByName } from "@braid/parser";
import type { SystemSettings, TableName, WriteRequest } from "../connector.js";
import { dropDrafts } from "../sql/drafts.js";
import type { Driver } from "../sql/driver.js";
import { SqlSystem } from "../sql/sql-system.js";
import { untilCommit } from "../sql/write-table.js";
import { parseSparkUrl } from "./address.js";
import { describe, describeQuery, type TableProperties, tableProperties, tablesSql } from "./catalog.js";
import { SparkConnection } from "./connection.js";
import { hiveDialect } from "./dialect.js";
import { isComputationError } from "./errors.js";
import { checkAtomic, HiveWrite } from "./hive-write.js";

export { MOST_UPLOADED_BYTES, type SparkConnection, sqlRelation } from "./connection.js";
export { engineDialect, GAVE_UP } from "./dialect.js";
export { SparkError } from "./errors.js";
export { fetchedColumn, jdbcRelation, jdbcWrite, misfitIn, stagedText } from "./jdbc.js";
export { heldAs, quote, targetColumn } from "./types.js";

/** A Spark cluster: the tables of its metastore, and sessions in which it is the engine. */
export class SparkSystem extends SqlSystem {
  constructor(
    settings: SystemSettings,
    driver: Driver,
    /** Its host and port. */
    readonly target: string,
  ) {
    super(settings, driver);
  }

  override async listTables(database: string, signal: AbortSignal): Promise<string[]> {
    const exact = findByName(database, await this.listDatabases(signal), String);
    if (exact === undefined) return [];
    const rows = await this.use({ signal, repeatable: true }, (connection) => connection.query(tablesSql(exact)));
    return rows.map(([, name]) => name ?? "").sort();
  }

  properties(name: TableName, signal: AbortSignal): Promise<TableProperties | undefined> {
    return this.use({ signal, repeatable: true }, (connection) => tableProperties(connection, name));
  }

  override write(request: WriteRequest): Promise<number> {
    return this.writeIn(this, request, () => Promise.resolve());
  }

  /** Writes from a session of `engine`, which is the same cluster, once `prepare` has made the views that the request reads. */
  async writeIn(
    engine: SparkSystem,
    request: WriteRequest,
    prepare: (connection: SparkConnection) => Promise<void>,
  ): Promise<number> {
    checkAtomic(request);
    const scratch = new Set<string>();
    try {
      return await untilCommit(request.signal, (signal, onCommit) =>
        engine.use({ signal }, async (connection) => {
          await prepare(connection as SparkConnection);
          const write = new HiveWrite(this, connection as SparkConnection, request, scratch, onCommit);
          return this.guarded(request, () => write.run());
        }),
      );
    } finally {
      await dropDrafts(this, scratch);
    }
  }

  /** A write here stores no receipt, and says so. */
  override hasReceipt(): Promise<boolean> {
    return Promise.resolve(false);
  }
}

export function open(settings: SystemSettings): SparkSystem {
  const address = parseSparkUrl(settings.url, settings.system);
  const driver: Driver = {
    capabilities: ["partitionFolders"],
    endpoint: undefined,
    secrets: address.secrets,
    usualDialect: hiveDialect,
    connect: ({ sessionInit, native }) => SparkConnection.open(address, sessionInit, native),
    isComputationError,
    databasesSql: "SHOW DATABASES",
    defaultDatabaseSql: "SELECT current_database()",
    tablesSql,
    describe,
    describeQuery,
    // A query is one job, which the cluster splits by itself.
    readsInBulk: () => true,
    hashBucket: (columns, count) => `PMOD(HASH(${columns.join(", ")}), ${count})`,
    remainder: (column, count) => `${column} % ${count}`,
    keyTables: { longestList: 20_000, plan: () => undefined },
  };
  return new SparkSystem(settings, driver, address.target);
}
