import type { SqlType } from "@braid/parser";

/** A way in which a column's values can be written. Its patterns mean the same to JavaScript and to DuckDB. */
export interface Spelling {
  readonly type: SqlType;
  /** What a notice calls such values. */
  readonly noun: string;
  readonly pattern: string;
  /** The value of trimmed text that matches the pattern, or NULL if it has none, as with 30 February. */
  read(text: string): string;
  /** Where that would lose digits, the same text with a plain decimal point, for a DECIMAL. */
  plain?(text: string): string;
  write?(value: string): string;
  /** Set where some text reads differently under a rival spelling: the option that chooses, and its value for this one. */
  readonly choice?: {
    readonly option: "csv.decimal" | "csv.dateFormat";
    readonly value: string;
    readonly side: string;
  };
}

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
