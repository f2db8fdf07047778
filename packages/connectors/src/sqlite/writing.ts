import { createTemporaryLike, updateFrom } from "../sql/standard-sql.js";
import type { Writing } from "../sql/writing.js";
import { insertInto } from "./connection.js";
import { declare, targetColumn } from "./types.js";

export const WRITING: Writing = {
  declare,
  target: targetColumn,
  createStaging: createTemporaryLike,
  clear: (table) => `DELETE FROM ${table}`,
  // OR ABORT overrides a table's own ON CONFLICT IGNORE or REPLACE, which would drop rows.
  update: (...parts) => updateFrom(...parts).replace("UPDATE", "UPDATE OR ABORT"),
  insertInto,
};
