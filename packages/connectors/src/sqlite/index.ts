import { existsSync } from "node:fs";
import type { CatalogRequest, Connector, SourceTable, SystemSettings, WantedName } from "../common/connector.js";
import { type Driver, type Slice, slicesBy } from "../sql/driver/driver.js";
import { filledByInserts } from "../sql/driver/statements.js";
import { SqlSystem } from "../sql/sql-system.js";
import { WorkerError } from "../sql/workers/worker-process.js";
import { DATABASES_SQL, describe, describeQuery, type SqliteTable, TABLES_SQL } from "./catalog.js";
import { SqliteConnection } from "./connection.js";
import { sqliteDialect } from "./dialect.js";
import { sqliteFile } from "./url.js";
import { WRITING } from "./writing.js";

function physicalSlices(table: SourceTable, count: number): Slice[] | undefined {
  const [first, last] = (table as SourceTable & SqliteTable).rowIds ?? [0n, 0n];
  const slices = Math.min(count, Number(last - first));
  return slicesBy("_rowid_", slices, (index) => String(first + ((last - first + 1n) * BigInt(index)) / BigInt(slices)));
}

/** A file that does not exist yet has no tables, and the first write makes it. */
class SqliteSystem extends SqlSystem {
  constructor(
    settings: SystemSettings,
    driver: Driver,
    private readonly path: string,
  ) {
    super(settings, driver);
  }

  override async describe(name: WantedName, request: CatalogRequest): Promise<SourceTable | undefined> {
    return existsSync(this.path) ? super.describe(name, request) : undefined;
  }
}

export function open(settings: SystemSettings): Connector {
  const { system } = settings;
  const { path, mode } = sqliteFile(settings);
  const driver: Driver = {
    capabilities: ["cascade"],
    endpoint: undefined,
    secrets: [],
    usualDialect: sqliteDialect,
    connect: async (request) => {
      if ((!request.forWriting || mode !== "rwc") && !existsSync(path)) throw new Error(`there is no file ${path}`);
      const connection = await SqliteConnection.open(path, request, system);
      if (mode === "ro") await connection.execute("PRAGMA query_only = ON");
      return connection;
    },
    isComputationError: (error) =>
      error instanceof WorkerError && /^(BRAID_GAVE_UP|SQLITE_ERROR|SQLITE_TOOBIG)$/.test(error.code),
    isRefusal: (error) => error instanceof WorkerError && /^SQLITE_(READONLY|CANTOPEN|PERM)/.test(error.code),
    databasesSql: DATABASES_SQL,
    defaultDatabaseSql: DATABASES_SQL,
    tablesSql: () => TABLES_SQL,
    describe,
    describeQuery,
    // Outside WAL mode the first reader's lock keeps writers out until the last reader is done.
    shareSnapshot: async (connections) => {
      await Promise.all(connections.map((connection) => connection.execute("BEGIN")));
      await Promise.all(connections.map((connection) => connection.query("SELECT 1 FROM sqlite_schema LIMIT 1")));
    },
    physicalSlices,
    hashBucket: (columns, count) =>
      `braid_hash(${columns.map((column) => `quote(${column})`).join(" || ")}) % ${count}`,
    remainder: (column, count) => `${column} % ${count}`,
    keyTables: {
      longestList: 50_000,
      plan: filledByInserts((name) => [`CREATE TEMPORARY TABLE ${name} (k PRIMARY KEY) WITHOUT ROWID`]),
    },
    writing: WRITING,
  };
  return new SqliteSystem(settings, driver, path);
}
