import { at, type SqlType, TYPES } from "@braid/parser";
import { BatchBuilder } from "../columns/builder.js";
import { fixedWidthTimestamp } from "../columns/calendar.js";
import { stringDecoder } from "../columns/text-decoders.js";
import type { Connector, SystemSettings } from "../common/connector.js";
import type { KeyTable } from "../sql/driver/driver.js";
import { longestText } from "../sql/driver/statements.js";
import { SqlSystem } from "../sql/sql-system.js";
import { bindingOf, takingBoundText } from "./binding.js";
import { DATABASES_SQL, describe, describeQuery, tablesSql } from "./catalog.js";
import { isBulk, TeradataConnection } from "./connection.js";
import { teradataDialect } from "./dialect.js";
import { isComputationError, isConnectionLimit, isTransient, lacksRight } from "./errors.js";
import { teradataJdbc } from "./jdbc.js";
import { logonParameters, parseTeradataUrl } from "./logon.js";
import { declare, LONGEST_UNICODE_TEXT } from "./types.js";
import { DRAFTS, WRITING } from "./writing.js";

const KEYS_PER_BATCH = 10_000;

/** There is no INSERT of several rows, so the keys are bound as a batch. */
function volatileKeys(table: string, type: SqlType, values: readonly string[]): KeyTable | undefined {
  const maxLength = longestText(type, values) || undefined;
  const texts = type.id.startsWith("TIMESTAMP")
    ? values.map((value) => fixedWidthTimestamp(value)?.concat(type.id === "TIMESTAMPTZ" ? "+00:00" : ""))
    : values;
  if ((maxLength ?? 0) >= LONGEST_UNICODE_TEXT || texts.some((text) => text === undefined)) return undefined;
  const bound = bindingOf("", { type });
  const builder = new BatchBuilder([bound.type.id === "BIGINT" ? bound.type : TYPES.VARCHAR], values.length);
  builder.reserve(values.length);
  const decode = stringDecoder(at(builder.columns, 0));
  for (const text of texts) decode(text ?? "", builder.length++);
  const batch = builder.finish();
  return {
    table,
    create: async (connection) => {
      await connection.execute(
        `CREATE MULTISET VOLATILE TABLE ${table} (k ${takingBoundText(declare({ type, maxLength }))}) PRIMARY INDEX (k) ON COMMIT PRESERVE ROWS`,
      );
      await (connection as TeradataConnection).insert(table, [{ name: "k" }], [bound], [batch], KEYS_PER_BATCH);
    },
  };
}

export function open(settings: SystemSettings): Connector {
  const url = parseTeradataUrl(settings);
  return new SqlSystem(settings, {
    capabilities: ["bulk", "accessLock", "transactionMode", "cascade"],
    endpoint: { host: url.host, port: url.parameters.dbs_port, user: url.parameters.user },
    secrets: url.secrets,
    usualDialect: teradataDialect(true),
    connect: (request) =>
      new TeradataConnection(url, settings.system).open(
        logonParameters(url, request.logon, settings.transactionMode),
        request,
      ),
    isRefusal: lacksRight,
    isConnectionLimit,
    isComputationError,
    isTransient,
    databasesSql: DATABASES_SQL,
    defaultDatabaseSql: "SELECT DATABASE",
    tablesSql,
    describe,
    describeQuery,
    readsInBulk: (transfer) => isBulk(transfer, url, "FASTEXPORT"),
    // HASHROW is zero for NULL, so no row is lost. Buckets, unlike AMP numbers, fill any number of partitions.
    hashBucket: (columns, count) => `HASHBUCKET(HASHROW(${columns.join(", ")})) MOD ${count}`,
    remainder: (column, count) => `${column} MOD ${count}`,
    keyTables: { longestList: 2000, plan: volatileKeys },
    writing: WRITING,
    jdbc: teradataJdbc(url, settings.transactionMode, DRAFTS),
  });
}
