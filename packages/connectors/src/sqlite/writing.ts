import { updateFrom } from "../sql/driver/statements.js";
import type { Writing } from "../sql/driver/writing.js";
import { insertInto, orAbort } from "./connection.js";
import { inspect } from "./structure.js";
import { targetColumn } from "./target.js";
import { declare } from "./types.js";

export const WRITING: Writing = {
  declare,
  target: targetColumn,
  inspect,
  // Rows go in one at a time, and those that refer to each other may come in any order.
  begin: async (connection) => {
    await connection.begin(undefined);
    await connection.execute("PRAGMA defer_foreign_keys = ON");
  },
  keySuspension: {
    isOutsideTransaction: true,
    suspend: async (connection) => {
      const [[before] = []] = await connection.query("PRAGMA foreign_keys");
      await connection.execute("PRAGMA foreign_keys = OFF");
      return () => connection.execute(`PRAGMA foreign_keys = ${before}`);
    },
  },
  createStaging: (staging, table, columns) =>
    `CREATE TEMPORARY TABLE ${staging} AS SELECT ${columns} FROM ${table} LIMIT 0`,
  differs: (left, right) => `${left} COLLATE BINARY IS NOT ${right}`,
  clear: (table) => `DELETE FROM ${table}`,
  update: (table, staging, columns, match, { resolvesConflicts }) =>
    updateFrom(table, staging, columns, match).replace("UPDATE", `UPDATE${orAbort(resolvesConflicts)}`),
  insertInto: (table, columns, { resolvesConflicts }) => insertInto(table, columns, resolvesConflicts),
};
