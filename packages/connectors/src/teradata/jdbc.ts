import type { Jdbc } from "../sql/driver/driver.js";
import { teradataDialect } from "./dialect.js";
import { logonParameters, queryBandSql, type TeradataUrl } from "./logon.js";

/** The parameters that the JDBC driver takes under the same names, in capitals. */
const SHARED_KEYS = [
  "account",
  "database",
  "dbs_port",
  "https_port",
  "logmech",
  "logdata",
  "sslmode",
  "sslca",
  "sslcapath",
  "sslcrc",
  "sslprotocol",
  "tmode",
];

export function teradataJdbc(url: TeradataUrl, transactionMode: string | undefined, claims: Jdbc["claims"]): Jdbc {
  return {
    driverClass: "com.teradata.jdbc.TeraDriver",
    artifact: "com.teradata.jdbc:terajdbc",
    options: ({ logon, sessionInit }) => {
      const parameters = logonParameters(url, logon, transactionMode);
      const listed = SHARED_KEYS.flatMap((key) =>
        parameters[key] ? [`${key.toUpperCase()}='${parameters[key].replaceAll("'", "''")}'`] : [],
      );
      const extras = [...(parameters.encryptdata === "true" ? ["ENCRYPTDATA=ON"] : []), "CHARSET=UTF8"];
      return {
        url: `jdbc:teradata://${url.host}/${[...listed, ...extras].join(",")}`,
        user: parameters.user,
        password: parameters.password,
        // Spark runs one statement on each connection.
        sessionInitStatement: (!logon.proxyUser && sessionInit) || queryBandSql(logon.proxyUser),
      };
    },
    // A cast to text would follow each column's FORMAT, so the driver's own conversions are used.
    asText: (column) => column,
    utcSuffix: "+00:00",
    dialect: teradataDialect(false),
    claims,
  };
}
