import { jsonObject } from "@braid/executor";
import { type Field, isExactNumber, isFloat, quoteString } from "@braid/parser";

/** DuckDB expressions that spell a whole row, so that a batch's text can be written out as it is. */

function text(index: number): string {
  return `CAST(c${index} AS VARCHAR)`;
}

export function asText(fields: readonly Field[]): string[] {
  return fields.map((_, index) => text(index));
}

/** Text that a spreadsheet would run, in a pattern that both JavaScript and DuckDB read. */
const FORMULA = String.raw`^(\s*[=+\-@]|[\t\r])`;

interface CsvStyle {
  readonly delimiter: string;
  readonly escapesFormulas: boolean;
}

export function csvHeader(fields: readonly Field[], { delimiter, escapesFormulas }: CsvStyle): string {
  const names = fields.map(({ name }) => (escapesFormulas && new RegExp(FORMULA).test(name) ? `'${name}` : name));
  return `${names.map((name) => (/^$|["\r\n]/.test(name) || name.includes(delimiter) ? `"${name.replaceAll('"', '""')}"` : name)).join(delimiter)}\n`;
}

/** NULL is an empty field, so the empty string is quoted. */
export function csvLine(fields: readonly Field[], { delimiter, escapesFormulas }: CsvStyle): string {
  const cells = fields.map(({ type }, index) => {
    const plain = text(index);
    if (isExactNumber(type) || isFloat(type) || /^(BOOLEAN|DATE|TIME|UUID)/.test(type.id)) return plain;
    const value = escapesFormulas ? `regexp_replace(${plain}, '${FORMULA}', '''\\1')` : plain;
    return `CASE WHEN ${value} = '' OR regexp_matches(${value}, '["${delimiter}\\r\\n${escapesFormulas ? ",;\\t" : ""}]') THEN '"' || replace(${value}, '"', '""') || '"' ELSE ${value} END`;
  });
  return `concat(${cells.join(`, '${delimiter}', `)}, chr(10))`;
}

export function jsonLine(fields: readonly Field[], before: string, after: string): string {
  return `concat(${quoteString(before)}, ${jsonObject(
    fields,
    fields.map((_, index) => `c${index}`),
  )}, ${quoteString(after)})`;
}
