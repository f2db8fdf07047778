import { at } from "@braid/parser";
import pg from "pg";
import type { Connector, SourceTable, SystemSettings } from "../connector.js";
import { type Connection, type Driver, type Slice, slicesBetween } from "../sql/driver.js";
import { SqlSystem } from "../sql/sql-system.js";
import { parseServerUrl } from "../urls.js";
import { DATABASES_SQL, describe, PAGE_BYTES, type PostgresTable, tablesSql, textLiteral } from "./catalog.js";
import { PostgresConnection } from "./connection.js";
import { targetColumn } from "./copy-in.js";
import { declare, TYPE_NAMES } from "./types.js";

const CONNECT_TIMEOUT_SECONDS = 30;
const BEGIN_READING = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
/** Data exceptions, statements past a limit, features and syntax that the server lacks, and subqueries with several rows. */
const COMPUTATION_ERRORS = /^(22|54|0A|21|42(?!501|P01|703))/;

async function shareSnapshot(connections: readonly Connection[]): Promise<void> {
  const [snapshot] = at(await at(connections, 0).query(`${BEGIN_READING}; SELECT pg_export_snapshot()`), 0);
  const adopt = `${BEGIN_READING}; SET TRANSACTION SNAPSHOT ${textLiteral(snapshot ?? "")}`;
  await Promise.all(connections.slice(1).map((connection) => connection.execute(adopt)));
}

function physicalSlices(table: SourceTable, count: number): Slice[] | undefined {
  const pages = Math.floor((table.bytes ?? 0) / PAGE_BYTES);
  const slices = Math.min(count, pages);
  if (!(table as SourceTable & PostgresTable).isHeap || slices < 2) return undefined;
  const firstPage = (index: number): number => Math.floor((pages * (index + 1)) / slices);
  return slicesBetween(
    "ctid",
    Array.from({ length: slices - 1 }, (_, index) => `'(${firstPage(index)},0)'::tid`),
  );
}

export function open(settings: SystemSettings): Connector {
  const { url, host, password } = parseServerUrl(settings);
  const config: pg.ClientConfig = {
    connectionString: host === undefined ? settings.url : url.href,
    fallback_application_name: "braid",
    connectionTimeoutMillis: 1000 * Number(url.searchParams.get("connect_timeout") ?? CONNECT_TIMEOUT_SECONDS),
    keepAlive: true,
  };
  const driver: Driver = {
    secrets: [password, url.password, process.env.PGPASSWORD],
    connect: () => PostgresConnection.open(config, settings.system),
    isComputationError: (error) => error instanceof pg.DatabaseError && COMPUTATION_ERRORS.test(error.code ?? ""),
    databasesSql: DATABASES_SQL,
    tablesSql,
    describe,
    shareSnapshot,
    physicalSlices,
    hashBucket: (columns, count) => `(hashtext(CAST(ROW(${columns.join(", ")}) AS text)) & 2147483647) % ${count}`,
    remainder: (column, count) => `${column} % ${count}`,
    keyTables: {
      longestList: 100_000,
      create: (name, type) => ({
        table: `pg_temp.${name}`,
        sql: `CREATE TEMPORARY TABLE ${name} (k ${TYPE_NAMES[type.id]})`,
      }),
      finish: (table) => `ANALYZE ${table}`,
    },
    declare,
    target: targetColumn,
    transactionalDdl: true,
    begin: "BEGIN",
  };
  return new SqlSystem(settings.system, driver);
}
