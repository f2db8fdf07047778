import { createReadStream } from "node:fs";
import { rename } from "node:fs/promises";
import { type Field, TYPES } from "@braid/parser";
import { rowsOf } from "../../columns/values.js";
import type { Host } from "../../common/connector.js";
import { textOf } from "../csv/text.js";
import { pathSql } from "../layout.js";
import type { Contents, Edits, FormatWriter } from "./format-writer.js";
import { copying } from "./sql.js";
import { MARK, recordsOf, saveText } from "./text-file.js";

/** Rewrites text files record by record, so that whatever a write does not set keeps its spelling. */

export type Cell = string | null;

/** How one file is spelled. Records come with their line ends. */
export interface TextSyntax {
  readonly encoding: string;
  readonly newLine: string;
  /** The records above the rows: a title and a header. */
  readonly headRecords: number;
  /** Where the record that starts at `from` ends, which is the end of the text if it has no line end. */
  readonly recordEnd: (text: string, from: number) => number;
  /** Gives the text of some columns of a record. */
  reader(columns: readonly string[]): (record: string) => Cell[];
  /** Gives a record with new text for some columns. */
  editor(columns: readonly string[]): (record: string, cells: readonly Cell[]) => string;
}

export interface TextFormat extends Pick<FormatWriter, "extension" | "select"> {
  /** The file that new ones are to be like. */
  readonly model: string;
  readonly copyOptions: string;
  syntaxOf(path: string): Promise<TextSyntax>;
  /** SQL for a column's value, given its text. */
  valueOf(column: Field, text: string): string;
  /** SQL for a column's text, given its value. */
  textOf(column: Field, value: string): string;
}

const UTF8 = { encoding: "utf-8", isGzipped: false };

export class TextWriter implements FormatWriter {
  readonly extension: string;
  readonly select: FormatWriter["select"];
  readonly save: FormatWriter["save"];

  constructor(
    private readonly format: TextFormat,
    private readonly host: Host,
    /** A path for a file that is needed only for a moment. */
    private readonly scratch: string,
  ) {
    this.extension = format.extension + (/\.gz$/i.test(format.model) ? ".gz" : "");
    this.select = format.select;
    this.save = copying(host, `${format.copyOptions}, COMPRESSION 'none'`, this.extension);
  }

  async adopt(parts: readonly string[]): Promise<void> {
    for (const part of parts) {
      await rename(part, this.scratch);
      await this.rewrite(this.format.model, part, { keepsRows: false, parts: [this.scratch] });
    }
  }

  async keysOf(path: string, keys: readonly Field[]): Promise<string> {
    const syntax = await this.format.syntaxOf(path);
    const read = syntax.reader(keys.map(({ name }) => name));
    async function* lines(): AsyncGenerator<string> {
      let row = -syntax.headRecords;
      for await (const records of recordsIn(path, syntax))
        yield records
          .map((record) => (++row > 0 && record.trim() ? `${JSON.stringify({ row, cells: read(record) })}\n` : ""))
          .join("");
    }
    await saveText(lines(), this.scratch, UTF8);
    const values = keys.map((key, index) => `${this.format.valueOf(key, `cells[${index + 1}]`)} AS k${index}`);
    return `(SELECT ${['"row" AS braid_row', ...values].join(", ")} FROM read_ndjson(${pathSql(this.scratch)},
      columns = {"row": 'BIGINT', cells: 'VARCHAR[]'}, hive_partitioning = false))`;
  }

  async rewrite(original: string, target: string, contents: Contents): Promise<void> {
    const syntax = await this.format.syntaxOf(original);
    const { encoding, newLine } = syntax;
    const old = this.oldText(original, syntax, contents);
    async function* text(): AsyncGenerator<string> {
      let last = "";
      for await (const piece of old) {
        last = piece.at(-1) ?? last;
        yield piece;
      }
      if (contents.parts.length > 0 && !["", MARK, "\r", "\n"].includes(last)) yield newLine;
      for (const part of contents.parts) yield* createReadStream(part, "utf8");
    }
    await saveText(text(), target, { encoding, isGzipped: /\.gz$/i.test(original) });
  }

  private async *oldText(path: string, syntax: TextSyntax, { keepsRows, edits }: Contents): AsyncGenerator<string> {
    if (keepsRows && !edits) return yield* textOf(path, syntax.encoding, true);
    let mark = "";
    const edit = edits && syntax.editor(edits.columns.map(({ name }) => name));
    const changes = edits && this.changes(edits);
    let change = (await changes?.next())?.value;
    let row = -syntax.headRecords;
    for await (const records of recordsIn(path, syntax, () => (mark = MARK))) {
      let text = mark;
      mark = "";
      for (const record of records) {
        if (++row > 0 && !keepsRows) return yield text;
        if (edit && change?.row === row) {
          text += change.leaves ? "" : edit(record, change.cells);
          change = (await changes?.next())?.value;
        } else text += record;
      }
      yield text;
    }
  }

  private async *changes({
    sql,
    columns,
  }: Edits): AsyncGenerator<{ row: number; leaves: boolean; cells: Cell[] }, undefined> {
    const texts = columns.map((column) => `CAST(${this.format.textOf(column, column.value)} AS VARCHAR)`);
    const select = ["braid_row", "braid_leaves", ...texts].map((value, index) => `${value} AS c${index}`);
    const types = [TYPES.BIGINT, TYPES.BOOLEAN, ...texts.map(() => TYPES.VARCHAR)];
    for await (const batch of this.host.rowsOf(`SELECT ${select.join(", ")} FROM ${sql} ORDER BY braid_row`).batches())
      for (const [row, leaves, ...cells] of rowsOf(batch, types))
        yield { row: Number(row), leaves: leaves === true, cells: cells as Cell[] };
  }
}

/** A byte-order mark is no part of the first record. */
function recordsIn(
  path: string,
  { encoding, recordEnd }: TextSyntax,
  onMark?: () => unknown,
): AsyncGenerator<string[]> {
  async function* unmarked(): AsyncGenerator<string> {
    let isFirst = true;
    for await (const piece of textOf(path, encoding, true)) {
      const isMarked = isFirst && piece.startsWith(MARK);
      if (isMarked) onMark?.();
      isFirst &&= piece === "";
      yield isMarked ? piece.slice(1) : piece;
    }
  }
  return recordsOf(unmarked(), recordEnd);
}
