import { createHash } from "node:crypto";
import { quoteString } from "@braid/parser";
import type { Connection } from "../sql/driver/connection.js";
import { DRAFT_PREFIX, uniqueName } from "../sql/driver/statements.js";
import type { Drafts, Turn, Undo, Writing } from "../sql/driver/writing.js";
import { isReferenced, isRefusal } from "./errors.js";
import { hasHiddenKey } from "./hidden-keys.js";
import { inlineRows } from "./insert.js";
import { inspect } from "./structure.js";
import { targetColumn } from "./target.js";
import { declare } from "./types.js";

const USUAL_IDLE_SECONDS = 28_800;

/** Row locks alone would let two writers of an empty table deadlock, and do not cover a table that is swapped. */
async function reserve(connection: Connection, { sql, isExclusive }: Turn): Promise<Undo> {
  if (!isExclusive) return async () => undefined;
  const name = `'braid_${createHash("sha1").update(sql).digest("hex")}'`;
  const [[isTaken] = []] = await connection.query(`SELECT GET_LOCK(${name}, @@innodb_lock_wait_timeout)`);
  if (isTaken !== "1") throw new Error("another writer has held it for longer than innodb_lock_wait_timeout");
  return () => connection.query(`SELECT RELEASE_LOCK(${name})`);
}

async function attempt(connection: Connection, sql: string): Promise<boolean> {
  try {
    await connection.execute(sql);
    return true;
  } catch (error) {
    if (isRefusal(error) || isReferenced(error)) return false;
    throw error;
  }
}

/** The session is idle between INSERTs for as long as their source takes. */
async function patiently<T>(connection: Connection, work: () => Promise<T>): Promise<T> {
  const timeouts = await connection.query(
    "SHOW VARIABLES WHERE variable_name = 'wait_timeout' OR variable_name LIKE 'idle%transaction_timeout'",
  );
  const short = timeouts.filter(([, seconds]) => Number(seconds) > 0 && Number(seconds) < USUAL_IDLE_SECONDS);
  if (short.length === 0) return work();
  await connection.execute(`SET ${short.map(([name]) => `${name} = ${USUAL_IDLE_SECONDS}`).join(", ")}`);
  const result = await work();
  await connection.execute(`SET ${short.map(([name, seconds]) => `${name} = ${seconds}`).join(", ")}`);
  return result;
}

/** A draft's owner holds a named lock, which the server frees when that session ends. */
export const WRITING: Writing & { readonly drafts: Drafts } = {
  declare,
  target: targetColumn,
  drafts: {
    claim: async (connection) => {
      const name = uniqueName(DRAFT_PREFIX);
      await connection.query(`SELECT GET_LOCK('${name}', 0)`);
      return name;
    },
    isAbandoned: async (connection, table) =>
      (await connection.query(`SELECT IS_FREE_LOCK(${quoteString(table)})`))[0]?.[0] === "1",
    publish: (draft, name, displaced) =>
      `RENAME TABLE ${displaced ? `${name} TO ${displaced}, ` : ""}${draft} TO ${name}`,
  },
  inspect,
  reserve,
  attempt,
  patiently,
  inline: inlineRows,
  // Only there does every read lock the gaps between rows, which keeps appends wholly before or after.
  begin: (connection, { isExclusive, isolation }) => connection.begin(isExclusive ? "SERIALIZABLE" : isolation),
  keySuspension: {
    isOutsideTransaction: false,
    hasHiddenKey,
    suspend: async (connection) => {
      const [[before] = []] = await connection.query("SELECT @@foreign_key_checks + 0");
      await connection.execute("SET foreign_key_checks = 0");
      return () => connection.execute(`SET foreign_key_checks = ${before}`);
    },
  },
  // Managed servers refuse any table without a primary key.
  createStaging: (staging, table, columns) =>
    `CREATE TEMPORARY TABLE ${staging} (braid_place BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY) SELECT ${columns} FROM ${table} LIMIT 0`,
  differs: (left, right) => `NOT (CAST(${left} AS BINARY) <=> CAST(${right} AS BINARY))`,
  clear: (table) => `DELETE FROM ${table}`,
  update: (table, staging, columns, match) =>
    `UPDATE ${table} AS t JOIN ${staging} AS s ON ${match} SET ${columns.map((column) => `t.${column} = s.${column}`).join(", ")}`,
};
