import { isUtf8 } from "node:buffer";
import { createHash } from "node:crypto";
import { createReadStream, createWriteStream, mkdtempSync, rmSync } from "node:fs";
import { mkdir, rename } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join, parse } from "node:path";
import { pipeline as chain, type Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { wideEncodingOf } from "@braid/parser";
import { uniqueName } from "../../sql/driver/statements.js";

/** A file as text, and private copies of those that DuckDB cannot read as they are. */

export const UTF8 = "utf-8";
export const GUESSED_ENCODING = "windows-1252";
const HEAD_BYTES = 1 << 18;
const SIGNATURES = {
  "compressed with gzip, so its name must end in .gz": "1f8b",
  "compressed with Zstandard": "28b52ffd",
  "a ZIP archive or an Excel workbook": "504b0304",
  "an Excel workbook": "d0cf11e0",
  Parquet: "5041523115",
};

export function bytesOf(path: string): Readable {
  const file = createReadStream(path, { highWaterMark: HEAD_BYTES });
  return /\.gz$/i.test(path) ? chain(file, createGunzip(), () => undefined) : file;
}

/** With `keepsMark`, any byte-order mark is the first character. */
export async function* textOf(path: string, encoding: string, keepsMark = false): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: keepsMark });
  for await (const bytes of bytesOf(path)) yield decoder.decode(bytes as Buffer, { stream: true });
  yield decoder.decode();
}

export function isUndecodable(error: unknown): boolean {
  return error instanceof TypeError && "code" in error && error.code === "ERR_ENCODING_INVALID_ENCODED_DATA";
}

/** The start of a file, and whether that is all of it. */
export async function headOf(path: string, encoding: string): Promise<{ text: string; isWhole: boolean }> {
  let text = "";
  for await (const piece of textOf(path, encoding)) {
    text += piece;
    if (text.length >= HEAD_BYTES) return { text, isWhole: false };
  }
  return { text, isWhole: true };
}

/** Any bytes are valid Windows-1252, so a file that is misnamed would be read as nonsense. */
function refuseBinary(start: Buffer, path: string): void {
  const format = Object.entries(SIGNATURES).find(([, hex]) => start.toString("hex", 0, 8).startsWith(hex))?.[0];
  if (format) throw new Error(`${path} is not text, but ${format}.`);
}

/** Reads the whole file, since its only accent can be in the last row. */
export async function encodingOf(path: string): Promise<string> {
  let rest: Buffer | undefined;
  let isValid = true;
  for await (const piece of bytesOf(path)) {
    if (!rest) refuseBinary(piece as Buffer, path);
    const wide = !rest && wideEncodingOf(piece as Buffer);
    if (wide) return wide;
    const bytes: Buffer = rest?.length ? Buffer.concat([rest, piece]) : piece;
    // The last character may go on in the next piece.
    const end = bytes.findLastIndex((byte) => byte < 0x80) + 1;
    isValid = isUtf8(bytes.subarray(0, end));
    rest = bytes.subarray(end);
    if (!isValid) break;
  }
  if (isValid && (!rest || isUtf8(rest))) return UTF8;
  await refuseDamagedUtf8(path);
  return GUESSED_ENCODING;
}

/** Text in a code page is seldom valid UTF-8 by chance. If most of it is, guessing would garble every accent. */
async function refuseDamagedUtf8(path: string): Promise<void> {
  const decoder = new TextDecoder(UTF8, { ignoreBOM: true });
  let [valid, invalid, line] = [0, 0, 1];
  let isMarked: boolean | undefined;
  for await (const bytes of bytesOf(path)) {
    const text = decoder.decode(bytes as Buffer, { stream: true });
    isMarked ??= text.startsWith("\ufeff");
    for (const [found] of text.matchAll(invalid > 0 ? /\P{ASCII}/gu : /\n|\P{ASCII}/gu)) {
      if (found === "\ufffd") invalid++;
      else if (found !== "\n") valid++;
      else if (invalid === 0) line++;
    }
  }
  if (isMarked || valid > invalid)
    throw new Error(`${path} is UTF-8, but line ${line} holds a byte that is not. Mend it, or set csv.encoding.`);
}

let copies: string | undefined;

/** Saves text that stands for the file at `path`, until the process ends. The copy's path keeps any partition folders. */
export async function saveCopy(path: string, kind: unknown, text: AsyncIterable<string>): Promise<string> {
  if (copies === undefined) {
    const folder = mkdtempSync(join(tmpdir(), "braid-"));
    process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
    copies = folder;
  }
  const variant = createHash("sha256").update(JSON.stringify(kind)).digest("hex").slice(0, 16);
  const copy = join(copies, variant, `${path.slice(parse(path).root.length)}.txt`);
  const draft = uniqueName(copy);
  await mkdir(dirname(copy), { recursive: true });
  await pipeline(text, createWriteStream(draft));
  await rename(draft, copy);
  return copy;
}
