import { type Batch, rowsOf, type Value } from "@braid/connectors";
import type { Field } from "@braid/parser";
import { escapeHtml, htmlTable } from "./html-table.js";
import { formatTable, type TableStyle } from "./text-table.js";
import { printable } from "./words.js";

function cellText(value: Value): string | null {
  if (value === null || typeof value !== "object") return value === null ? null : String(value);
  if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString("hex")}`;
  if (Array.isArray(value)) return `[${value.map((item) => cellText(item) ?? "NULL").join(", ")}]`;
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return `{${entries.map(([key, item]) => `${cellText(key)}: ${cellText(item) ?? "NULL"}`).join(", ")}}`;
}

/** The first rows of a result, or all the lines of a plan, kept as its batches go by. */
export class Preview {
  isComplete = false;
  private readonly batches: Batch[] = [];
  private count = 0;

  constructor(
    private readonly fields: readonly Field[],
    private readonly isPlan: boolean | undefined,
    private readonly mostRows: number,
  ) {}

  add(batch: Batch): void {
    const length = this.isPlan ? batch.length : Math.min(batch.length, this.mostRows - this.count);
    if (length > 0) this.batches.push({ ...batch, length });
    this.count += batch.length;
  }

  text(style: TableStyle): string {
    return this.isPlan ? `${this.lines()}\n` : formatTable(this.fields, this.cells(), this.total, style);
  }

  html(): string {
    return this.isPlan ? `<pre>${escapeHtml(this.lines())}</pre>` : htmlTable(this.fields, this.cells(), this.total);
  }

  private get total(): number | undefined {
    return this.isComplete ? this.count : undefined;
  }

  private cells(): (string | null)[][] {
    const types = this.fields.map(({ type }) => type);
    return this.batches.flatMap((batch) => rowsOf(batch, types).map((row) => row.map(cellText)));
  }

  private lines(): string {
    return this.cells()
      .map(([line]) => printable(line ?? ""))
      .join("\n");
  }
}
