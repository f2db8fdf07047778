import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { BraidError } from "@braid/parser";
import type { ConnectionOptions } from "mysql2";
import type { Connector, SystemSettings } from "../connector.js";
import type { Driver } from "../sql/driver.js";
import { SqlSystem } from "../sql/sql-system.js";
import { parseServerUrl } from "../urls.js";
import { DATABASES_SQL, describe, tablesSql } from "./catalog.js";
import { MySqlConnection } from "./connection.js";
import { declare, targetColumn } from "./types.js";

const CONNECT_TIMEOUT_MS = 30_000;
const LONGEST_INDEXED_TEXT = 700;
/** Errors of access, of a missing table or column, and of a query that was stopped. Any other is about the query. */
const ACCESS_ERRORS = [1044, 1045, 1049, 1053, 1142, 1143, 1146, 1205, 1213, 1317, 1356, 1927, 1969, 3024];

/** TLS as Connector/J's `sslMode` and `useSSL` ask for it. */
function tls({ searchParams }: URL, { system, baseDirectory }: SystemSettings): ConnectionOptions["ssl"] {
  const option = (name: string): string | undefined =>
    [...searchParams].find(([key]) => key.replace("-", "").toLowerCase() === name)?.[1];
  const implied =
    option("usessl") !== "true" ? "DISABLED" : option("verifyservercertificate") === "true" ? "VERIFY_CA" : "REQUIRED";
  const mode = (option("sslmode") ?? implied).toUpperCase().replace("-", "_");
  if (mode === "DISABLED") return undefined;
  if (!["REQUIRED", "VERIFY_CA", "VERIFY_IDENTITY"].includes(mode)) {
    throw new BraidError(
      "INVALID_CONFIG",
      `The sslMode of ${system} must be DISABLED, REQUIRED, VERIFY_CA or VERIFY_IDENTITY.`,
      { system },
    );
  }
  const authority = option("sslca");
  const ca = authority === undefined ? {} : { ca: readFileSync(resolve(baseDirectory, authority)) };
  return { ...ca, rejectUnauthorized: mode !== "REQUIRED", verifyIdentity: mode === "VERIFY_IDENTITY" };
}

export function open(settings: SystemSettings): Connector {
  const { url, host, user, password = process.env.MYSQL_PWD, database } = parseServerUrl(settings);
  const config = (): ConnectionOptions => ({
    host,
    port: Number(url.port) || undefined,
    socketPath: url.searchParams.get("socket") ?? undefined,
    user: user ?? process.env.USER,
    password,
    database,
    ssl: tls(url, settings),
    charset: "utf8mb4",
    connectTimeout: Number(url.searchParams.get("connectTimeout") ?? CONNECT_TIMEOUT_MS),
    // Without the first flag the server cannot ask for a local file. The second would change how queries are framed.
    flags: ["-LOCAL_FILES", "-CLIENT_QUERY_ATTRIBUTES"],
  });
  const driver: Driver = {
    secrets: [password, url.password],
    connect: async () => MySqlConnection.open(config(), settings.system),
    isComputationError: (error) =>
      error instanceof Error &&
      "errno" in error &&
      Number(error.errno) >= 1000 &&
      !ACCESS_ERRORS.includes(Number(error.errno)),
    databasesSql: DATABASES_SQL,
    tablesSql,
    describe,
    shareSnapshot: async (connections) => {
      await Promise.all(
        connections.map((connection) => connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")),
      );
      await Promise.all(
        connections.map((connection) => connection.execute("START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY")),
      );
    },
    physicalSlices: () => undefined,
    hashBucket: (columns, count) =>
      `CRC32(CONCAT_WS('|', ${columns.map((column) => `CAST(${column} AS BINARY)`).join(", ")})) % ${count}`,
    remainder: (column, count) => `${column} % ${count}`,
    keyTables: {
      longestList: 20_000,
      create: (name, type, longestText) => {
        if (longestText > LONGEST_INDEXED_TEXT) return undefined;
        const column =
          type.id === "VARCHAR" ? `varchar(${Math.max(1, longestText)}) CHARACTER SET utf8mb4` : declare({ type });
        return { table: name, sql: `CREATE TEMPORARY TABLE ${name} (k ${column}, KEY (k))` };
      },
    },
    declare,
    target: targetColumn,
    transactionalDdl: false,
    begin: "START TRANSACTION",
  };
  return new SqlSystem(settings.system, driver);
}
