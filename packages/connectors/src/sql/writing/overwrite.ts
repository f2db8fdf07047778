import { hasRow, qualifiedName } from "../driver/statements.js";
import { clear, emptyChildren } from "./clearing.js";
import { type Destination, refusal } from "./destination.js";
import { childName, keysInUse } from "./foreign-keys.js";
import type { Incoming } from "./incoming.js";
import { keepingReferenced } from "./overwrite-in-place.js";
import { withHiddenKeys, withKeysSuspended } from "./overwrite-unchecked.js";
import { insertSql } from "./upsert.js";

/** Where a DELETE sets nothing off, the system can judge by itself. Undefined, with nothing changed, if it refuses. */
async function leavingKeysToSystem(destination: Destination, incoming: Incoming): Promise<number | undefined> {
  const { connection, writing, table } = destination;
  if (await writing.attempt?.(connection, writing.clear(table.sql, "delete"))) return incoming.insert();
  const count = await incoming.gather();
  if (count === 0 || !writing.replaceAtOnce) return undefined;
  const sql = writing.replaceAtOnce(table.sql, insertSql(destination, `${await incoming.whole()} AS s`));
  return (await writing.attempt?.(connection, sql)) ? count : undefined;
}

/** Replaces a table's rows, and leaves alone those that refer to them. Returns how many it then has. */
export async function overwrite(destination: Destination, incoming: Incoming): Promise<number> {
  const { connection, writing, table, structure, request } = destination;
  if (request.clearing !== "cascade") {
    for (const heir of structure.heirs) {
      if (!(await hasRow(connection, qualifiedName(heir, connection.dialect)))) continue;
      const cause = `${heir.database}.${heir.table} inherits from it, and would lose its rows`;
      throw refusal(request, cause, "Set cascadeTruncate=true to allow that.");
    }
  }
  const { keySuspension } = writing;
  if (keySuspension && structure.references.length > 0) return withKeysSuspended(destination, incoming, keySuspension);
  if (keySuspension && structure.mayHideReferences && request.clearing !== "cascade")
    return withHiddenKeys(destination, incoming, keySuspension);

  const external = structure.references.filter((key) => !key.isInternal);
  if (request.clearing === "cascade") {
    if (structure.refusesTruncate) await emptyChildren(destination, external, new Set([table.sql]));
  } else {
    const used = await keysInUse(connection, external);
    const acting = used.find((key) => key.actsOnDelete);
    if (structure.isView && acting) {
      const cause = `it is a view of ${acting.parent.table}, and deleting from that could change rows of ${childName(acting)}`;
      throw refusal(request, cause, "Overwrite the table itself.");
    }
    if (used.length > 0 && !structure.isView) {
      const isInert = !acting && structure.reactions.length === 0 && !structure.maySkipRows;
      const count = isInert ? await leavingKeysToSystem(destination, incoming) : undefined;
      return count ?? keepingReferenced(destination, incoming, used);
    }
  }
  await clear(destination);
  return incoming.insert();
}
