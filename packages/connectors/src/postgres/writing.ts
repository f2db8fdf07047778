import type { Connection } from "../sql/driver/connection.js";
import { updateFrom } from "../sql/driver/statements.js";
import type { Turn, Writing } from "../sql/driver/writing.js";
import { textLiteral } from "./catalog.js";
import { inlineRows } from "./copy-in.js";
import { isForbidden } from "./errors.js";
import { inspect } from "./structure.js";
import { targetColumn } from "./target.js";
import { declare } from "./types.js";

/** LOCK comes before the transaction's snapshot, so at any isolation level a writer sees what the last one left. */
async function begin(connection: Connection, { sql, isExclusive, guardsKeys, isolation }: Turn): Promise<void> {
  await connection.begin(isolation);
  try {
    const mode = guardsKeys ? "EXCLUSIVE" : isExclusive ? "SHARE ROW EXCLUSIVE" : "ROW EXCLUSIVE";
    await connection.execute(`LOCK TABLE ${sql} IN ${mode} MODE`);
  } catch (error) {
    if (!isForbidden(error)) throw error;
    await connection.end("ROLLBACK");
    // Anyone may take this lock, but a snapshot would be older than it.
    await connection.begin(isExclusive ? "READ COMMITTED" : isolation);
    const lock = isExclusive ? "pg_advisory_xact_lock" : "pg_advisory_xact_lock_shared";
    await connection.query(`SELECT ${lock}(hashtext('braid'), hashtext(${textLiteral(sql)}))`);
  }
}

async function attempt(connection: Connection, sql: string): Promise<boolean> {
  try {
    await connection.execute(`SAVEPOINT braid_attempt; ${sql}; RELEASE braid_attempt`);
    return true;
  } catch (error) {
    if (!isForbidden(error)) throw error;
    await connection.execute("ROLLBACK TO braid_attempt; RELEASE braid_attempt");
    return false;
  }
}

/** A COPY is one statement for as long as its source takes, where plain INSERTs would each be quick. */
async function patiently<T>(connection: Connection, work: () => Promise<T>): Promise<T> {
  const [[limit] = []] = await connection.query(
    `SELECT current_setting('statement_timeout'), set_config('statement_timeout', '0', true),
      set_config('idle_in_transaction_session_timeout', '0', true)`,
  );
  const result = await work();
  if (limit && limit !== "0") await connection.execute(`SET LOCAL statement_timeout = ${textLiteral(limit)}`);
  return result;
}

export const WRITING: Writing = {
  declare,
  target: targetColumn,
  inspect,
  begin,
  attempt,
  patiently,
  inline: inlineRows,
  createStaging: (staging, table, columns) =>
    `CREATE TEMPORARY TABLE ${staging} AS SELECT ${columns} FROM ${table} WITH NO DATA`,
  differs: (left, right) => `CAST(${left} AS text) COLLATE "C" IS DISTINCT FROM CAST(${right} AS text)`,
  clear: (table, clearing) =>
    clearing === "delete" ? `DELETE FROM ${table}` : `TRUNCATE ${table}${clearing === "cascade" ? " CASCADE" : ""}`,
  // Counting the deleted rows makes the DELETE finish first.
  replaceAtOnce: (table, insert) =>
    `WITH gone AS (DELETE FROM ${table} RETURNING 1) ${insert} WHERE (SELECT count(*) FROM gone) >= 0`,
  update: updateFrom,
  insertInto: (table, columns) => `INSERT INTO ${table} (${columns}) OVERRIDING SYSTEM VALUE`,
};
