import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { BraidError } from "@braid/parser";
import type { ConnectionOptions } from "mysql2";
import type { Connector, Logon, SystemSettings } from "../connector.js";
import type { KeyTables } from "../sql/driver.js";
import { SqlSystem } from "../sql/sql-system.js";
import { filledByInserts, longestText } from "../sql/standard-sql.js";
import { parseServerUrl } from "../urls.js";
import { DATABASES_SQL, describe, describeQuery, signaturesSql, tablesSql } from "./catalog.js";
import { MySqlConnection } from "./connection.js";
import { mySqlDialect } from "./dialect.js";
import { mySqlJdbc } from "./jdbc.js";
import { serverOf } from "./server.js";
import { declare } from "./types.js";
import { WRITING } from "./writing.js";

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

const KEY_TABLES: KeyTables = {
  longestList: 20_000,
  plan: (name, type, values, dialect) => {
    const longest = longestText(type, values);
    // Keys that differ can still be equal under a collation.
    const index = type.id === "VARCHAR" ? "KEY" : "PRIMARY KEY";
    const column = type.id === "VARCHAR" ? `varchar(${longest}) CHARACTER SET utf8mb4` : declare({ type });
    return longest > LONGEST_INDEXED_TEXT
      ? undefined
      : filledByInserts(name, `CREATE TEMPORARY TABLE ${name} (k ${column}, ${index} (k))`, { type, values, dialect });
  },
};

export function open(settings: SystemSettings): Connector {
  const { url, host, user, password = process.env.MYSQL_PWD, database } = parseServerUrl(settings);
  const config = (logon: Logon): ConnectionOptions => ({
    host,
    port: Number(url.port) || undefined,
    socketPath: url.searchParams.get("socket") ?? undefined,
    user: logon.user ?? user ?? process.env.USER,
    password: logon.password ?? password,
    database,
    ssl: tls(url, settings),
    charset: "utf8mb4",
    connectTimeout: Number(url.searchParams.get("connectTimeout") ?? CONNECT_TIMEOUT_MS),
    // Without the first flag the server cannot ask for a local file. The second would change how queries are framed.
    flags: ["-LOCAL_FILES", "-CLIENT_QUERY_ATTRIBUTES"],
  });
  return new SqlSystem(settings, {
    capabilities: ["isolation"],
    endpoint: { host: host ?? "localhost", port: url.port || undefined, user },
    secrets: [password, url.password],
    usualDialect: mySqlDialect(serverOf(url.protocol === "mariadb:" ? "10.11.0-MariaDB" : "8.4.0")),
    connect: async (request) => MySqlConnection.open(config(request.logon), request, settings.system),
    isComputationError: (error) =>
      error instanceof Error &&
      "errno" in error &&
      Number(error.errno) >= 1000 &&
      !ACCESS_ERRORS.includes(Number(error.errno)),
    databasesSql: DATABASES_SQL,
    defaultDatabaseSql: "SELECT DATABASE()",
    tablesSql,
    describe,
    describeQuery,
    signaturesSql,
    shareSnapshot: async (connections) => {
      await Promise.all(
        connections.map((connection) => connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")),
      );
      await Promise.all(
        connections.map((connection) => connection.execute("START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY")),
      );
    },
    hashBucket: (columns, count) =>
      `CRC32(CONCAT_WS('|', ${columns.map((column) => `CAST(${column} AS BINARY)`).join(", ")})) % ${count}`,
    remainder: (column, count) => `${column} % ${count}`,
    keyTables: KEY_TABLES,
    writing: WRITING,
    jdbc: mySqlJdbc(url, config, WRITING.drafts),
  });
}
