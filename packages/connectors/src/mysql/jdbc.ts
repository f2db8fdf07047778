import { quoteString } from "@braid/parser";
import type { SystemSettings } from "../common/connector.js";
import type { Jdbc } from "../sql/driver/driver.js";
import type { MySqlConnection } from "./connection.js";
import { offersTls, PROGRAM_NAME } from "./logon.js";
import { sessionSetup } from "./server.js";

const SSL_MODES = { DISABLED: "disable", REQUIRED: "trust", VERIFY_CA: "verify-ca", VERIFY_IDENTITY: "verify-full" };

/** The driver cannot prefer TLS, so it is told what Braid's own connection found. */
function sslModeOf({ address, client }: MySqlConnection): string {
  const { mode } = address.tls;
  return SSL_MODES[mode === "PREFERRED" ? (offersTls(client) ? "REQUIRED" : "DISABLED") : mode];
}

export function mySqlJdbc(claims: Jdbc["claims"], { system, notify }: SystemSettings): Jdbc {
  return {
    driverClass: "org.mariadb.jdbc.Driver",
    artifact: "org.mariadb.jdbc:mariadb-java-client",
    options: ({ sessionInit }, connection: MySqlConnection) => {
      const { url, host, port, user, password, tls, publicKey, asksForPublicKey } = connection.address;
      if (tls.options.cert || tls.options.crl || tls.options.ciphers || tls.options.minVersion)
        notify(`Spark's executors reach ${system} without the sslCert, sslCrl, sslCipher and tlsVersion of its URL.`);
      return {
        // Spark quotes names rightly only for this scheme.
        url: `jdbc:mysql://${host.includes(":") ? `[${host}]` : host}:${port}${url.pathname || "/"}?permitMysqlScheme`,
        user,
        password,
        sslMode: sslModeOf(connection),
        // The executors do not have this machine's files, so they get the contents.
        serverSslCert: tls.options.ca,
        serverRsaPublicKeyFile: publicKey,
        allowPublicKeyRetrieval: String(asksForPublicKey),
        connectionAttributes: `program_name:${PROGRAM_NAME}`,
        allowLocalInfile: "false",
        initSql: [sessionInit, sessionSetup(connection.server)].filter(Boolean).join(";"),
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
