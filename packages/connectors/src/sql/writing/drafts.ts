import type { Connection } from "../driver/connection.js";
import { DRAFT_PREFIX, qualifiedName } from "../driver/statements.js";
import type { Drafts } from "../driver/writing.js";
import type { Sessions } from "../sessions/sessions.js";

const CLEAN_UP_MS = 5000;
const DRAFT_NAME = new RegExp(`^${DRAFT_PREFIX}(\\d+_)?[0-9a-f]{16}$`);

/** Drops the drafts of writers that were killed. A user who may not see or drop them can still write. */
export async function clearLeftovers(
  { driver }: Sessions,
  connection: Connection,
  drafts: Pick<Drafts, "isAbandoned">,
  database: string,
): Promise<void> {
  const tables = await connection.query(driver.tablesSql(database)).catch(() => []);
  for (const table of tables.map(([name]) => name ?? "").filter((name) => DRAFT_NAME.test(name))) {
    if (await drafts.isAbandoned(connection, table).catch(() => false))
      await connection
        .execute(`DROP TABLE ${qualifiedName({ database, table }, connection.dialect)}`)
        .catch(() => undefined);
  }
}

/** Drops a write's own drafts, even once it has been cancelled. Any that stay are cleared by a later write. */
export async function dropDrafts(system: Sessions, tables: Iterable<string>): Promise<void> {
  const signal = AbortSignal.timeout(CLEAN_UP_MS);
  for (const table of [...tables].filter((name) => name.includes(DRAFT_PREFIX))) {
    await system.use({ signal }, (connection) => connection.execute(`DROP TABLE ${table}`)).catch(() => undefined);
  }
}
