import { existsSync } from "node:fs";
import { BraidError } from "@braid/parser";
import type { Connector, DescribeRequest, SourceTable, SystemSettings, TableName } from "../connector.js";
import { type Driver, type Slice, slicesBetween } from "../sql/driver.js";
import { SqlSystem } from "../sql/sql-system.js";
import { parsePathUrl } from "../urls.js";
import { DATABASES_SQL, describe, type SqliteTable, TABLES_SQL } from "./catalog.js";
import { SqliteConnection, SqliteError } from "./connection.js";
import { declare, targetColumn } from "./types.js";

function physicalSlices(table: SourceTable, count: number): Slice[] | undefined {
  const [first, last] = (table as SourceTable & SqliteTable).rowIds ?? [0n, 0n];
  const slices = Math.min(count, Number(last - first));
  if (slices < 2) return undefined;
  const bound = (index: number): string => String(first + ((last - first + 1n) * BigInt(index + 1)) / BigInt(slices));
  return slicesBetween(
    "_rowid_",
    Array.from({ length: slices - 1 }, (_, index) => bound(index)),
  );
}

/** A file that does not exist yet has no tables, and the first write makes it. */
class SqliteSystem extends SqlSystem {
  constructor(
    system: string,
    driver: Driver,
    private readonly path: string,
  ) {
    super(system, driver);
  }

  override async describe(name: TableName, request: DescribeRequest): Promise<SourceTable | undefined> {
    return existsSync(this.path) ? super.describe(name, request) : undefined;
  }
}

export function open(settings: SystemSettings): Connector {
  const { system } = settings;
  const path = parsePathUrl(settings);
  if (path.endsWith(":memory:"))
    throw new BraidError(
      "INVALID_CONFIG",
      `${system} must be a file: each connection would get its own :memory: database.`,
      { system },
    );
  const driver: Driver = {
    secrets: [],
    connect: async ({ forWriting }) => {
      if (!forWriting && !existsSync(path)) throw new Error(`there is no file ${path}`);
      return SqliteConnection.open(path, forWriting, system);
    },
    isComputationError: (error) =>
      error instanceof SqliteError && /^(BRAID_GAVE_UP|SQLITE_ERROR|SQLITE_TOOBIG)$/.test(error.detail.code),
    databasesSql: DATABASES_SQL,
    tablesSql: () => TABLES_SQL,
    describe,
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
      create: (name) => ({
        table: `temp.${name}`,
        sql: `CREATE TEMPORARY TABLE ${name} (k PRIMARY KEY) WITHOUT ROWID`,
      }),
    },
    declare,
    target: targetColumn,
    transactionalDdl: true,
    begin: "BEGIN IMMEDIATE",
  };
  return new SqliteSystem(system, driver, path);
}
