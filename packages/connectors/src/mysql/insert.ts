import { at, isExactNumber, type SqlType } from "@braid/parser";
import { bufferOf } from "../columns/batch.js";
import type { LoadedColumn, Rows } from "../common/connector.js";
import { inBackticks } from "../sql/driver/statements.js";
import { type Session, sentAhead } from "./long-values.js";

/** Well under the smallest `max_allowed_packet` that servers ship with. */
const STATEMENT_BYTES = 1 << 20;
const MOST_UNITED_ROWS = 500;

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

interface Spelling {
  readonly before: string;
  readonly after: string;
  readonly mostRows: number;
}

/** Runs of rows, each row's constants between `before` and `after`. DuckDB spells them, so a run is one slice of a batch's text. */
async function* spelledRows(
  session: Session,
  columns: readonly LoadedColumn[],
  rows: Rows,
  { before, after, mostRows }: Spelling,
): AsyncGenerator<Buffer> {
  const cells = columns.map(({ type }, index) => `coalesce(${constantSql(`c${index}`, type)}, 'NULL')`);
  for await (const { length, vectors } of rows.batches([`concat('${before}', ${cells.join(", ',', ")}, '${after}')`])) {
    const { values, offsets = new Int32Array() } = at(vectors, 0);
    for (let first = 0, last = 1; first < length; first = last++) {
      while (last < length && last - first < mostRows && at(offsets, last + 1) - at(offsets, first) <= STATEMENT_BYTES)
        last++;
      const run = bufferOf(values.subarray(at(offsets, first), at(offsets, last)));
      if (run.length <= STATEMENT_BYTES) yield run;
      else
        for await (const row of sentAhead(session, columns, run.subarray(before.length, run.length - after.length)))
          yield Buffer.from(before + row + after);
    }
  }
}

/**
 * Multi-row INSERT statements. Each must be sent on `session` before the next is asked for.
 * LOAD DATA LOCAL is not used: it turns errors into warnings, and would let the server ask for any local file.
 */
export async function* insertStatements(
  session: Session,
  table: string,
  columns: readonly LoadedColumn[],
  rows: Rows,
  batchSize: number,
): AsyncGenerator<Buffer> {
  const head = Buffer.from(`INSERT INTO ${table} (${columns.map(({ name }) => inBackticks(name)).join(", ")}) VALUES `);
  for await (const run of spelledRows(session, columns, rows, { before: ",(", after: ")", mostRows: batchSize }))
    yield Buffer.concat([head, run.subarray(1)]);
}

/** The rows as queries of constants, with their columns' names. Each must be used before the next is asked for. */
export async function* inlineRows(
  session: Session,
  columns: readonly LoadedColumn[],
  rows: Rows,
): AsyncGenerator<string> {
  const names = `SELECT ${columns.map(({ name }) => `NULL AS ${inBackticks(name)}`).join(", ")} FROM DUAL WHERE FALSE`;
  const spelling = { before: " UNION ALL SELECT ", after: "", mostRows: MOST_UNITED_ROWS };
  for await (const run of spelledRows(session, columns, rows, spelling)) yield names + run.toString();
}
