import { quoteString } from "@braid/parser";
import { createTemporaryLike, DRAFT_PREFIX, uniqueName } from "../sql/standard-sql.js";
import type { Drafts, Writing } from "../sql/writing.js";
import { declare, targetColumn } from "./types.js";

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
  createStaging: createTemporaryLike,
  // TRUNCATE would commit.
  clear: (table) => `DELETE FROM ${table}`,
  update: (table, staging, columns, match) =>
    `UPDATE ${table} AS t JOIN ${staging} AS s ON ${match} SET ${columns.map((column) => `t.${column} = s.${column}`).join(", ")}`,
};
