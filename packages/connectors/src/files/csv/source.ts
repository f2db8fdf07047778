import { pipeline, Readable } from "node:stream";
import { BraidError } from "@braid/parser";
import { uniqueNames } from "@braid/planner";
import { type CastingContext, parse } from "csv-parse";
import type { CsvOptions } from "../../common/connector.js";
import { type Layout, LINE_ENDS, layoutOf } from "./layout.js";
import { encodingOf, headOf, isUndecodable, saveCopy, textOf, UTF8 } from "./text.js";

/** One delimited file, in a form that DuckDB reads. */
export interface Source extends Layout {
  readonly path: string;
  readonly encoding: string;
  /** The file itself, or a copy. */
  readonly readable: string;
  readonly skippedLines: number;
  readonly isTidied?: boolean;
}

const PIECE_LENGTH = 1 << 16;

/** Undefined if the file holds nothing. */
export async function openSource(path: string, isTabbed: boolean, options: CsvOptions): Promise<Source | undefined> {
  try {
    const encoding = options.encoding ?? (await encodingOf(path));
    const { text, isWhole } = await headOf(path, encoding);
    const layout = layoutOf(
      isWhole ? text : text.slice(0, text.search(/[\r\n][^\r\n]*$/) + 1 || undefined),
      isTabbed,
      options,
    );
    if (!layout) return undefined;
    const source = { ...layout, path, encoding, readable: path, skippedLines: layout.above.length };
    if (/["\r\n]/.test(layout.above.join()) || (/(^|[^\r])\n/.test(text) && text.includes("\r")))
      return await tidied(source);
    return encoding === UTF8 ? source : { ...source, readable: await saveCopy(path, encoding, textOf(path, encoding)) };
  } catch (error) {
    if (!isUndecodable(error)) throw error;
    throw new Error(
      `${path} holds bytes that are not ${options.encoding ?? "in the encoding that it starts with"}. Set csv.encoding.`,
    );
  }
}

export function columnNames({ header }: Layout): string[] {
  return uniqueNames(header.map((name, index) => name.replace(/\s+/g, " ").trim() || `column${index}`));
}

async function* tidyText({
  path,
  encoding,
  delimiter,
  escape: escaping,
  above,
  header,
  hasHeader,
}: Source): AsyncGenerator<string> {
  const cast = (cell: string, { quoting }: CastingContext): string =>
    quoting ? `"${cell.replaceAll('"', '""')}"` : cell;
  const parser = parse({
    delimiter,
    escape: escaping,
    record_delimiter: LINE_ENDS,
    relax_column_count: true,
    from: above.length + 1,
    info: true,
    cast,
  });
  const records: AsyncIterable<{ record: string[]; info: { lines: number } }> = pipeline(
    Readable.from(textOf(path, encoding)),
    parser,
    () => undefined,
  );
  const named = header.findLastIndex((name) => name.trim() !== "") + 1;
  let text = "";
  for await (const { record, info } of records) {
    const used = record.findLastIndex((cell) => cell.trim() !== "") + 1;
    if (used === 0 && record.length === 1) continue;
    if (used > header.length || (used > 0 && record.length < named)) {
      const message = `Line ${info.lines} of ${path} has ${record.length} fields, but its ${hasHeader ? "header" : "first row"} has ${named}.`;
      throw new BraidError(
        "QUERY_FAILED",
        `${message} If the delimiter or header was misjudged, set csv.delimiter or csv.skipRows.`,
      );
    }
    text += `${header.map((_, index) => record[index] ?? "").join(delimiter)}\n`;
    if (text.length < PIECE_LENGTH) continue;
    yield text;
    text = "";
  }
  yield text;
}

/** A copy with one kind of line end, no title, no blank lines and no stray delimiters at the ends of rows. */
export async function tidied(source: Source): Promise<Source> {
  const { path, encoding, delimiter, above, hasHeader } = source;
  const readable = await saveCopy(path, [encoding, delimiter, above.length, hasHeader], tidyText(source));
  return { ...source, readable, skippedLines: 0, isTidied: true };
}
