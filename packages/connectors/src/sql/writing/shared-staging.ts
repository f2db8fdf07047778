import type { NewColumn, TableName, WriteRequest } from "../../common/connector.js";
import { qualifiedName } from "../driver/statements.js";
import type { Drafts } from "../driver/writing.js";
import { createTable } from "./create-table.js";
import { clearLeftovers, dropDrafts } from "./drafts.js";
import type { TargetSystem } from "./target-system.js";
import { findDatabase } from "./target-system.js";

/** Lends `work` a new table beside a write's target, which other sessions can fill. Its first column is its key. */
export async function withSharedStaging<T>(
  system: TargetSystem,
  claims: Pick<Drafts, "claim" | "isAbandoned">,
  request: WriteRequest,
  columns: readonly [NewColumn, ...NewColumn[]],
  work: (name: TableName, sql: string) => Promise<T>,
): Promise<T> {
  const made: string[] = [];
  // The claim lasts as long as this connection does, which must be until the work has ended, cancelled or not.
  const connection = await system.hold(request.signal);
  try {
    const name = await system.guarded(request, async () => {
      const database =
        request.stagingDatabase ??
        request.existing?.name.database ??
        (await findDatabase(system, connection, request)).database;
      await clearLeftovers(system, connection, claims, database);
      const draft = { database, table: await claims.claim(connection) };
      made.push(qualifiedName(draft, connection.dialect));
      await createTable(connection, system.writing, draft, columns, {
        primaryKey: [columns[0].name],
        options: undefined,
      });
      return draft;
    });
    return await work(name, qualifiedName(name, connection.dialect));
  } finally {
    await dropDrafts(system, made);
    await connection.close();
  }
}
