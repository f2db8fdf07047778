import { at, type Field, isExactNumber, isFloat } from "@braid/parser";
import { cutTo, widthOf } from "./widths.js";
import { counted, printable, rowCount } from "./words.js";

export const WIDEST_CELL = 60;
const NARROWEST_CUT = 12;
/** What a column takes besides its text: a blank on each side, and a rule. */
const MARGIN = 3;

export type Cells = readonly (readonly (string | null)[])[];

export interface TableStyle {
  /** The terminal's. Unset: every column is shown. */
  readonly width?: number | undefined;
  readonly widestCell?: number | undefined;
  readonly hasColours?: boolean;
}

export function terminalStyle(stream: NodeJS.WriteStream): TableStyle {
  return stream.isTTY ? { width: stream.columns || 80, hasColours: stream.hasColors() } : { widestCell: WIDEST_CELL };
}

interface Column {
  readonly name: string;
  readonly cells: readonly (string | null)[];
  readonly isNumber: boolean;
  readonly width: number;
}

/** The text NULL is quoted, so that it stands apart from no value even without colours. */
function shown(cell: string | null): string | null {
  return cell === "NULL" ? '"NULL"' : cell && printable(cell);
}

function faint(text: string, { hasColours }: TableStyle): string {
  return hasColours ? `\x1b[2m${text}\x1b[22m` : text;
}

function columnsOf(
  fields: readonly Field[],
  rows: Cells,
  { widestCell = Number.POSITIVE_INFINITY }: TableStyle,
): Column[] {
  return fields.map(({ name, type }, index) => {
    const cells = rows.map((row) => shown(row[index] ?? null));
    const widest = cells.reduce((most, cell) => Math.max(most, widthOf(cell ?? "NULL")), widthOf(printable(name)));
    return {
      name: printable(name),
      cells,
      isNumber: isExactNumber(type) || isFloat(type),
      width: Math.min(widest, widestCell),
    };
  });
}

/** A number is never cut, since its start would pass for a smaller one. */
function cutAt(columns: readonly Column[], limit: number): Column[] {
  return columns.map((column) => (column.isNumber ? column : { ...column, width: Math.min(column.width, limit) }));
}

/** Cuts the widest text first. Where that is not enough, columns from the middle give way to one of ellipses. */
function fitted(all: readonly Column[], width: number): { columns: Column[]; hidden: number } {
  const fits = (columns: readonly Column[]): boolean =>
    columns.reduce((sum, each) => sum + each.width + MARGIN, 1) <= width;
  const gap = { name: "…", cells: at(all, 0).cells.map(() => "…"), isNumber: false, width: 1 };
  let [columns, kept] = [[...all], all.length];
  while (kept > 1 && !fits(cutAt(columns, NARROWEST_CUT))) {
    kept = Math.min(kept - 1, Math.ceil(width / MARGIN));
    columns = [...all.slice(0, Math.ceil(kept / 2)), gap, ...all.slice(all.length - Math.floor(kept / 2))];
  }
  let limit = width;
  while (limit > 1 && !fits(cutAt(columns, limit))) limit--;
  return { columns: cutAt(columns, limit), hidden: all.length - kept };
}

/** Rows as an aligned table. The last line says how many rows and columns there are in all. */
export function formatTable(
  fields: readonly Field[],
  rows: Cells,
  total: number | undefined,
  style: TableStyle,
): string {
  const all = columnsOf(fields, rows, style);
  const { columns, hidden } = style.width === undefined ? { columns: all, hidden: 0 } : fitted(all, style.width);
  const line = (cellOf: (column: Column) => string | null): string => {
    const cells = columns.map((column) => {
      const cell = cellOf(column);
      const text = cutTo(cell ?? "NULL", column.width);
      const [styled, padding] = [
        cell === null ? faint(text, style) : text,
        " ".repeat(Math.max(0, column.width - widthOf(text))),
      ];
      return column.isNumber ? padding + styled : styled + padding;
    });
    return `│ ${cells.join(" │ ")} │`;
  };
  const rule = (left: string, middle: string, right: string): string =>
    left + columns.map(({ width }) => "─".repeat(width + 2)).join(middle) + right;
  const columnCount = hidden > 0 ? `, ${counted(all.length, "column")} (${all.length - hidden} shown)` : "";
  return [
    rule("┌", "┬", "┐"),
    line(({ name }) => name),
    rule("├", "┼", "┤"),
    ...rows.map((_, index) => line(({ cells }) => cells[index] ?? null)),
    rule("└", "┴", "┘"),
    `${rowCount(rows.length, total)}${columnCount}\n`,
  ].join("\n");
}

/** Each row as a block with a line for each column, and nothing cut. */
export function formatRecords(fields: readonly Field[], rows: Cells, total: number, style: TableStyle): string {
  const columns = columnsOf(fields, rows, style);
  const widest = Math.max(...columns.map(({ name }) => widthOf(name)));
  const blocks = rows.flatMap((_, index) => [
    `── row ${index + 1} ──`,
    ...columns.map(
      ({ name, cells }) => `${name}${" ".repeat(widest - widthOf(name))} │ ${cells[index] ?? faint("NULL", style)}`,
    ),
  ]);
  return [...blocks, `${rowCount(rows.length, total)}\n`].join("\n");
}
