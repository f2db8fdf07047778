import type {
  CatalogRequest,
  SourceTable,
  SystemSettings,
  TableName,
  WantedName,
  WriteRequest,
} from "../common/connector.js";
import type { Driver } from "../sql/driver/driver.js";
import { SqlSystem } from "../sql/sql-system.js";
import { findDatabase } from "../sql/writing/target-system.js";
import { parseSparkUrl } from "./address.js";
import {
  describe,
  describeQuery,
  inLowerCase,
  type TableProperties,
  tableNameIn,
  tableProperties,
  tablesSql,
} from "./catalog.js";
import { SparkClient } from "./client.js";
import { SparkConnection } from "./connection.js";
import { hiveDialect } from "./dialect.js";
import { isComputationError, unlessMissing } from "./errors.js";
import { prefixOf, tablesLike } from "./hive-names.js";
import { withTurn } from "./hive-session.js";
import { HiveWrite } from "./hive-write.js";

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
    private readonly clients: ReadonlySet<SparkClient>,
  ) {
    super(settings, driver);
  }

  properties(name: TableName, signal: AbortSignal): Promise<TableProperties | undefined> {
    return this.use({ signal, repeatable: true }, (connection) => tableProperties(connection, name));
  }

  /** A table may be missing only because it is between two renames, or because the cluster stopped there. */
  override async describe(name: WantedName, request: CatalogRequest): Promise<SourceTable | undefined> {
    const found = await super.describe(name, request);
    if (found) return found;
    const { signal, label } = request;
    const [exact, signs] = await this.use({ signal, repeatable: true }, async (connection) => {
      const exact = inLowerCase(await this.inDatabase(connection, name));
      const pattern = `${/^\w+$/.test(exact.table) ? `${exact.table}|` : ""}${prefixOf("replaced", exact)}*`;
      return [exact, await unlessMissing(tablesLike(connection as SparkConnection, exact, pattern))] as const;
    });
    if (!signs?.length) return undefined;
    if (!signs.includes(exact.table))
      await withTurn(this, { signal, label, notify: this.settings.notify }, async (_, turnAt) => turnAt(exact).begin());
    return super.describe(name, request);
  }

  /** A table that is still in a draft's folder goes back first, or its own folder would be left behind. */
  override drop(table: SourceTable, signal: AbortSignal): Promise<void> {
    return withTurn(this, { signal, label: table.label, notify: this.settings.notify }, async (connection, turnAt) => {
      await turnAt(table.name).begin();
      await connection.execute(`DROP TABLE ${table.sql}`);
    });
  }

  override write(request: WriteRequest): Promise<number> {
    return this.writeIn(this, request, () => Promise.resolve());
  }

  /** Writes from a session of `engine`, which is the same cluster, once `prepare` has made the views that the request reads. */
  writeIn(
    engine: SparkSystem,
    request: WriteRequest,
    prepare: (connection: SparkConnection) => Promise<void>,
  ): Promise<number> {
    return withTurn(engine, request, async (connection, turnAt) => {
      await prepare(connection);
      return this.guarded(request, async () => {
        const name = request.existing?.name ?? inLowerCase(await findDatabase(this, connection, request));
        return new HiveWrite(this, connection, request, turnAt(name)).run();
      });
    });
  }

  /** Also ends the sessions that are not in the pool, such as one that is still waiting to log on. */
  override async close(): Promise<void> {
    await super.close();
    await Promise.all([...this.clients].map((client) => client.close(true)));
  }

  /** A write here stores no receipt, and says so. */
  override hasReceipt(): Promise<boolean> {
    return Promise.resolve(false);
  }
}

export function open(settings: SystemSettings): SparkSystem {
  const address = parseSparkUrl(settings.url, settings.system);
  const clients = new Set<SparkClient>();
  const newClient = (): SparkClient => {
    const client = new SparkClient(address);
    clients.add(client);
    client.closed.addEventListener("abort", () => clients.delete(client));
    return client;
  };
  const driver: Driver = {
    capabilities: ["partitionFolders"],
    endpoint: undefined,
    secrets: address.secrets,
    usualDialect: hiveDialect,
    connect: ({ sessionInit, native }) => SparkConnection.open(newClient(), sessionInit, native),
    isComputationError,
    databasesSql: "SHOW DATABASES",
    defaultDatabaseSql: "SELECT current_database()",
    tablesSql,
    tableNameIn,
    describe,
    describeQuery,
    // A query is one job, which the cluster splits by itself.
    readsInBulk: () => true,
    hashBucket: (columns, count) => `PMOD(HASH(${columns.join(", ")}), ${count})`,
    remainder: (column, count) => `${column} % ${count}`,
    keyTables: { longestList: 20_000, plan: () => undefined },
  };
  return new SparkSystem(settings, driver, address.target, clients);
}
