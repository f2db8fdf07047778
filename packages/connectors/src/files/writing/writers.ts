import { join } from "node:path";
import type { Field } from "@braid/parser";
import type { WriteRequest } from "../../common/connector.js";
import type { FileTable } from "../describe.js";
import { namesIn } from "../layout.js";
import type { FormatWriter } from "./format-writer.js";
import { parquetWriter } from "./parquet.js";

export function pathOf({ entry }: FileTable, file: string): string {
  return entry.isFolder ? join(entry.path, file) : file;
}

/** The writer of a table's own format, for rows that have the columns `filled`. */
export async function writerFor(
  table: FileTable,
  filled: readonly Field[],
  { host, csv: options = {} }: WriteRequest,
  scratch: string,
): Promise<FormatWriter> {
  const paths = table.dataFiles.map((file) => pathOf(table, file));
  if (table.entry.isFolder && (await namesIn(table.entry.path)).includes("_metadata"))
    throw new Error(
      "its _metadata file lists its rows for other readers, and Braid cannot bring that up to date. Remove it first.",
    );
  if (table.format === "parquet") return parquetWriter(table, paths, filled, host);
  if (table.format === "arrow") return (await import("./arrow.js")).arrowWriter(table, paths, host);
  const { csv } = table;
  const format = csv
    ? await (await import("./csv.js")).csvFormat({ ...table, csv }, paths, filled, options)
    : await (await import("./json-lines.js")).jsonLinesFormat(table, paths);
  return new (await import("./text.js")).TextWriter(format, host, scratch);
}
