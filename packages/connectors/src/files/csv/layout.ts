import { parse } from "csv-parse/sync";
import type { CsvOptions } from "../../common/connector.js";

/** Finds a file's delimiter and header from its first rows. */

export interface Layout {
  readonly delimiter: string;
  readonly escape: string;
  readonly newLine: string;
  /** The rows above the header. */
  readonly above: readonly (readonly string[])[];
  /** Of a file that has none: `column0`, `column1`, …. */
  readonly header: readonly string[];
  readonly hasHeader: boolean;
  /** What the header looks like beside the rows below it. In a table of text alone, there is no telling. */
  readonly headerSeems: "names" | "data" | "either";
}

/** On a tie the rarer character wins, since commas also turn up in numbers and prose. */
const DELIMITERS = ["\t", ";", "|", ","];
const SAMPLED_ROWS = 200;
export const LINE_ENDS = ["\r\n", "\n", "\r"];

type Rows = readonly (readonly string[])[];

function rowsOf(text: string, delimiter: string, escaping: string, isStrict = false): Rows | undefined {
  const options = { delimiter, escape: escaping, record_delimiter: LINE_ENDS, relax_column_count: true };
  try {
    return parse(text, { ...options, to: SAMPLED_ROWS, relax_quotes: !isStrict, skip_records_with_error: !isStrict });
  } catch {
    return undefined;
  }
}

function filledCells(row: readonly string[]): number {
  return row.filter((cell) => cell.trim() !== "").length;
}

/** The number of cells that most rows have, and how many have it. */
function usualWidth(rows: Rows): { width: number; count: number } {
  const counts = new Map<number, number>();
  for (const row of rows) if (filledCells(row) > 0) counts.set(row.length, (counts.get(row.length) ?? 0) + 1);
  const [width = 0, count = 0] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [];
  return { width, count };
}

function looksLikeData(row: readonly string[]): boolean {
  return row.some((cell) => /^\s*-?\d[\d.,/:-]*\s*$/.test(cell));
}

/** Numbers, dates, times and truth values. */
const VALUE =
  /^\s*([-+$€£]?\.?\d[\d.,/: tz+-]*(e[-+]?\d+|[ap]m|%)?|\d\d?[ -][a-z]{3,9}[ -]\d+|[a-z]{3,9} \d\d?,? \d{4}|true|false|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12})\s*$/i;
const NO_VALUE = /^\s*(|null|\\n|n\/?a|nan|none)\s*$/i;

/** A name above a column of values tells of a header, and a value above one tells of none. */
function judgeHeader(header: readonly string[], below: Rows): Layout["headerSeems"] {
  const verdicts = header.map((name, index) => {
    const cells = below.map((row) => row[index] ?? "").filter((cell) => !NO_VALUE.test(cell));
    if (NO_VALUE.test(name) || 2 * cells.filter((cell) => VALUE.test(cell)).length < cells.length) return "either";
    return VALUE.test(name) ? "data" : cells.length > 0 ? "names" : "either";
  });
  return verdicts.includes("names") ? "names" : verdicts.includes("data") ? "data" : "either";
}

/** A title is narrower than the table, or is padded out to its width with empty cells. */
function headerIndex(rows: Rows): number {
  const { width } = usualWidth(rows);
  const fullest = Math.max(...rows.map(filledCells));
  const first = rows.findIndex((row) => filledCells(row) > 0);
  const isHeader = (row: readonly string[]): boolean =>
    row.length >= width &&
    (2 * filledCells(row) > fullest || (row[0] === "" && filledCells(row) === width - 1 && width > 1));
  const found = rows.findIndex(isHeader);
  const isAlone = rows.slice(first, found).every((row) => filledCells(row) <= 1 && row.length < width);
  // Under one lone cell a header may well hold years. In two columns it is more likely a column of decimal commas.
  return found < 0 || (looksLikeData(rows[found] ?? []) && !(isAlone && width > 2)) ? first : found;
}

function delimiterOf(text: string, preferred: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    const rows = rowsOf(text, delimiter, '"') ?? [];
    const { width, count } = usualWidth(rows);
    const header = rows[headerIndex(rows)] ?? [];
    const score =
      header.length > 1 ? (width > 1 ? count : 0.5) + (delimiter === preferred ? header.length / 1e4 : 0) : 0;
    return { delimiter, score, splits: width > 1 };
  });
  const best = scores.reduce((a, b) => (b.score > a.score ? b : a));
  if (best.score > 0) return best.delimiter;
  // One column: a delimiter that cuts none of its values.
  return (
    [...scores.filter(({ delimiter }) => delimiter === preferred), ...scores].find(({ splits }) => !splits)
      ?.delimiter ?? preferred
  );
}

/** Undefined if the file holds nothing. */
export function layoutOf(text: string, isTabbed: boolean, options: CsvOptions): Layout | undefined {
  // Excel reads and writes this first line.
  const declared = /^"?sep=(.)"?[\r\n]/i.exec(text)?.[1];
  const delimiter = options.delimiter ?? declared ?? delimiterOf(text, isTabbed ? "\t" : ",");
  // Spark escapes a quote with a backslash.
  const usesBackslash =
    text.includes('\\"') && !rowsOf(text, delimiter, '"', true) && rowsOf(text, delimiter, "\\", true) !== undefined;
  const escaping = usesBackslash ? "\\" : '"';
  const rows = rowsOf(text, delimiter, escaping) ?? [];
  const start = declared ? 1 : 0;
  const hasHeader = options.header !== false;
  const body = rows.slice(start);
  // Without a header, a short first row is no title.
  const index =
    options.skipRows ?? start + (hasHeader ? headerIndex(body) : body.findIndex((row) => row.join() !== ""));
  const header = rows[index];
  if (!header || index < start) return undefined;
  return {
    delimiter,
    escape: escaping,
    newLine: /\r\n?|\n/.exec(text)?.[0] ?? "\n",
    above: rows.slice(0, index),
    header: hasHeader ? header : header.map((_, place) => `column${place}`),
    hasHeader,
    headerSeems: judgeHeader(header, rows.slice(index + 1)),
  };
}
