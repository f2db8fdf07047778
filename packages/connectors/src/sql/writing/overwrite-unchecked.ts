import { at } from "@braid/parser";
import type { KeySuspension } from "../driver/writing.js";
import { clear, emptyChildren } from "./clearing.js";
import { type Destination, refusal } from "./destination.js";
import { CASCADE_ADVICE, childName, countReferring, missingKey, watchOrphans } from "./foreign-keys.js";
import type { Incoming } from "./incoming.js";

/** Replaces the rows while the system pays no heed to keys, and then checks those itself. */
export async function withKeysSuspended(
  destination: Destination,
  incoming: Incoming,
  suspension: KeySuspension,
): Promise<number> {
  const { connection, table, structure, request } = destination;
  const { references, otherKeys } = structure;
  const checks = [];
  for (const key of [...references, ...otherKeys]) checks.push({ key, find: await watchOrphans(connection, key) });
  // Schemas from before SQLite enforced keys cascade by triggers.
  const watched =
    structure.reactions.length > 0 && request.clearing !== "cascade" ? references.filter((key) => !key.isInternal) : [];
  const sizes: number[] = [];
  for (const key of watched) sizes.push(await countReferring(connection, key));
  const resume = suspension.isOutsideTransaction ? undefined : await suspension.suspend(connection);
  if (request.clearing === "cascade") await emptyChildren(destination, references, new Set([table.sql]));
  await clear(destination);
  // Rows that refer to each other may come in any order.
  if (!references.some((key) => key.isInternal)) await resume?.();
  const count = await incoming.insert();
  await resume?.();
  for (const [index, key] of watched.entries()) {
    if ((await countReferring(connection, key)) < at(sizes, index))
      throw refusal(
        request,
        `its ${structure.reactions.join(" or ")} would take rows from ${childName(key)}`,
        "Use an upsert instead, or set cascadeTruncate=true.",
      );
  }
  for (const { key, find } of checks) {
    const orphan = await find();
    const isChild = references.includes(key) && !key.isInternal;
    if (orphan) throw refusal(request, missingKey(key, orphan), isChild ? CASCADE_ADVICE : "");
  }
  return count;
}

/** For a table that keys may point at which the user is not shown. Their rows are never deleted or changed. */
export async function withHiddenKeys(
  destination: Destination,
  incoming: Incoming,
  suspension: KeySuspension,
): Promise<number> {
  const { connection, writing, table, structure, request } = destination;
  const resume = await suspension.suspend(connection);
  const isPointedAt = await suspension.hasHiddenKey?.(connection, table, structure);
  await resume();
  if (isPointedAt === undefined) {
    // A key that has no action gives itself away by refusing.
    await connection.execute("SAVEPOINT braid_trial");
    await connection.execute(writing.clear(table.sql, "delete"));
    await connection.execute("ROLLBACK TO SAVEPOINT braid_trial");
  }
  if (!isPointedAt) return withKeysSuspended(destination, incoming, suspension);
  const spelled = table.primaryKey.map((name) => `HEX(CAST(${connection.dialect.quote(name)} AS BINARY))`);
  const keys = async (): Promise<string[]> =>
    (await connection.query(`SELECT ${spelled.join(", ")} FROM ${table.sql}`)).map(String);
  const before = await keys();
  const count = await withKeysSuspended(destination, incoming, suspension);
  const after = new Set(await keys());
  if (before.every((key) => after.has(key))) return count;
  throw refusal(
    request,
    "a foreign key that this user is not shown points at it, and not every old primary key is put back",
    "With SELECT on the table that has that key, only the keys that it refers to would be needed.",
  );
}
