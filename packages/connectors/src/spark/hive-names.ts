import { createHash } from "node:crypto";
import type { TableName } from "../common/connector.js";
import type { Connection } from "../sql/driver/connection.js";
import { DRAFT_PREFIX, qualifiedName } from "../sql/driver/statements.js";
import { tableNameIn, tablesSql } from "./catalog.js";
import { hiveDialect } from "./dialect.js";
import { textLiteral } from "./types.js";

/** The names of what a write keeps beside its target. Only drafts are ever cleared for their age. */

const DRAFT_NAME = new RegExp(`^${DRAFT_PREFIX}(\\d+)_[0-9a-f]{16}$`);

/**
 * - `lock`: a view that stands for a writer's turn.
 * - `home`: an external table on the target's own folder, while the target points at a draft's.
 * - `replaced`: the target itself, between two renames.
 * - `kept`: the new rows of an overwrite that is not atomic.
 */
type Role = "lock" | "home" | "replaced" | "kept";

export function prefixOf(role: Role, { table }: TableName): string {
  return `braid_${role}_${createHash("sha256").update(table).digest("hex").slice(0, 16)}_`;
}

/** NaN for any other table. */
export function draftAgeSeconds(table: string): number {
  return Date.now() / 1000 - Number(DRAFT_NAME.exec(table)?.[1]);
}

export function beside({ database }: TableName, table: string): string {
  return qualifiedName({ database, table }, hiveDialect);
}

/** The tables and views beside `name` that match a pattern with `*` and `|`. */
export async function tablesLike(
  connection: Connection,
  name: Pick<TableName, "database">,
  pattern: string,
): Promise<string[]> {
  const rows = await connection.query(`${tablesSql(name.database)} LIKE ${textLiteral(pattern)}`);
  return rows.flatMap((row) => tableNameIn(row) ?? []);
}
