import { dirname, join, sep } from "node:path";
import { at } from "@braid/parser";
import { partitionValuesOf } from "../hive-partitions.js";

/** What Hive escapes, and a first dot, which would hide the folder. */
const UNSAFE_IN_KEY = /^\.|[\p{Cc}"#%'*/:=?\\{[\]^<>|]/gu;

/** DuckDB writes the text NULL as it is, and other readers take it for no value. Spark would decode each escaped byte by itself. */
function readableValue(spelled: string): string {
  return spelled.replace(/(%[89A-F][\dA-F])+/g, decodeURIComponent).replace(/^n(?=ull$)/i, escaped);
}

function escaped(character: string): string {
  return Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&");
}

/**
 * Gives the place in a table of a part that DuckDB wrote under folders for `partitionedBy`, with keys of its own.
 * A partition that the table has keeps its folder, and a new one spells its keys as the others do.
 */
export function placing(partitionedBy: readonly string[], files: readonly string[]): (part: string) => string {
  const folders = new Map(files.map((file) => [JSON.stringify([...partitionValuesOf(file)]), dirname(file)]));
  const spellings = new Map(
    files
      .slice(0, 1)
      .flatMap((file) => dirname(file).split(sep))
      .flatMap((step) =>
        [...partitionValuesOf(join(step, "file")).keys()].map(
          (key) => [key, step.slice(0, step.indexOf("="))] as const,
        ),
      ),
  );
  return (part) => {
    if (partitionedBy.length === 0) return part;
    const steps = part.split(sep);
    const folder = partitionedBy.map((key, index) => {
      const value = readableValue(at(steps, index).replace(/^\w+=/, ""));
      return `${spellings.get(key) ?? key.replace(UNSAFE_IN_KEY, escaped)}=${value}`;
    });
    const fresh = join(...folder, at(steps, partitionedBy.length));
    const known = folders.get(JSON.stringify([...partitionValuesOf(fresh)]));
    return known === undefined ? fresh : join(known, at(steps, partitionedBy.length));
  };
}
