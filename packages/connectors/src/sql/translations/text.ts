import { at, sameType } from "@braid/parser";
import {
  ANY,
  type CallSite,
  INTEGERS,
  rule,
  TEXT,
  type Term,
  type Translation,
  type Translations,
  variadic,
} from "@braid/planner";

/** Writes `length` characters of `text` from `start` on, counting from 1. No length means all the rest. */
export type Substring = (text: Term, start: number, length: number | undefined, site: CallSite) => string;

/** Substrings at constant positions. Systems disagree on positions below 1 and on negative lengths. */
export function substrings(write: Substring): Translations {
  const take = (text: Term, start = 0, length: number | undefined, site: CallSite): string | undefined =>
    start >= 1 && (length ?? 0) >= 0 ? write(text, start, length, site) : undefined;
  return {
    substring: [
      rule([TEXT, INTEGERS], ([text, start], site) => take(text, start.smallInteger, undefined, site)),
      rule([TEXT, INTEGERS, INTEGERS], ([text, start, length], site) =>
        take(text, start.smallInteger, length.smallInteger ?? -1, site),
      ),
    ],
    left: [rule([TEXT, INTEGERS], ([text, length], site) => take(text, 1, length.smallInteger ?? -1, site))],
  };
}

/** DuckDB's GREATEST and LEAST skip NULLs, for a system whose own are NULL if any argument is. */
export function skippingNulls(name: string): Translation[] {
  const rotations = (args: readonly Term[]): string[] =>
    args.map((_, first) => `COALESCE(${args.map((__, index) => at(args, (first + index) % args.length)).join(", ")})`);
  return [
    variadic(ANY, (args, site) => {
      const alike = args.every(({ type }) => sameType(type, site.type));
      return alike && args.length > 1 && args.length <= 4 ? `${name}(${rotations(args).join(", ")})` : undefined;
    }),
  ];
}

/** For a system that looks at the replacement only when it finds something to replace, even if it is NULL. */
export const STRICT_REPLACE: Translation = rule([TEXT, TEXT, TEXT], ([text, from, to]) => {
  const sql = `REPLACE(${text}, ${from}, ${to})`;
  return to.facts.neverNull ? sql : `CASE WHEN ${to} IS NOT NULL THEN ${sql} END`;
});
