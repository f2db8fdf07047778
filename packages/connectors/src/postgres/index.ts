import type { Connector, SourceTable, SystemSettings } from "../common/connector.js";
import { type Slice, slicesBy } from "../sql/driver/driver.js";
import { filledByInserts } from "../sql/driver/statements.js";
import { SqlSystem } from "../sql/sql-system.js";
import {
  DATABASES_SQL,
  describe,
  describeQuery,
  PAGE_BYTES,
  type PostgresTable,
  signaturesSql,
  tablesSql,
} from "./catalog.js";
import { PostgresConnection } from "./connection.js";
import { postgresDialect } from "./dialect.js";
import { isComputationError, isConnectionLimit, isRefusal } from "./errors.js";
import { JDBC } from "./jdbc.js";
import { destinationOf } from "./logon/destination.js";
import { Hosts } from "./logon/hosts.js";
import { shareSnapshot } from "./snapshot.js";
import { TYPE_NAMES } from "./types.js";
import { WRITING } from "./writing.js";

function physicalSlices(table: SourceTable, count: number): Slice[] | undefined {
  const pages = Math.floor((table.bytes ?? 0) / PAGE_BYTES);
  const slices = Math.min(count, pages);
  if (!(table as SourceTable & PostgresTable).isHeap) return undefined;
  return slicesBy("ctid", slices, (index) => `'(${Math.floor((pages * index) / slices)},0)'::tid`);
}

export function open(settings: SystemSettings, isJdbc: boolean): Connector {
  const destination = destinationOf(settings, isJdbc);
  const { keywords } = destination;
  const hosts = new Hosts(destination);
  const [host = "", port] = [keywords.host ?? keywords.hostaddr, keywords.port].map((list) => list?.split(",")[0]);
  const secrets = [keywords.password, keywords.sslpassword];
  return new SqlSystem(settings, {
    capabilities: ["isolation", "cascade"],
    endpoint: { host: host || "localhost", port: port || undefined, user: keywords.user },
    secrets,
    usualDialect: postgresDialect({ version: 170_000, encoding: "UTF8", sortsBytewise: false }),
    connect: (request) =>
      hosts.logOn(request, (admitted) => {
        if (!secrets.includes(admitted.password)) secrets.push(admitted.password);
        return PostgresConnection.open(admitted, destination, request);
      }),
    isComputationError,
    isRefusal,
    isConnectionLimit,
    databasesSql: DATABASES_SQL,
    defaultDatabaseSql: "SELECT current_schema()",
    tablesSql,
    describe,
    describeQuery,
    signaturesSql,
    shareSnapshot,
    physicalSlices,
    hashBucket: (columns, count) => `(hashtext(CAST(ROW(${columns.join(", ")}) AS text)) & 2147483647) % ${count}`,
    remainder: (column, count) => `${column} % ${count}`,
    keyTables: {
      longestList: 100_000,
      endWithTransaction: true,
      plan: filledByInserts((name, { id }) => [
        `CREATE TEMPORARY TABLE ${name} (k ${TYPE_NAMES[id]}) ON COMMIT DROP`,
        `ANALYZE ${name}`,
      ]),
    },
    writing: WRITING,
    jdbc: JDBC,
  });
}
