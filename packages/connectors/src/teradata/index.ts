import { at, type SqlType, TYPES } from "@braid/parser";
import { BatchBuilder } from "../columns/builder.js";
import { fixedWidthTimestamp } from "../columns/calendar.js";
import { stringDecoder } from "../columns/text-decoders.js";
import type { Connector, SystemSettings } from "../connector.js";
import type { KeyTable } from "../sql/driver.js";
import { SqlSystem } from "../sql/sql-system.js";
import { assignments, DRAFT_PREFIX, longestText, uniqueName } from "../sql/standard-sql.js";
import type { Drafts, Writing } from "../sql/writing.js";
import { DATABASES_SQL, describe, describeQuery, tablesSql } from "./catalog.js";
import { isBulk, TeradataConnection } from "./connection.js";
import { teradataDialect } from "./dialect.js";
import { isComputationError, isTransient } from "./errors.js";
import { teradataJdbc } from "./jdbc.js";
import { logonParameters, parseTeradataUrl } from "./logon.js";
import { boundValue, declare, LONGEST_UNICODE_TEXT, targetColumn } from "./types.js";

const KEYS_PER_BATCH = 10_000;

/** A draft's name holds its owner's session number. */
const WRITING: Writing & { readonly drafts: Drafts } = {
  declare,
  target: targetColumn,
  // Left unsaid, a table would be SET in TERA mode and be indexed on its first column.
  createTable: (table, columns, primaryKey, options) => {
    const index = /\bprimary\s+index\b/i.test(options ?? "")
      ? ""
      : primaryKey
        ? `UNIQUE PRIMARY INDEX (${primaryKey})`
        : "NO PRIMARY INDEX";
    return `CREATE MULTISET TABLE ${table} (${columns}) ${index} ${options ?? ""}`.replace(/\) {2}/, ") ").trim();
  },
  drafts: {
    claim: async (connection) =>
      uniqueName(`${DRAFT_PREFIX}${(await (connection as TeradataConnection).quick("SELECT SESSION"))[0]?.[0]}_`),
    isAbandoned: async (connection, table) => {
      const owner = Number(/_(\d+)_/.exec(table)?.[1]);
      // A user who sees only their own sessions would take everyone else's for dead, so only their own drafts count.
      const sessions = await connection.query(
        `SELECT SessionNo FROM DBC.SessionInfoV WHERE SessionNo = SESSION OR SessionNo = ${owner}`,
      );
      const [[own] = []] = await (connection as TeradataConnection).quick("SELECT SESSION");
      const mine = await (connection as TeradataConnection).quick(
        "SELECT 1 FROM DBC.TablesV WHERE TableName = ? AND CreatorName = USER",
        [table],
      );
      return mine.length > 0 && sessions.length === 1 && at(sessions, 0)[0] === own && Number(own) !== owner;
    },
    // Each DDL statement ends its transaction, so a table cannot be swapped for another in one step.
    publish: (draft, name, displaced) => (displaced ? undefined : `RENAME TABLE ${draft} TO ${name}`),
  },
  alwaysStages: true,
  createStaging: (staging, table, columns) =>
    `CREATE MULTISET TABLE ${staging} AS (SELECT ${columns} FROM ${table}) WITH NO DATA NO PRIMARY INDEX`,
  clear: (table) => `DELETE FROM ${table} ALL`,
  update: (table, staging, columns, match) =>
    `UPDATE t FROM ${table} AS t, ${staging} AS s SET ${assignments(columns)} WHERE ${match}`,
};

/** There is no INSERT of several rows, so the keys are bound as a batch. */
function volatileKeys(table: string, type: SqlType, values: readonly string[]): KeyTable | undefined {
  const maxLength = longestText(type, values) || undefined;
  const texts = type.id.startsWith("TIMESTAMP")
    ? values.map((value) => fixedWidthTimestamp(value)?.concat(type.id === "TIMESTAMPTZ" ? "+00:00" : ""))
    : values;
  if ((maxLength ?? 0) >= LONGEST_UNICODE_TEXT || texts.some((text) => text === undefined)) return undefined;
  const bound = boundValue("", { type, maxLength, nativeType: "" });
  const builder = new BatchBuilder([bound.type.id === "BIGINT" ? bound.type : TYPES.VARCHAR], values.length);
  builder.reserve(values.length);
  const decode = stringDecoder(at(builder.columns, 0));
  for (const text of texts) decode(text ?? "", builder.length++);
  const batch = builder.finish();
  return {
    table,
    create: async (connection) => {
      await connection.execute(
        `CREATE MULTISET VOLATILE TABLE ${table} (k ${declare({ type, maxLength })}) PRIMARY INDEX (k) ON COMMIT PRESERVE ROWS`,
      );
      await (connection as TeradataConnection).insert(table, [{ name: "k" }], [bound], [batch], KEYS_PER_BATCH);
    },
  };
}

export function open(settings: SystemSettings): Connector {
  const url = parseTeradataUrl(settings);
  return new SqlSystem(settings, {
    capabilities: ["bulk", "accessLock", "transactionMode"],
    endpoint: { host: url.host, port: url.parameters.dbs_port, user: url.parameters.user },
    secrets: url.secrets,
    usualDialect: teradataDialect(true),
    connect: async (request) =>
      TeradataConnection.open(
        url,
        logonParameters(url, request.logon, settings.transactionMode),
        request,
        settings.system,
      ),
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
    jdbc: teradataJdbc(url, settings.transactionMode, WRITING.drafts),
  });
}
