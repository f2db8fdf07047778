import { dirname, sep } from "node:path";
import { type Field, type SqlType, TYPES } from "@braid/parser";
import { parseMoment } from "../columns/calendar.js";

/** DuckDB reads both as NULL. */
const NULL_VALUE = /^(__HIVE_DEFAULT_PARTITION__|null)$/i;

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The `key=value` folders on a path, with their values as they are spelled there. */
export function partitionsOn(folder: string): (readonly [string, string])[] {
  return folder.split(sep).flatMap((step) => {
    const [, key, value = ""] = /^([^=]+)=([^=]*)$/.exec(step) ?? [];
    return key === undefined ? [] : [[decode(key), value] as const];
  });
}

/** A type is inferred only if every value would be spelled the same again, so `007` stays text. */
function inferType(values: readonly string[]): SqlType {
  const known = values.filter((value) => !NULL_VALUE.test(value));
  if (known.length === 0) return TYPES.VARCHAR;
  if (known.every((value) => /^(0|-?[1-9]\d{0,17})$/.test(value))) return TYPES.BIGINT;
  return known.every((value) => value.length === 10 && parseMoment(value) !== undefined) ? TYPES.DATE : TYPES.VARCHAR;
}

export function partitionColumns(files: readonly string[]): Field[] {
  const values = new Map<string, Set<string>>();
  for (const [key, value] of files.flatMap((file) => partitionsOn(dirname(file))))
    values.set(key, (values.get(key) ?? new Set()).add(value));
  return [...values].map(([name, seen]) => ({ name, type: inferType([...seen]) }));
}

/** The path under which a written file reads back with the values that it was written for. */
export function readablePath(file: string): string {
  // DuckDB writes the text NULL as it is, and would read it as no value.
  // Spark would decode each escaped byte of a non-ASCII character by itself.
  return file
    .replace(/(%[89A-F][\dA-F])+/g, decode)
    .replace(/=(n)(?=ull[/\\])/gi, (_, letter: string) => `=%${letter.charCodeAt(0).toString(16).toUpperCase()}`);
}
