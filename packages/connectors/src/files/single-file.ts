import { createReadStream, createWriteStream } from "node:fs";
import { appendFile, chmod, copyFile, open, stat } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { quoteString } from "@braid/parser";
import type { Host } from "../connector.js";
import { pathSql } from "./layout.js";
import type { FileShape } from "./shape.js";

async function endsWithNewLine(path: string): Promise<boolean> {
  const handle = await open(path);
  const { size } = await handle.stat();
  const { buffer } = await handle.read(Buffer.alloc(1, "\n"), 0, 1, Math.max(0, size - 1));
  await handle.close();
  return /[\r\n]/.test(buffer.toString());
}

/** Text keeps its old bytes exactly as they were. */
async function joinText(
  original: string,
  keepsRows: boolean,
  parts: readonly string[],
  target: string,
  shape: FileShape,
): Promise<void> {
  const compressed = /\.gz$/i.test(original);
  if (keepsRows && shape.csv && shape.csv.encoding !== "utf-8")
    throw new Error(
      `its file is in ${shape.csv.encoding}, and rows are added only to UTF-8. Save it as that, or overwrite it.`,
    );
  if (keepsRows) await copyFile(original, target);
  if (keepsRows && !compressed && !(await endsWithNewLine(target)))
    await appendFile(target, shape.csv?.newLine ?? "\n");
  for (const part of parts)
    await pipeline([
      createReadStream(part),
      ...(compressed ? [createGzip()] : []),
      createWriteStream(target, { flags: "a" }),
    ]);
}

/** Writes to `target` one file like `original`, with its rows if `keepsRows` and then those of `parts`. */
export async function joinFiles(
  original: string,
  keepsRows: boolean,
  parts: readonly string[],
  target: string,
  shape: FileShape,
  host: Host,
): Promise<void> {
  const paths = keepsRows ? [original, ...parts] : parts;
  if (shape.format === "parquet") {
    await host.rows(
      `COPY (FROM read_parquet([${paths.map(pathSql).join(", ")}], hive_partitioning = false)) TO ${quoteString(target)} (FORMAT parquet)`,
    );
  } else if (shape.format === "arrow") {
    const { arrowBatches, writeArrowFile } = await import("./arrow-files.js");
    await writeArrowFile(target, shape.fields, arrowBatches(paths, shape.fields));
  } else {
    await joinText(original, keepsRows, parts, target, shape);
  }
  await chmod(target, (await stat(original)).mode);
}
