import { BraidError, DATASET_NAME_FORM, DATASET_NAME_PARTS, didYouMean, dottedName, findByName } from "@braid/parser";
import type { Config, System } from "./config.js";

export interface DatasetAddress {
  readonly system: System;
  readonly database: string;
  readonly table: string;
  /** The name as the user wrote it. */
  readonly label: string;
}

/** Splits a dotted name whose parts may be quoted. */
export function splitName(name: string): string[] {
  const parts = name.match(/"(?:[^"]|"")*"|`[^`]*`|[^.]+/g) ?? [];
  return parts.map((part) => (/^(["`]).*\1$/s.test(part) ? part.slice(1, -1).replaceAll('""', '"') : part));
}

/** Finds the system that a dataset's name points to. */
export class Catalog {
  constructor(readonly config: Config) {}

  locate(parts: readonly string[]): DatasetAddress {
    const label = dottedName(parts);
    const [prefix, first, second, database, table] = parts;
    if (
      parts.length !== DATASET_NAME_PARTS ||
      prefix?.toUpperCase() !== "UDC" ||
      database === undefined ||
      table === undefined
    ) {
      throw new BraidError(
        "UNKNOWN_DATASET",
        `${label} is not a dataset's name, which has five parts: ${DATASET_NAME_FORM}.`,
        { dataset: label },
      );
    }
    return { system: this.system(`${first}.${second}`, label), database, table, label };
  }

  /** Takes `Storage.system` or `system.Storage`. */
  system(name: string, dataset?: string): System {
    const { systems, source } = this.config;
    const reversed = name.split(".").reverse().join(".");
    const system = findByName(name, systems, (each) => each.name) ?? findByName(reversed, systems, (each) => each.name);
    if (system) return system;
    const names = systems.map((each) => each.name);
    const advice =
      names.length === 0
        ? ` No systems are configured${source ? ` in ${source}` : ": write a braid.yaml, or name one with --config or BRAID_CONFIG"}.`
        : didYouMean(name, names) || didYouMean(reversed, names) || ` The systems are ${names.join(", ")}.`;
    throw new BraidError("UNKNOWN_SYSTEM", `Unknown system ${name}.${advice}`, { system: name, dataset });
  }
}
