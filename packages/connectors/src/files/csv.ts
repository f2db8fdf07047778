import { at, type Field, quoteString, TYPES, typeSql } from "@braid/parser";
import type { Host } from "../connector.js";

/** How one delimited file is written. */
export interface CsvDialect {
  /** Options that `read_csv` and `COPY … TO` both take, by name. */
  readonly options: Readonly<Record<string, string>>;
  readonly newLine: string;
}

function optionsSql(options: Readonly<Record<string, string>>, separator: string): string[] {
  return Object.entries(options).map(([name, value]) => `${name}${separator}${quoteString(value)}`);
}

const READING = "header = true, allow_quoted_nulls = false";

export async function sniffCsv(pathSql: string, isTabbed: boolean, host: Host): Promise<CsvDialect> {
  const given = `${READING}, sample_size = -1, quote = '"'${isTabbed ? ", delim = '\t'" : ""}`;
  const found = await host.rows(
    `SELECT Delimiter, Escape, DateFormat, TimestampFormat, NewLineDelimiter FROM sniff_csv(${pathSql}, ${given})`,
  );
  const [delim, escaping, dateformat, timestampformat, newLine] = at(found, 0).map((value) =>
    value === null ? undefined : String(value),
  );
  const options = {
    delim: delim ?? ",",
    quote: '"',
    escape: escaping === "\\" ? escaping : '"',
    ...(dateformat && { dateformat }),
    ...(timestampformat && { timestampformat }),
  };
  return { options, newLine: newLine === "\\r\\n" ? "\r\n" : "\n" };
}

export function csvArguments({ options }: CsvDialect): string[] {
  return [READING, ...optionsSql(options, " = ")];
}

/** Fixes the types that a read of every row found, so that running the query need not look for them again. */
export function pinnedTypes(fields: readonly Field[], textColumns: ReadonlySet<string>): string {
  const types = fields.map(
    ({ name, type }) =>
      `${quoteString(name)}: '${typeSql(textColumns.has(name.toLowerCase()) ? TYPES.VARCHAR : type)}'`,
  );
  return `{${types.join(", ")}}`;
}

export function csvCopyOptions({ options, newLine }: CsvDialect, header: boolean): string {
  return [`FORMAT csv, HEADER ${header}, new_line ${quoteString(newLine)}`, ...optionsSql(options, " ")].join(", ");
}
