import type { Spelling } from "./spellings.js";

/** How a table's delimited files are written, so that new rows look like the old. */
export interface CsvDialect {
  readonly delimiter: string;
  readonly escape: string;
  readonly newLine: string;
  readonly encoding: string;
  readonly spellings: ReadonlyMap<string, Spelling | undefined>;
  /** The value that the table reads from a column's field, given the SQL of the field's text. */
  cellValue(column: string, text: string): string;
}
