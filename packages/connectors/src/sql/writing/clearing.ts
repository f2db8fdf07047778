import { hasRow, qualifiedName } from "../driver/statements.js";
import type { ForeignKey } from "../driver/structure.js";
import { type Destination, refusal, skippedRows } from "./destination.js";
import { childName } from "./foreign-keys.js";

export async function clear(destination: Destination): Promise<void> {
  const { connection, writing, table, structure, request } = destination;
  const mustDelete = structure.refusesTruncate || (request.clearing === "truncate" && structure.references.length > 0);
  await connection.execute(writing.clear(table.sql, mustDelete ? "delete" : request.clearing));
  if (structure.mayKeepRows && (await hasRow(connection, table.sql)))
    throw skippedRows(destination, "its old rows could not all be removed");
}

/** Empties the tables that refer to the target, and those that refer to them. */
export async function emptyChildren(
  destination: Destination,
  keys: readonly ForeignKey[],
  done: Set<string>,
): Promise<void> {
  const { connection, writing, request } = destination;
  for (const key of keys) {
    const child = qualifiedName(key.child, connection.dialect);
    if (key.isInternal || done.has(child)) continue;
    done.add(child);
    await emptyChildren(destination, (await writing.inspect?.(connection, key.child, true))?.references ?? [], done);
    await connection.execute(writing.clear(child, "delete"));
    if (await hasRow(connection, child))
      throw refusal(request, `the rows of ${childName(key)} could not all be removed`);
  }
}
