import { at, quoteString, type SqlType } from "@braid/parser";
import type { LoadedColumn, Rows } from "../common/connector.js";
import { catalogOf } from "./types.js";

/** Rows in COPY's text format, spelled by DuckDB. Its escapes are those of `E''` too, so a cell is easily a constant. */

const NULL_CELL = "\\N";
const NEWLINE = 10;

function escaped(text: string, escapes: Readonly<Record<string, string>>): string {
  return Object.entries(escapes).reduce(
    (sql, [character, spelling]) => `replace(${sql}, chr(${character.charCodeAt(0)}), ${quoteString(spelling)})`,
    text,
  );
}

/** Text that means the same under any DateStyle, IntervalStyle and TimeZone. */
function inputText(value: string, type: SqlType, base: string, moneyPoint: string): string {
  const text = `CAST(${value} AS VARCHAR)`;
  const withEra = (moment: string): string => String.raw`regexp_replace(${moment}, ' \(BC\)(.*)', '\1 BC')`;
  switch (type.id) {
    case "BLOB":
      return String.raw`'\x' || hex(${value})`;
    case "DATE":
    case "TIMESTAMP":
      return withEra(text);
    case "TIMESTAMPTZ":
      return `CASE WHEN isfinite(${value}) THEN ${withEra(`CAST(timezone('UTC', ${value}) AS VARCHAR) || '+00'`)} ELSE ${text} END`;
    case "INTERVAL":
      return `printf('%+d months %+d days %+d hours %+d minutes %+d microseconds', 12 * year(${value}) + month(${value}), day(${value}), hour(${value}), minute(${value}), microsecond(${value}))`;
    case "LIST": {
      const element = escaped(inputText("element", type.element, base, moneyPoint), { "\\": "\\\\", '"': '\\"' });
      const elements = `list_transform(${value}, lambda element: coalesce('"' || ${element} || '"', 'NULL'))`;
      return `CASE WHEN ${value} IS NOT NULL THEN concat('{', list_aggregate(${elements}, 'string_agg', '${base === "box" ? ";" : ","}'), '}') END`;
    }
    default:
      return base === "money" ? `replace(${text}, '.', ${quoteString(moneyPoint)})` : text;
  }
}

/** Money is read with the decimal point of `lc_monetary`. */
export const MONEY_POINT_SQL = "coalesce(substring(CAST(CAST(0 AS money) AS text) FROM '0([^0]+)0'), '.')";

/** Whole lines, in pieces of about `pieceBytes`. */
export async function* textRows(
  columns: readonly LoadedColumn[],
  rows: Rows,
  moneyPoint: string,
  pieceBytes: number,
): AsyncGenerator<Buffer> {
  const cells = columns.map(({ type, stored }, index) => {
    const text = inputText(`c${index}`, type, catalogOf(stored).base, moneyPoint);
    const needsEscapes = ["VARCHAR", "JSON", "BLOB", "LIST"].includes(type.id);
    const cell = needsEscapes ? escaped(text, { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" }) : text;
    return `coalesce(${cell}, '${NULL_CELL}')`;
  });
  let [held, heldBytes]: [Uint8Array[], number] = [[], 0];
  for await (const { length, vectors } of rows.batches([`concat(${cells.join(", chr(9), ")}, chr(10))`])) {
    const { values, offsets = new Int32Array() } = at(vectors, 0);
    const lines = values.subarray(at(offsets, 0), at(offsets, length));
    for (let start = 0; start < lines.length; ) {
      const end = lines.indexOf(NEWLINE, start + pieceBytes - heldBytes) + 1 || lines.length;
      held.push(lines.subarray(start, end));
      heldBytes += end - start;
      start = end;
      if (heldBytes < pieceBytes) continue;
      yield Buffer.concat(held);
      [held, heldBytes] = [[], 0];
    }
  }
  if (heldBytes > 0) yield Buffer.concat(held);
}

/** A constant has no type, so the server reads it as it would read COPY's text. It holds no quote but its own two. */
function constantOf(cell: string): string {
  return cell === NULL_CELL ? "NULL" : `E'${cell.replaceAll("'", "\\047")}'`;
}

export function constantsOf(lines: Buffer): string[][] {
  return lines
    .toString()
    .split("\n")
    .slice(0, -1)
    .map((line) => line.split("\t").map(constantOf));
}

export function valuesSql(rows: readonly (readonly string[])[]): string {
  return `VALUES (${rows.map((row) => row.join(",")).join("),(")})`;
}

/** How many constants the start of some `valuesSql` holds. */
export function countConstants(sql: string): number {
  return sql.match(/E'[^']*'|NULL/g)?.length ?? 0;
}
