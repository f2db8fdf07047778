import { distance } from "fastest-levenshtein";
import { BraidError } from "./errors.js";

export function quoteIdentifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** A string literal in standard SQL, where only the quote needs escaping. */
export function quoteString(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export function sameName(a: string, b: string): boolean {
  return a === b || a.toLowerCase() === b.toLowerCase();
}

/** Names ignore case, and an exact match wins. Several inexact matches are an error. */
export function findByName<T>(wanted: string, items: readonly T[], nameOf: (item: T) => string): T | undefined {
  const matches = items.filter((item) => sameName(nameOf(item), wanted));
  const exact = matches.find((item) => nameOf(item) === wanted);
  if (exact !== undefined || matches.length <= 1) return exact ?? matches[0];
  const spellings = matches.map(nameOf).join(" and ");
  throw new BraidError("AMBIGUOUS_NAME", `"${wanted}" matches ${spellings}. Write it in the exact case.`);
}

/** A sentence that offers the nearest candidate, or nothing when none is near. */
export function didYouMean(wanted: string, candidates: Iterable<string>): string {
  let nearest: string | undefined;
  let best = Math.max(2, Math.ceil(wanted.length / 2)) + 1;
  for (const candidate of candidates) {
    const edits = distance(wanted.toLowerCase(), candidate.toLowerCase());
    if (edits < best) [nearest, best] = [candidate, edits];
  }
  return nearest === undefined ? "" : ` Did you mean ${nearest}?`;
}

/** Joins name parts as a user would type them. */
export function dottedName(parts: readonly string[]): string {
  return parts.map((part) => (/^[\p{L}\p{N}_]+$/u.test(part) ? part : quoteIdentifier(part))).join(".");
}

const SESSION_SCHEMAS = ["", "main", "temp", "temp.main", "memory", "memory.main"];

/** The last part of a name, in lower case, if the parts before it are any of DuckDB's names for where a session's views are. */
export function sessionName(parts: readonly string[]): string | undefined {
  return SESSION_SCHEMAS.includes(parts.slice(0, -1).join(".").toLowerCase()) ? parts.at(-1)?.toLowerCase() : undefined;
}
