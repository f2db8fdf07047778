import type { Value } from "@braid/connectors";
import { BraidError } from "@braid/parser";

/** Doubles may differ in their last digits with the order of summing. */
const DOUBLE_DIGITS = 12;

/** Only `differs` can give a wrong answer. Where a system `fails` at a rule, DuckDB does the work instead. */
export const VERDICTS = ["not pushed", "holds", "fails", "differs"] as const;

export interface Verdict {
  readonly verdict: (typeof VERDICTS)[number];
  readonly detail: string;
  /** The detail without the server's own words, which can hold names. */
  readonly shareable: string;
}

export interface Finding extends Verdict {
  readonly name: string;
  /** Only a rule can be turned off. */
  readonly kind: "rule" | "assumption" | "write";
}

export function plainly(verdict: Verdict["verdict"], detail = ""): Verdict {
  return { verdict, detail, shareable: detail };
}

/** An error's code, and the server's number for it. */
export function anonymous(error: unknown): string {
  if (!(error instanceof BraidError)) return "an unexpected error";
  return [error.code, /\berror \d{4}(?=:)/.exec(error.message)?.[0]].filter(Boolean).join(", ");
}

/** The verdict of a probe that fails with an error. One that stops the whole check is thrown on. */
export function failed(what: string, error: unknown): Verdict {
  if (!(error instanceof BraidError) || ["CONNECTION_FAILED", "CANCELLED", "CLOSED", "TIMEOUT"].includes(error.code))
    throw error;
  return { verdict: "fails", detail: `${what}: ${error.message}`, shareable: `${what}: ${anonymous(error)}` };
}

function spelled(rows: readonly (readonly Value[])[]): string[] {
  const cell = (value: Value): string =>
    typeof value === "number"
      ? String(Number(value.toPrecision(DOUBLE_DIGITS)))
      : typeof value === "string"
        ? JSON.stringify(value)
        : String(value);
  return rows.map((row) => `(${row.map(cell).join(", ")})`).sort();
}

/** Compares two results, in any order. */
export function compared(what: string, ...results: [actual: Value[][], expected: Value[][]]): Verdict {
  const [actual = [], expected = []] = results.map(spelled);
  if (actual.join() === expected.join()) return plainly("holds");
  const only = (these: readonly string[], those: readonly string[]): string =>
    these.find((row) => !those.includes(row)) ?? `${these.length} rows`;
  return plainly("differs", `${what} gives ${only(actual, expected)}, and in DuckDB ${only(expected, actual)}`);
}
