import type { SourceTable } from "../common/connector.js";
import type { Connection } from "../sql/driver/connection.js";
import type { Structure } from "../sql/driver/structure.js";
import { isRefusal } from "./errors.js";
import { isAbout } from "./reach.js";

/** What a trigger's work would show in. */
const SIDE_EFFECTS = /^(Executed_triggers|Com_(insert|update|delete|replace$|call|set_option))/;

async function counters(connection: Connection): Promise<{ deletes: number; sideEffects: number }> {
  const status = await connection.query(
    "SHOW SESSION STATUS WHERE variable_name IN ('Handler_delete', 'Executed_triggers') OR variable_name LIKE 'Com%'",
  );
  const total = (pattern: RegExp): number =>
    status.reduce((sum, [name, value]) => sum + (pattern.test(name ?? "") ? Number(value) : 0), 0);
  return { deletes: total(/^Handler_delete$/), sideEffects: total(SIDE_EFFECTS) };
}

/**
 * The catalog hides a key from a user with no right on its table. But REPLACE updates a row in place unless a key points
 * at its table, so replacing a row with itself tells. It also deletes for a trigger, a second unique key or row history.
 */
export async function hasHiddenKey(
  connection: Connection,
  { name, sql, columns, primaryKey }: SourceTable,
  { generated, reactions }: Structure,
): Promise<boolean | undefined> {
  const [[uniqueKeys, kind] = []] = await connection.query(`SELECT
    (SELECT COUNT(DISTINCT index_name) FROM information_schema.statistics WHERE ${isAbout(name)} AND non_unique = 0),
    (SELECT table_type FROM information_schema.tables WHERE ${isAbout(name)})`);
  if (primaryKey.length === 0 || uniqueKeys !== "1" || kind !== "BASE TABLE" || reactions.length > 0) return undefined;
  const list = columns.flatMap((column) =>
    generated.includes(column.name) ? [] : connection.dialect.quote(column.name),
  );
  await connection.execute("SAVEPOINT braid_trial");
  const before = await counters(connection);
  try {
    await connection.execute(`REPLACE INTO ${sql} (${list.join(", ")}) SELECT ${list.join(", ")} FROM ${sql} LIMIT 1`);
  } catch (error) {
    if (isRefusal(error) || isAboutRow(error)) return undefined;
    throw error;
  }
  const after = await counters(connection);
  await connection.execute("ROLLBACK TO SAVEPOINT braid_trial");
  return after.sideEffects === before.sideEffects ? after.deletes > before.deletes : undefined;
}

/** An old row may break a constraint, or a trigger's rule, of today. */
function isAboutRow(error: unknown): boolean {
  return error instanceof Error && "sqlState" in error && /^(01|22|23|45)/.test(String(error.sqlState));
}
