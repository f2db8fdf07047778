import { type Field, isExactNumber, isFloat, typeSql } from "@braid/parser";
import type { Cells } from "./text-table.js";
import { printable, rowCount } from "./words.js";

const LONGEST_CELL = 500;

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function cellHtml(cell: string | null, { type }: Field): string {
  const align = `text-align:${isExactNumber(type) || isFloat(type) ? "right" : "left"}`;
  if (cell === null) return `<td style="${align};opacity:.5"><i>NULL</i></td>`;
  return `<td style="${align}">${escapeHtml(printable(cell.length > LONGEST_CELL ? `${cell.slice(0, LONGEST_CELL)}…` : cell))}</td>`;
}

export function htmlTable(fields: readonly Field[], rows: Cells, total: number | undefined): string {
  const header = fields.map(({ name, type }) => `<th title="${escapeHtml(typeSql(type))}">${escapeHtml(name)}</th>`);
  const body = rows.map(
    (row) => `<tr>${fields.map((field, index) => cellHtml(row[index] ?? null, field)).join("")}</tr>`,
  );
  // These classes keep Jupyter from typesetting the text between two dollar signs.
  return `<table class="tex2jax_ignore mathjax_ignore"><thead><tr>${header.join("")}</tr></thead><tbody>${body.join("")}</tbody></table><p>${rowCount(rows.length, total)}</p>`;
}
