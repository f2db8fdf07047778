import { crc32 } from "node:zlib";
import type { Database } from "better-sqlite3";
import { fixedWidthTimestamp } from "../columns/calendar.js";
import { convertCase, type LetterCase } from "../sql/translations/letter-case.js";

class GaveUp extends Error {
  readonly code = "BRAID_GAVE_UP";
}

function giveUp(): never {
  throw new GaveUp("a value is outside what SQLite can compute with exactly");
}

function roundHalfEven(value: number): bigint {
  const nearest = Math.round(value);
  return Math.abs(value) < 9e18
    ? BigInt(nearest - value === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest)
    : giveUp();
}

/** The functions that Braid's SQL calls where SQLite's own are not exact. */
export function registerHelpers(database: Database): void {
  const define = (name: string, run: (value: never, argument: never) => unknown): void => {
    const options = { deterministic: true, safeIntegers: true, varargs: true };
    database.function(name, options, (value: unknown, argument: unknown) =>
      value === null ? null : run(value as never, argument as never),
    );
  };
  database.function("braid_give_up", giveUp);
  // An integer that overflows turns into a real.
  define("braid_fit", (value: bigint | number, limit: bigint) =>
    typeof value === "bigint" && value <= limit && value >= -limit ? value : giveUp(),
  );
  define(
    "braid_timestamp",
    (value: unknown) => (typeof value === "string" ? fixedWidthTimestamp(value) : undefined) ?? giveUp(),
  );
  define("braid_case", (value: string, to: LetterCase) => convertCase(value, to) ?? giveUp());
  define("braid_double", Number);
  define("braid_round_even", roundHalfEven);
  define("braid_hash", (value: string) => BigInt(crc32(value)));
}
