import { quoteString } from "@braid/parser";
import type { ConnectionOptions } from "mysql2";
import type { Logon } from "../connector.js";
import type { Jdbc } from "../sql/driver.js";
import type { MySqlConnection } from "./connection.js";
import { sessionSetup } from "./server.js";

function sslModeOf({ ssl }: ConnectionOptions): string {
  if (typeof ssl !== "object") return "disable";
  return ssl.verifyIdentity ? "verify-full" : ssl.rejectUnauthorized ? "verify-ca" : "trust";
}

export function mySqlJdbc(url: URL, configFor: (logon: Logon) => ConnectionOptions, claims: Jdbc["claims"]): Jdbc {
  return {
    driverClass: "org.mariadb.jdbc.Driver",
    artifact: "org.mariadb.jdbc:mariadb-java-client",
    options: ({ logon, sessionInit }, connection) => {
      const config = configFor(logon);
      return {
        // Spark quotes names rightly only for this scheme.
        url: `jdbc:mysql://${url.host || "localhost"}${url.pathname || "/"}?permitMysqlScheme`,
        user: config.user,
        password: config.password,
        sslMode: sslModeOf(config),
        allowLocalInfile: "false",
        initSql: [sessionInit, sessionSetup((connection as MySqlConnection).server)].filter(Boolean).join(";"),
      };
    },
    asText: (column, { id }) => {
      const text = `CAST(${column} AS CHAR)`;
      if (id === "DATE" || id.startsWith("TIMESTAMP"))
        return `CASE WHEN ${text} NOT REGEXP '^0000|-00' THEN ${text} END`;
      return id === "BLOB" ? column : text;
    },
    utcSuffix: "",
    stop: async (connection, tag) => {
      const running = await connection.query(
        `SELECT id FROM information_schema.processlist WHERE LOCATE(${quoteString(tag)}, info) = 1`,
      );
      for (const [id] of running) await connection.execute(`KILL QUERY ${Number(id)}`);
    },
    claims,
  };
}
