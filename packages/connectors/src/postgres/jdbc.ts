import { at } from "@braid/parser";
import type { Connection, Jdbc } from "../sql/driver.js";
import { DRAFT_PREFIX, uniqueName } from "../sql/standard-sql.js";
import { textLiteral } from "./catalog.js";
import { type PostgresConnection, SESSION_SETTINGS } from "./connection.js";

const BEGIN_READING = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";

/** Starts a transaction, and returns the SQL with which another session starts one that sees the same rows. */
export async function exportSnapshot(connection: Connection): Promise<string> {
  const [snapshot] = at(await connection.query(`${BEGIN_READING}; SELECT pg_export_snapshot()`), 0);
  return `${BEGIN_READING}; SET TRANSACTION SNAPSHOT ${textLiteral(snapshot ?? "")}`;
}

/** A draft's owner holds an advisory lock, whose number is the end of its name. */
function lockOf(table: string): bigint {
  return BigInt.asIntN(64, BigInt(`0x${table.slice(-16)}`));
}

export function postgresJdbc(): Jdbc {
  return {
    driverClass: "org.postgresql.Driver",
    artifact: "org.postgresql:postgresql",
    options: ({ sessionInit }, connection) => ({
      ...(connection as PostgresConnection).jdbc,
      stringtype: "unspecified",
      reWriteBatchedInserts: "true",
      sessionInitStatement: [sessionInit, SESSION_SETTINGS].filter(Boolean).join("\n;"),
    }),
    asText: (column, type) => (type.id === "BLOB" ? column : `CAST(${column} AS text)`),
    utcSuffix: "+00",
    exportSnapshot,
    stop: async (connection, tag) => {
      await connection.query(
        `SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE starts_with(query, ${textLiteral(tag)})`,
      );
    },
    claims: {
      claim: async (connection) => {
        const name = uniqueName(DRAFT_PREFIX);
        await connection.query(`SELECT pg_advisory_lock('${lockOf(name)}'::bigint)`);
        return name;
      },
      isAbandoned: async (connection, table) =>
        (await connection.query(`SELECT pg_try_advisory_xact_lock('${lockOf(table)}'::bigint)`))[0]?.[0] === "t",
    },
  };
}
