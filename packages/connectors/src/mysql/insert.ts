import { at, isExactNumber, type SqlType } from "@braid/parser";
import type { LoadedColumn, Rows } from "../connector.js";
import { quote } from "./dialect.js";

/** Well under the smallest `max_allowed_packet` that servers ship with. */
const STATEMENT_BYTES = 1 << 20;

/** A DuckDB expression that spells a value as a MySQL constant. */
function constantSql(value: string, type: SqlType): string {
  if (isExactNumber(type) || type.id === "BOOLEAN") return `CAST(${value} AS VARCHAR)`;
  switch (type.id) {
    case "FLOAT":
    case "DOUBLE":
      return `regexp_replace(CAST(CAST(${value} AS DOUBLE) AS VARCHAR), '^([^e]*)$', '\\1e0')`;
    case "BLOB":
      return `'X''' || hex(${value}) || ''''`;
    case "TIMESTAMPTZ":
      return constantSql(`timezone('UTC', ${value})`, { id: "TIMESTAMP" });
    case "DATE":
    case "TIME":
    case "TIMESTAMP":
      return `'''' || CAST(${value} AS VARCHAR) || ''''`;
    default:
      return `'''' || replace(CAST(${value} AS VARCHAR), '''', '''''') || ''''`;
  }
}

/**
 * Multi-row INSERT statements. DuckDB spells each row, so a statement is one slice of a batch's text.
 * LOAD DATA LOCAL is not used: it turns errors into warnings, and would let the server ask for any local file.
 */
export async function* insertStatements(
  table: string,
  columns: readonly LoadedColumn[],
  rows: Rows,
  batchSize: number,
): AsyncGenerator<Buffer> {
  const head = Buffer.from(`INSERT INTO ${table} (${columns.map(({ name }) => quote(name)).join(", ")}) VALUES `);
  const cells = columns.map(({ type }, index) => `coalesce(${constantSql(`c${index}`, type)}, 'NULL')`);
  for await (const { length, vectors } of rows.batches([`concat(',(', ${cells.join(", ',', ")}, ')')`])) {
    const { values, offsets = new Int32Array() } = at(vectors, 0);
    for (let first = 0, last = 1; first < length; first = last++) {
      while (last < length && last - first < batchSize && at(offsets, last + 1) - at(offsets, first) <= STATEMENT_BYTES)
        last++;
      yield Buffer.concat([head, values.subarray(at(offsets, first) + 1, at(offsets, last))]);
    }
  }
}
