import { at } from "@braid/parser";
import { countRows, firstRows } from "../driver/statements.js";
import type { ForeignKey } from "../driver/structure.js";
import { clear } from "./clearing.js";
import { type Destination, refusal, skippedRows } from "./destination.js";
import { CASCADE_ADVICE, isReferredTo, missingKey, refersTo } from "./foreign-keys.js";
import type { Incoming } from "./incoming.js";
import { insertMissing, mergeBy, updateMatched } from "./upsert.js";

/** Refuses unless each row that is referred to comes back, with the values that it is referred to by. */
async function checkPutBack(
  destination: Destination,
  rows: string,
  key: ForeignKey,
  identity: readonly string[],
): Promise<void> {
  const { connection, table, request } = destination;
  // The system itself refuses to delete such a row.
  if (key.isUnreadable && !key.actsOnDelete && !key.actsOnUpdate) return;
  const wanted = [...new Set([...identity, ...key.referenced])];
  const shown = key.referenced.map((name) => `t.${connection.dialect.quote(name)}`);
  const conditions = [key.isUnreadable ? `${at(shown, 0)} IS NOT NULL` : isReferredTo(connection, key)];
  if (wanted.every((name) => request.columns.some((column) => column.name === name)))
    conditions.push(`NOT EXISTS (SELECT 1 FROM ${rows} AS s WHERE ${mergeBy(destination, rows, wanted).match})`);
  const [lost] = await firstRows(
    connection,
    `${shown.join(", ")} FROM ${table.sql} AS t WHERE ${conditions.join(" AND ")}`,
  );
  if (lost) throw refusal(request, missingKey(key, lost), CASCADE_ADVICE);
}

/** Replaces the rows, but changes in place those that are referred to, so that the system has no cause to touch a child. */
export async function keepingReferenced(
  destination: Destination,
  incoming: Incoming,
  used: readonly ForeignKey[],
): Promise<number> {
  const { connection, table, structure, request } = destination;
  const { quote } = connection.dialect;
  const [count, rows] = [await incoming.gather(), await incoming.whole()];
  const written = request.columns.map(({ name }) => name);
  const isWritten = (key: ForeignKey): boolean => key.referenced.every((name) => written.includes(name));
  const identity = (used.find(isWritten) ?? at(used, 0)).referenced;
  for (const key of used) await checkPutBack(destination, rows, key, identity);
  if (count === 0 || !used.some(isWritten)) {
    await clear(destination);
    return incoming.insert();
  }

  const merge = mergeBy(destination, rows, identity);
  await merge.checkRepeats();
  const internal = structure.references.filter((key) => key.isInternal);
  const isGoing = `NOT EXISTS (SELECT 1 FROM ${rows} AS s WHERE ${merge.match})`;
  const isFree = (key: ForeignKey): string => (key.isUnreadable ? isGoing : `NOT ${isReferredTo(connection, key)}`);
  const remove = `DELETE FROM ${table.sql} AS t WHERE`;
  await connection.execute(`${remove} ${[...new Set([...used, ...internal].map(isFree))].join(" AND ")}`);
  const unwritten = table.columns.filter(({ name }) => !written.includes(name) && !structure.generated.includes(name));
  if (unwritten.length > 0)
    await connection.execute(
      `UPDATE ${table.sql} SET ${unwritten.map(({ name }) => `${quote(name)} = DEFAULT`).join(", ")}`,
    );
  const others = written.filter((name) => !identity.includes(name));
  // A kept row may give up a unique value to a new one, or else come to refer to a new one.
  if (internal.length > 0) await insertMissing(destination, merge);
  await updateMatched(destination, merge, others);
  if (internal.length === 0) await insertMissing(destination, merge);

  const isLeft = `${identity.map((name) => `t.${quote(name)} IS NOT NULL`).join(" AND ")} AND ${isGoing}`;
  for (const key of internal.filter(({ columns }) => columns.every((name) => written.includes(name)))) {
    const [orphan] = await firstRows(
      connection,
      `${key.columns.map((name) => `c.${quote(name)}`).join(", ")} FROM ${table.sql} AS t, ${rows} AS c WHERE ${refersTo(connection, key, "c", "t")} AND ${isLeft}`,
    );
    if (orphan) throw refusal(request, missingKey(key, orphan));
  }
  if (internal.length > 0) await connection.execute(`${remove} ${isLeft}`);
  const found = await countRows(connection, table.sql);
  if (found > count || (found < count && !structure.hidesRows))
    throw skippedRows(destination, `it would hold ${found} rows in place of the ${count} given`);
  return count;
}
