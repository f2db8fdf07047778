import { at } from "@braid/parser";
import type { Connection, TextRow } from "../driver/connection.js";
import { countRows, firstRows, hasRow, qualifiedName } from "../driver/statements.js";
import type { ForeignKey } from "../driver/structure.js";

export const CASCADE_ADVICE =
  "Put every such key back, or set cascadeTruncate=true to empty the tables that refer to it.";

export function childName({ child }: ForeignKey): string {
  return `${child.database}.${child.table}`;
}

/** The condition that the row `child` refers to the row `parent`. SQLite takes the collation from the left. */
export function refersTo({ dialect: { quote } }: Connection, key: ForeignKey, child: string, parent: string): string {
  return key.columns
    .map((column, index) => `${parent}.${quote(at(key.referenced, index))} = ${child}.${quote(column)}`)
    .join(" AND ");
}

/** The condition that some row refers to the row `t`. */
export function isReferredTo(connection: Connection, key: ForeignKey): string {
  return `EXISTS (SELECT 1 FROM ${qualifiedName(key.child, connection.dialect)} AS c WHERE ${refersTo(connection, key, "c", "t")})`;
}

function referringRows({ dialect }: Connection, { child, columns }: ForeignKey): string {
  const isSet = columns.map((column) => `c.${dialect.quote(column)} IS NOT NULL`);
  return `${qualifiedName(child, dialect)} AS c WHERE ${isSet.join(" AND ")}`;
}

export function countReferring(connection: Connection, key: ForeignKey): Promise<number> {
  return countRows(connection, referringRows(connection, key));
}

/** The keys through which a row refers to anything, or may. */
export async function keysInUse(connection: Connection, keys: readonly ForeignKey[]): Promise<ForeignKey[]> {
  const used: ForeignKey[] = [];
  for (const key of keys)
    if (key.isUnreadable || (await hasRow(connection, referringRows(connection, key)))) used.push(key);
  return used;
}

export function missingKey(key: ForeignKey, values: TextRow): string {
  const refers = key.isUnreadable ? "which this user cannot read in full, may refer" : "refers";
  return `a foreign key of ${childName(key)}${key.isUnreadable ? "," : ""} ${refers} to (${key.referenced.join(", ")}) = (${values.join(", ")}), which would not be in ${key.parent.table}`;
}

function orphansSql(connection: Connection, key: ForeignKey): string {
  const columns = key.columns.map((column) => `c.${connection.dialect.quote(column)}`).join(", ");
  const parent = `SELECT 1 FROM ${qualifiedName(key.parent, connection.dialect)} AS t WHERE ${refersTo(connection, key, "c", "t")}`;
  return `${columns} FROM ${referringRows(connection, key)} AND NOT EXISTS (${parent}) GROUP BY ${columns}`;
}

/** Returns a check that finds a value which has lost its parent since. Those that had none already are no write's fault. */
export async function watchOrphans(
  connection: Connection,
  key: ForeignKey,
): Promise<() => Promise<TextRow | undefined>> {
  const sql = orphansSql(connection, key);
  const known = new Set(
    key.isInternal ? [] : (await connection.query(`SELECT ${sql}`)).map((row) => JSON.stringify(row)),
  );
  return async () => (await firstRows(connection, sql, known.size + 1)).find((row) => !known.has(JSON.stringify(row)));
}

/** Gathers a catalog's rows, one for each column of a key and in order, into keys. */
export function gatherKeys(rows: readonly (readonly [id: string, part: ForeignKey])[]): ForeignKey[] {
  const keys = new Map<string, ForeignKey>();
  for (const [id, part] of rows) {
    const { columns = [], referenced = [] } = keys.get(id) ?? {};
    keys.set(id, { ...part, columns: [...columns, ...part.columns], referenced: [...referenced, ...part.referenced] });
  }
  return [...keys.values()];
}
