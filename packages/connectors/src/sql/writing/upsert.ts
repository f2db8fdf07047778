import { countRows, hasRow } from "../driver/statements.js";
import { checkStored, type Destination, insertInto, refusal, skippedRows } from "./destination.js";
import { childName, isReferredTo, keysInUse } from "./foreign-keys.js";
import { Merge } from "./merge.js";

/** The set-based statements that move staged rows into their table. */

type Pairing = Pick<Merge, "staged" | "match">;

export function mergeBy({ connection, table, request }: Destination, rows: string, keys: readonly string[]): Merge {
  return new Merge(connection, table, rows, { keys, label: request.label });
}

function pairs({ table }: Destination, { staged, match }: Pairing): string {
  return `${table.sql} AS t, ${staged} AS s WHERE ${match}`;
}

function standardDiffers(left: string, right: string): string {
  return `CASE WHEN ${left} = ${right} OR (${left} IS NULL AND ${right} IS NULL) THEN 0 ELSE 1 END = 1`;
}

/** Only the pairs in which any of `columns` would change. */
function narrowed(
  { connection, writing }: Destination,
  { staged, match }: Pairing,
  columns: readonly string[],
): Pairing {
  const differs = writing.differs ?? standardDiffers;
  const changes = columns.map(connection.dialect.quote).map((name) => differs(`t.${name}`, `s.${name}`));
  return { staged, match: `${match} AND (${changes.join(" OR ")})` };
}

function changing(destination: Destination, merge: Pairing, columns: readonly string[]): string {
  return pairs(destination, narrowed(destination, merge, columns));
}

/** Returns how many rows have their new values. */
export async function updateMatched(
  destination: Destination,
  merge: Pairing,
  wanted: readonly string[],
): Promise<number> {
  const { connection, writing, table, structure, request } = destination;
  for (const column of wanted.filter((name) => structure.immutable.includes(name))) {
    if (await hasRow(connection, changing(destination, merge, [column])))
      throw refusal(
        request,
        `column ${column} is an identity that cannot be updated, and a row gives it another value`,
      );
  }
  const columns = wanted.filter((name) => !structure.immutable.includes(name));
  if (columns.length === 0) return 0;
  const matched = structure.maySkipRows ? await countRows(connection, pairs(destination, merge)) : 0;
  const updated = await connection.execute(
    writing.update(table.sql, merge.staged, columns.map(connection.dialect.quote), merge.match, structure),
  );
  // A trigger may pass over the rows that are already right.
  if (
    updated < matched &&
    !structure.redirectsRows &&
    (await hasRow(connection, changing(destination, merge, columns)))
  )
    throw skippedRows(destination, `it would update ${updated} of the ${matched} rows that match`);
  return Math.max(updated, matched);
}

/** The statement that adds the rows `s` of a FROM clause. */
export function insertSql(destination: Destination, from: string): string {
  const { connection, request, table } = destination;
  const columns = request.columns.map(({ name }) => `s.${connection.dialect.quote(name)}`);
  return `${insertInto(destination, table.sql)} SELECT ${columns.join(", ")} FROM ${from}`;
}

export async function insertFrom(destination: Destination, from: string, atLeast: number): Promise<number> {
  return checkStored(destination, await destination.connection.execute(insertSql(destination, from)), atLeast);
}

export async function insertMissing(destination: Destination, { staged, match }: Pairing): Promise<number> {
  const { connection, writing, table, structure } = destination;
  const missing = `${staged} AS s WHERE NOT EXISTS (SELECT 1 FROM ${table.sql} AS t WHERE ${match})`;
  const isCounted = structure.maySkipRows || writing.alwaysStages;
  return insertFrom(destination, missing, isCounted ? await countRows(connection, missing) : 0);
}

/** Refuses an update that the system would pass on to other tables. */
async function checkReferences(destination: Destination, merge: Pairing): Promise<void> {
  const { connection, table, structure, request } = destination;
  const isShown = (name: string): boolean => table.columns.some((column) => column.name === name);
  // A view may show a referenced column under another name.
  const isAtRisk = (name: string): boolean => request.setColumns.includes(name) || !isShown(name);
  const acting = structure.references.filter((key) => key.actsOnUpdate && key.referenced.some(isAtRisk));
  for (const key of await keysInUse(connection, acting)) {
    const changed = changing(destination, merge, key.referenced.filter(isAtRisk));
    const referred = key.isUnreadable ? changed : `${changed} AND ${isReferredTo(connection, key)}`;
    if (key.referenced.every(isShown) && !(await hasRow(connection, referred))) continue;
    throw refusal(
      request,
      `a new value of (${key.referenced.join(", ")}) would change rows of ${childName(key)}, through its foreign key`,
      "Leave it out of gimel.jdbc.update.setColumns, or set cascadeTruncate=true to allow that.",
    );
  }
}

async function upsert(destination: Destination, merge: Pairing): Promise<number> {
  const { connection, request, structure } = destination;
  const { setColumns } = request;
  if (!structure.references.some((key) => key.isInternal && key.columns.some((name) => setColumns.includes(name))))
    return (await updateMatched(destination, merge, setColumns)) + (await insertMissing(destination, merge));
  // An old row may come to refer to a new one, so the new go in first.
  const count = (await countRows(connection, pairs(destination, merge))) + (await insertMissing(destination, merge));
  await updateMatched(destination, narrowed(destination, merge, setColumns), setColumns);
  return count;
}

/** An update or upsert, of rows that come as things to select from. Returns how many were changed or added. */
export async function mergeRows(destination: Destination, parts: AsyncIterable<string>): Promise<number> {
  const { request, structure, table } = destination;
  let count = 0;
  for await (const rows of parts) {
    const merge = mergeBy(destination, rows, request.keys);
    // A primary key does not reach into the tables that inherit from its own.
    if (structure.heirs.length > 0 && request.keys.join() === table.primaryKey.join())
      await merge.checkRepeats(pairs(destination, merge));
    if (request.clearing !== "cascade") await checkReferences(destination, merge);
    count += await (request.strategy === "upsert"
      ? upsert(destination, merge)
      : updateMatched(destination, merge, request.setColumns));
  }
  return count;
}
