import { messageOf } from "@braid/parser";
import type { Connector, SystemSettings } from "../common/connector.js";
import type { ConnectRequest } from "../sql/driver/driver.js";
import { SqlSystem } from "../sql/sql-system.js";
import { type Address, addressOf } from "./address.js";
import { DATABASES_SQL, describe, describeQuery, signaturesSql, tablesSql } from "./catalog.js";
import { MySqlConnection } from "./connection.js";
import { mySqlDialect } from "./dialect.js";
import { isComputationError, isConnectionLimit, isRefusal } from "./errors.js";
import { mySqlJdbc } from "./jdbc.js";
import { KEY_TABLES } from "./key-tables.js";
import { serverOf } from "./server.js";
import { WRITING } from "./writing.js";

async function connect(given: Address, request: ConnectRequest, settings: SystemSettings): Promise<MySqlConnection> {
  const { user = given.user ?? process.env.USER, password = given.password } = request.logon;
  const address = { ...given, user, password };
  try {
    return await MySqlConnection.open(address, request, settings.system);
  } catch (error) {
    // An old server may offer only versions of TLS that Node no longer speaks.
    if (address.tls.mode !== "PREFERRED" || (error as { code?: string }).code !== "HANDSHAKE_SSL_ERROR") throw error;
    const plain = await MySqlConnection.open(
      { ...address, tls: { mode: "DISABLED", options: {} } },
      request,
      settings.system,
    );
    settings.notify(
      `TLS to ${settings.system} failed (${messageOf(error).trim()}), so the connection is in plain text. To refuse that, add sslMode=REQUIRED to the URL.`,
    );
    return plain;
  }
}

export function open(settings: SystemSettings): Connector {
  const address = addressOf(settings);
  const { url, host, user, password } = address;
  return new SqlSystem(settings, {
    capabilities: ["isolation", "cascade"],
    endpoint: { host, port: url.port || process.env.MYSQL_TCP_PORT || undefined, user },
    secrets: [password, url.password],
    usualDialect: mySqlDialect(serverOf(url.protocol === "mariadb:" ? "10.11.0-MariaDB" : "8.4.0")),
    connect: (request) => connect(address, request, settings),
    isComputationError,
    isRefusal,
    isConnectionLimit,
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
      await Promise.all(connections.map((connection) => (connection as MySqlConnection).beginSnapshot()));
    },
    hashBucket: (columns, count) =>
      `CRC32(CONCAT_WS('|', ${columns.map((column) => `CAST(${column} AS BINARY)`).join(", ")})) % ${count}`,
    remainder: (column, count) => `${column} % ${count}`,
    keyTables: KEY_TABLES,
    writing: WRITING,
    jdbc: mySqlJdbc(WRITING.drafts, settings),
  });
}
