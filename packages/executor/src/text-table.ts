import { type Field, isExactNumber, isFloat } from "@braid/parser";
import { counted } from "./explain.js";

const WIDEST_CELL = 60;
const ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** Control characters in data must not reach a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Rows as an aligned table. With `total` greater than their number, the last line says how many are left out. */
export async function formatTable(
  fields: readonly Field[],
  rows: readonly (readonly (string | null)[])[],
  total: number,
  cutsCells: boolean,
): Promise<string> {
  const texts = [fields.map(({ name }) => name), ...rows].map((row) => row.map((cell) => printable(cell ?? "NULL")));
  const isAscii = texts.every((row) => row.every((cell) => /^[ -~]*$/.test(cell)));
  const widthOf = isAscii ? (text: string): number => text.length : (await import("string-width")).default;
  const cut = (text: string): string =>
    cutsCells && widthOf(text) > WIDEST_CELL ? `${[...text].slice(0, WIDEST_CELL - 1).join("")}…` : text;
  const cells = texts.map((row) => row.map(cut));
  const widths = fields.map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, widthOf(row[column] ?? "")), 0),
  );
  const line = (row: readonly string[]): string => {
    const padded = fields.map(({ type }, column) => {
      const [cell = "", padding] = [row[column], " ".repeat((widths[column] ?? 0) - widthOf(row[column] ?? ""))];
      return isExactNumber(type) || isFloat(type) ? padding + cell : cell + padding;
    });
    return `│ ${padded.join(" │ ")} │`;
  };
  const rule = (left: string, middle: string, right: string): string =>
    left + widths.map((width) => "─".repeat(width + 2)).join(middle) + right;
  const [header = [], ...body] = cells;
  const footer = total > rows.length ? `${counted(total, "row")} (${rows.length} shown)` : counted(total, "row");
  return [
    rule("┌", "┬", "┐"),
    line(header),
    rule("├", "┼", "┤"),
    ...body.map(line),
    rule("└", "┴", "┘"),
    footer,
    "",
  ].join("\n");
}
