import { type Field, quoteIdentifier, quoteString } from "@braid/parser";
import type { Spelling } from "./spellings.js";

/** How a table's delimited files are written, so that new rows look like the old. */
export interface CsvDialect {
  readonly delimiter: string;
  readonly escape: string;
  readonly newLine: string;
  readonly encoding: string;
  readonly spellings: ReadonlyMap<string, Spelling | undefined>;
  /** The empty fields with which each row ends. */
  readonly blankColumns: number;
  readonly hasHeader: boolean;
  /** The value that the table reads from a column's field, given the SQL of the field's text. */
  cellValue(column: string, text: string): string;
}

/** The select list of a COPY, given the SQL of each field's value. */
export function csvColumns(
  { spellings, blankColumns }: CsvDialect,
  fields: readonly Field[],
  values: readonly string[],
  hasHeader: boolean,
): string[] {
  const spelled = fields.map(({ name }, index) => {
    const value = values[index] ?? "NULL";
    return `${spellings.get(name)?.write?.(value) ?? value} AS ${quoteIdentifier(name)}`;
  });
  return [...spelled, ...Array.from({ length: hasHeader ? 0 : blankColumns }, () => "NULL")];
}

export function csvCopyOptions({ delimiter, escape: escaping, newLine }: CsvDialect, header: boolean): string {
  return `FORMAT csv, HEADER ${header}, new_line ${quoteString(newLine)}, delim ${quoteString(delimiter)}, quote '"', escape ${quoteString(escaping)}`;
}
