import { pipeline } from "node:stream/promises";
import { quoteIdentifier, type SqlType, TYPES } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type { Client } from "pg";
import { from as copyFrom } from "pg-copy-streams";
import type { LoadedColumn, Rows, TargetColumn } from "../connector.js";
import { COPY_SIGNATURE, COPY_TRAILER, rowEncoder } from "./encoders.js";
import { BINARY_TYPES, type CatalogColumn, type PostgresColumn } from "./types.js";

function catalogOf(stored: StoredColumn): CatalogColumn {
  return (stored as PostgresColumn).catalog;
}

/** Enums, ranges, addresses and the like are sent as text and cast on the server. So are numerics wider than DuckDB's. */
function isSentAsText(stored: StoredColumn): boolean {
  const { base, modifier } = catalogOf(stored);
  const wide = base === "numeric" && (modifier < 0 || (modifier - 4) >> 16 > 38) && stored.type.id !== "HUGEINT";
  return wide || !Object.hasOwn(BINARY_TYPES, base);
}

export function targetColumn(stored: StoredColumn): TargetColumn {
  const text: SqlType = catalogOf(stored).isArray ? { id: "LIST", element: TYPES.VARCHAR } : TYPES.VARCHAR;
  const type = isSentAsText(stored) ? text : stored.type;
  const rejects = type.id === "VARCHAR" ? (value: string): string => `contains(${value}, chr(0))` : undefined;
  return { name: stored.name, type, maxLength: stored.maxLength, timePrecision: stored.timePrecision, rejects };
}

async function copy(client: Client, table: string, columns: readonly LoadedColumn[], rows: Rows): Promise<number> {
  const encode = rowEncoder(
    columns.map(({ type, stored }) => ({ type, base: isSentAsText(stored) ? "text" : catalogOf(stored).base })),
  );
  const names = columns.map(({ name }) => quoteIdentifier(name)).join(", ");
  let count = 0;
  async function* chunks(): AsyncGenerator<Buffer> {
    yield COPY_SIGNATURE;
    for await (const batch of rows.batches()) {
      count += batch.length;
      yield encode(batch);
    }
    yield COPY_TRAILER;
  }
  await pipeline(chunks, client.query(copyFrom(`COPY ${table} (${names}) FROM STDIN (FORMAT binary)`)));
  return count;
}

export async function copyIn(
  client: Client,
  table: string,
  columns: readonly LoadedColumn[],
  rows: Rows,
): Promise<number> {
  if (!columns.some(({ stored }) => isSentAsText(stored))) return copy(client, table, columns, rows);
  const each = (spell: (name: string, stored: StoredColumn) => string): string =>
    columns
      .map(({ name, stored }) => (isSentAsText(stored) ? spell(quoteIdentifier(name), stored) : quoteIdentifier(name)))
      .join(", ");
  const asText = each((name, stored) => `CAST(NULL AS ${catalogOf(stored).isArray ? "text[]" : "text"}) AS ${name}`);
  await client.query(`CREATE TEMPORARY TABLE braid_text_rows AS SELECT ${asText} FROM ${table} LIMIT 0`);
  const count = await copy(client, "pg_temp.braid_text_rows", columns, rows);
  // An explicit cast to plain "bit" would cut the value to one bit.
  const converted = each(
    (name, stored) => `CAST(${name} AS ${catalogOf(stored).declared.replace(/^bit(?! varying)/, "varbit")})`,
  );
  await client.query(
    `INSERT INTO ${table} (${each(String)}) OVERRIDING SYSTEM VALUE SELECT ${converted} FROM pg_temp.braid_text_rows`,
  );
  await client.query("DROP TABLE pg_temp.braid_text_rows");
  return count;
}
