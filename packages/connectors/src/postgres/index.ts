import { at } from "@braid/parser";
import pg from "pg";
import type { Connector, Logon, SourceTable, SystemSettings } from "../connector.js";
import { type Connection, type Slice, slicesBetween } from "../sql/driver.js";
import { SqlSystem } from "../sql/sql-system.js";
import { filledByInserts } from "../sql/standard-sql.js";
import { parseServerUrl } from "../urls.js";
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
import { exportSnapshot, postgresJdbc } from "./jdbc.js";
import { TYPE_NAMES } from "./types.js";
import { WRITING } from "./writing.js";

const CONNECT_TIMEOUT_SECONDS = 30;
/** Data exceptions, statements past a limit, features and syntax that the server lacks, and subqueries with several rows. */
const COMPUTATION_ERRORS = /^(22|54|0A|21|42(?!501|P01|703))/;

async function shareSnapshot(connections: readonly Connection[]): Promise<void> {
  const adopt = await exportSnapshot(at(connections, 0));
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
  const server = parseServerUrl(settings);
  const { url, host, user, password } = server;
  const config = (logon: Logon): pg.ClientConfig => {
    // Parameters in the query win over the rest of the URL.
    const given = new URLSearchParams(
      Object.entries({ user: logon.user, password: logon.password }).flatMap(([key, value]) =>
        value === undefined ? [] : [[key, value] as [string, string]],
      ),
    );
    const base = host === undefined ? settings.url : url.href;
    return {
      connectionString: given.size > 0 ? `${base}${url.search ? "&" : "?"}${given}` : base,
      fallback_application_name: "braid",
      connectionTimeoutMillis: 1000 * Number(url.searchParams.get("connect_timeout") ?? CONNECT_TIMEOUT_SECONDS),
      keepAlive: true,
    };
  };
  return new SqlSystem(settings, {
    capabilities: ["isolation", "cascade"],
    endpoint: { host: host ?? "localhost", port: url.port || undefined, user },
    secrets: [password, url.password, process.env.PGPASSWORD],
    usualDialect: postgresDialect({ version: 170_000, encoding: "UTF8", sortsBytewise: false }),
    connect: (request) => PostgresConnection.open(config(request.logon), request, settings.system),
    isComputationError: (error) => error instanceof pg.DatabaseError && COMPUTATION_ERRORS.test(error.code ?? ""),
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
      plan: (name, type, values, dialect) =>
        filledByInserts(
          name,
          `CREATE TEMPORARY TABLE ${name} (k ${TYPE_NAMES[type.id]})`,
          { type, values, dialect },
          `ANALYZE ${name}`,
        ),
    },
    writing: WRITING,
    jdbc: postgresJdbc(server),
  });
}
