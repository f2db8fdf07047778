import { at, DATASET_NAME_PARTS } from "@braid/parser";

/** Splits a dotted name whose parts may be quoted. */
export function splitName(name: string): string[] {
  const parts = name.match(/"(?:[^"]|"")*"|`[^`]*`|[^.]+/g) ?? [];
  return parts.map((part) => (/^(["`]).*\1$/s.test(part) ? part.slice(1, -1).replaceAll('""', '"') : part));
}

/** The same for every spelling of a dataset's name. */
export function datasetKey(parts: readonly string[]): string {
  const lower = parts.map((part) => part.toLowerCase());
  return JSON.stringify(
    parts.length === DATASET_NAME_PARTS ? [...[at(lower, 1), at(lower, 2)].sort(), ...lower.slice(3)] : lower,
  );
}
