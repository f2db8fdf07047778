import { at, BraidError } from "@braid/parser";
import type { Jdbc } from "../sql/driver/driver.js";
import { DRAFT_PREFIX, datedDraftName, uniqueName } from "../sql/driver/statements.js";
import { textLiteral } from "./catalog.js";
import type { PostgresConnection } from "./connection.js";
import { ownSettings, transactionSettings, urlSettings } from "./settings.js";

const BEGIN_READING = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
/** The snapshot's holder waits for the whole job, and an executor waits between fetches. */
const MAY_WAIT = "SET LOCAL idle_in_transaction_session_timeout = 0";
const POOLED_DRAFT_SECONDS = 7 * 86_400;

/** What starts an executor's transaction. Behind a pooler, nothing may be set for longer. */
function opening({ isPooled, destination }: PostgresConnection): string {
  return isPooled ? `${transactionSettings(destination.keywords)}; ${MAY_WAIT}` : MAY_WAIT;
}

function sessionSetup(connection: PostgresConnection, sessionInit: string | undefined): string {
  if (connection.isPooled && sessionInit)
    throw new BraidError(
      "UNSUPPORTED",
      "Spark's executors cannot run a sessionInitStatement through a pooler, since what it sets would stay for other clients. Connect to the server itself, or SET engine=duckdb.",
    );
  const lasting = [...urlSettings(connection.destination.keywords, "SET"), sessionInit, ownSettings("SET")];
  return [...(connection.isPooled ? [] : lasting), opening(connection)].filter(Boolean).join("\n;");
}

/** Starts a transaction, and returns the SQL with which another session starts one that sees the same rows. */
async function exportSnapshot(connection: PostgresConnection): Promise<string> {
  const [snapshot] = at(await connection.query(`${BEGIN_READING}; ${MAY_WAIT}; SELECT pg_export_snapshot()`), 0);
  return `${BEGIN_READING}; SET TRANSACTION SNAPSHOT ${textLiteral(snapshot ?? "")}; ${opening(connection)}`;
}

/** A draft's owner holds an advisory lock, whose number is the end of its name. */
function lockOf(table: string): bigint {
  return BigInt.asIntN(64, BigInt(`0x${table.slice(-16)}`));
}

/** Behind a pooler there is no session to hold a lock, so the draft's name has its time of birth instead. */
const claims: Jdbc["claims"] = {
  claim: async (connection: PostgresConnection) => {
    if (connection.isPooled) return datedDraftName();
    const name = uniqueName(DRAFT_PREFIX);
    await connection.query(`SELECT pg_advisory_lock('${lockOf(name)}'::bigint),
      (SELECT set_config(name, '0', false) FROM pg_settings WHERE name = 'idle_session_timeout')`);
    return name;
  },
  isAbandoned: async (connection, table) => {
    const born = /_(\d+)_/.exec(table)?.[1];
    if (born) return Date.now() / 1000 - Number(born) > POOLED_DRAFT_SECONDS;
    return (await connection.query(`SELECT pg_try_advisory_xact_lock('${lockOf(table)}'::bigint)`))[0]?.[0] === "t";
  },
};

/** Spark Connect puts the names of a read's options in lower case, and this driver would not know them so. */
function withCapitalsInUrl(options: Record<string, string | undefined>): Record<string, string | undefined> {
  const parameters = Object.entries(options).flatMap(([name, value]) =>
    value !== undefined && /[A-Z]/.test(name) ? [`${name}=${encodeURIComponent(value)}`] : [],
  );
  return { ...options, url: `${options.url}?${parameters.join("&")}` };
}

export const JDBC: Jdbc = {
  driverClass: "org.postgresql.Driver",
  artifact: "org.postgresql:postgresql",
  options: ({ sessionInit }, connection: PostgresConnection) => {
    const options = withCapitalsInUrl({
      ...connection.jdbc,
      stringtype: "unspecified",
      reWriteBatchedInserts: "true",
      // A prepared statement would stay on the pooler's server connection.
      prepareThreshold: connection.isPooled ? "0" : undefined,
    });
    return { ...options, sessionInitStatement: sessionSetup(connection, sessionInit) };
  },
  asText: (column, type) => (type.id === "BLOB" ? column : `CAST(${column} AS text)`),
  utcSuffix: "+00",
  exportSnapshot,
  stop: async (connection, tag) => {
    await connection.query(
      `SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE starts_with(query, ${textLiteral(tag)})`,
    );
  },
  claims,
};
