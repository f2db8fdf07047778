import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";

/** Text files read and written in their own encoding, so that what is not changed keeps its bytes. */

export const MARK = "\ufeff";

function encoderFor(label: string): (text: string) => Buffer {
  const decoder = new TextDecoder(label);
  const { encoding } = decoder;
  if (encoding === "utf-8") return (text) => Buffer.from(text);
  if (encoding === "utf-16le") return (text) => Buffer.from(text, "utf16le");
  if (encoding === "utf-16be") return (text) => Buffer.from(text, "utf16le").swap16();
  if (!/^(windows|iso-8859|koi8|ibm866|macintosh)/.test(encoding))
    throw new Error(`its file is in ${encoding}, which Braid reads but does not write. Save it as UTF-8.`);
  const bytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  const codes = new Map([...decoder.decode(bytes, { stream: true })].map((character, byte) => [character, byte]));
  codes.delete("\ufffd");
  const asByte = (character: string): string => {
    const code = codes.get(character);
    if (code === undefined)
      throw new Error(`its file is in ${encoding}, which has no "${character}". Save it as UTF-8.`);
    return String.fromCharCode(code);
  };
  return (text) => Buffer.from(text.replace(/\P{ASCII}/gu, asByte), "latin1");
}

export async function saveText(
  text: AsyncIterable<string>,
  path: string,
  { encoding, isGzipped }: { readonly encoding: string; readonly isGzipped: boolean },
): Promise<void> {
  const encode = encoderFor(encoding);
  async function* bytes(): AsyncGenerator<Buffer> {
    for await (const piece of text) yield encode(piece);
  }
  const file = createWriteStream(path);
  await (isGzipped ? pipeline(bytes, createGzip(), file) : pipeline(bytes, file));
}

/** Splits text into runs of whole records, with their line ends. `record` says where the one at `from` ends. */
export async function* recordsOf(
  text: AsyncIterable<string>,
  record: (text: string, from: number) => number,
): AsyncGenerator<string[]> {
  let rest = "";
  let enough = 0;
  const take = (isLast: boolean): string[] => {
    const records: string[] = [];
    let from = 0;
    // A record that ends with the piece may be followed by the other half of its line end.
    for (let end = record(rest, from); end > from && (isLast || end < rest.length); end = record(rest, from)) {
      records.push(rest.slice(from, end));
      from = end;
    }
    rest = rest.slice(from);
    // A long record is not scanned again for each piece of it.
    enough = 2 * rest.length;
    return records;
  };
  for await (const piece of text) {
    rest += piece;
    if (rest.length >= enough) yield take(false);
  }
  yield take(true);
}
