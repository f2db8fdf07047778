import { at } from "@braid/parser";
import { type Destination, refusal, skippedRows } from "./destination.js";
import {
  CASCADE_ADVICE,
  childName,
  isReferredTo,
  keysInUse,
  missingKey,
  refersTo,
  watchOrphans,
} from "./foreign-keys.js";
import type { Incoming } from "./incoming.js";
import { countRows, firstRows, hasRow, qualifiedName } from "./standard-sql.js";
import type { ForeignKey, Structure } from "./structure.js";
import { insertMissing, mergeBy, updateMatched } from "./upsert.js";
import type { KeySuspension } from "./writing.js";

/** Whether deleting a table's rows could reach others, so that the system must be kept from acting on its keys. */
export function isReferenced({ references, mayHideReferences }: Structure): boolean {
  return references.length > 0 || mayHideReferences;
}

async function clear(destination: Destination): Promise<void> {
  const { connection, writing, table, structure, request } = destination;
  const mustDelete = structure.refusesTruncate || (request.clearing === "truncate" && isReferenced(structure));
  await connection.execute(writing.clear(table.sql, mustDelete ? "delete" : request.clearing));
  if (structure.maySkipRows && (await hasRow(connection, table.sql)))
    throw skippedRows(destination, "its old rows could not all be removed");
}

/** Empties the tables that refer to the target, and those that refer to them. */
async function emptyChildren(destination: Destination, keys: readonly ForeignKey[], done: Set<string>): Promise<void> {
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

/** Replaces the rows while the system pays no heed to keys, and then checks those itself. */
async function withKeysSuspended(
  destination: Destination,
  incoming: Incoming,
  suspension: KeySuspension,
): Promise<number> {
  const { connection, writing, table, structure, request } = destination;
  const { references, otherKeys } = structure;
  const checks = [];
  for (const key of [...references, ...otherKeys]) checks.push({ key, find: await watchOrphans(connection, key) });
  if (references.length === 0) {
    // A key that this user is not shown gives itself away only by refusing.
    await connection.execute("SAVEPOINT braid_trial");
    await connection.execute(writing.clear(table.sql, "delete"));
    await connection.execute("ROLLBACK TO SAVEPOINT braid_trial");
  }
  const resume = suspension.isOutsideTransaction ? undefined : await suspension.suspend(connection);
  if (request.clearing === "cascade") await emptyChildren(destination, references, new Set([table.sql]));
  await clear(destination);
  // Rows that refer to each other may come in any order.
  if (!references.some((key) => key.isInternal)) await resume?.();
  const count = await incoming.insert();
  await resume?.();
  for (const { key, find } of checks) {
    const orphan = await find();
    const isChild = references.includes(key) && !key.isInternal;
    if (orphan) throw refusal(request, missingKey(key, orphan), isChild ? CASCADE_ADVICE : "");
  }
  return count;
}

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
async function keepingReferenced(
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
  if (writing.keySuspension && isReferenced(structure))
    return withKeysSuspended(destination, incoming, writing.keySuspension);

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
    // Where no key acts, the system may well find that no row is referred to.
    const isPlain =
      used.length === 0 ||
      structure.isView ||
      (!acting && (await writing.attempt?.(connection, writing.clear(table.sql, "delete"))));
    if (!isPlain) return keepingReferenced(destination, incoming, used);
  }
  await clear(destination);
  return incoming.insert();
}
