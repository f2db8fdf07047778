import { isUtf8 } from "node:buffer";

/** UTF-16 gives itself away by a byte-order mark, or by the zero half of its first character. */
export function wideEncodingOf([first, second]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : undefined;
}

/** Decodes a file as editors save it: UTF-8 or UTF-16 with or without a byte-order mark, else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const decoder = new TextDecoder(wideEncodingOf(bytes) ?? (isUtf8(bytes) ? "utf-8" : "windows-1252"));
  // Asked for all at once, some versions of Node take Windows-1252 for Latin-1.
  return decoder.decode(bytes, { stream: true }).replace(/\r\n?/g, "\n");
}
