import {
  type CallSite,
  INTEGERS,
  merge,
  rule,
  TEXT,
  type Term,
  type Translation,
  type Translations,
  variadic,
} from "@braid/planner";
import { SPACES } from "./letter-case.js";
import { type PatternStyle, patterns } from "./like.js";
import { differing, type Naming } from "./standard.js";

export type Side = "BOTH" | "LEADING" | "TRAILING";

export interface TextStyle extends Naming, PatternStyle {
  /** For a system that does not always count characters as DuckDB does: guards SQL that counts those of `text`. */
  readonly counting?: (text: Term, sql: string, site: CallSite) => string;
  /** Where `part` first is in `text`, from 1, or else 0. Undefined if the system cannot tell that exactly. */
  readonly position: ((text: Term, part: Term) => string) | undefined;
  readonly trim?: (side: Side) => Translation[];
}

function standardTrim(side: Side): Translation[] {
  return [
    rule([TEXT], ([text]) => `TRIM(${side} '${SPACES}' FROM ${text})`),
    rule([TEXT, TEXT], ([text, characters]) => `TRIM(${side} ${characters} FROM ${text})`),
  ];
}

function searches({ position }: TextStyle): Translations {
  if (!position) return {};
  return {
    strpos: [rule([TEXT, TEXT], ([text, part]) => position(text, part))],
    contains: [rule([TEXT, TEXT], ([text, part]) => `(${position(text, part)} > 0)`)],
    starts_with: [rule([TEXT, TEXT], ([text, part]) => `(${position(text, part)} = 1)`)],
  };
}

export function textFunctions(style: TextStyle, differences: Translations): Translations {
  const { named = String, counting = (_, sql) => sql, trim = standardTrim } = style;
  // Only at constant positions, since systems disagree on positions below 1 and on negative lengths.
  const take = (text: Term, start = 0, length: number | undefined, site: CallSite): string | undefined =>
    start >= 1 && (length ?? 0) >= 0
      ? counting(text, `${named("SUBSTR")}(${text}, ${start}${length === undefined ? "" : `, ${length}`})`, site)
      : undefined;
  const standard = merge(patterns(style), searches(style), {
    "||": [rule([TEXT, TEXT], ([a, b]) => `(${a} || ${b})`)],
    concat: [variadic(TEXT, (args) => `CONCAT_WS('', ${args.join(", ")})`)],
    length: [rule([TEXT], ([text], site) => counting(text, `${named("LENGTH")}(${text})`, site))],
    strlen: [rule([TEXT], ([text]) => `${named("OCTET_LENGTH")}(${text})`)],
    substring: [
      rule([TEXT, INTEGERS], ([text, start], site) => take(text, start.smallInteger, undefined, site)),
      rule([TEXT, INTEGERS, INTEGERS], ([text, start, length], site) =>
        take(text, start.smallInteger, length.smallInteger ?? -1, site),
      ),
    ],
    left: [rule([TEXT, INTEGERS], ([text, length], site) => take(text, 1, length.smallInteger ?? -1, site))],
    right: [
      rule([TEXT, INTEGERS], ([text, { smallInteger: count = -1 }], site) =>
        count < 0 ? undefined : counting(text, `RIGHT(${text}, ${count})`, site),
      ),
    ],
    replace: [rule([TEXT, TEXT, TEXT], (args) => `REPLACE(${args.join(", ")})`)],
    upper: [rule([TEXT], ([text], site) => style.convertCase(text, "upper", site))],
    lower: [rule([TEXT], ([text], site) => style.convertCase(text, "lower", site))],
    trim: trim("BOTH"),
    ltrim: trim("LEADING"),
    rtrim: trim("TRAILING"),
  });
  return differing(standard, differences);
}

/** For a system that looks at the replacement only when it finds something to replace, even if it is NULL. */
export const STRICT_REPLACE: Translation = rule([TEXT, TEXT, TEXT], ([text, from, to]) => {
  const sql = `REPLACE(${text}, ${from}, ${to})`;
  return to.facts.neverNull ? sql : `CASE WHEN ${to} IS NOT NULL THEN ${sql} END`;
});
