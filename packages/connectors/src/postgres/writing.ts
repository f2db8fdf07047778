import { createTemporaryLike, updateFrom } from "../sql/standard-sql.js";
import type { Writing } from "../sql/writing.js";
import { targetColumn } from "./copy-in.js";
import { declare } from "./types.js";

export const WRITING: Writing = {
  declare,
  target: targetColumn,
  createStaging: createTemporaryLike,
  clear: (table, clearing) =>
    clearing === "delete" ? `DELETE FROM ${table}` : `TRUNCATE ${table}${clearing === "cascade" ? " CASCADE" : ""}`,
  update: updateFrom,
  insertInto: (table, columns) => `INSERT INTO ${table} (${columns}) OVERRIDING SYSTEM VALUE`,
};
