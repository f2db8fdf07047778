import { quoteString } from "@braid/parser";
import {
  type CallSite,
  castRule,
  DATE,
  DECIMAL,
  INTEGERS,
  merge,
  rule,
  TEXT,
  type Term,
  type Translation,
  type Translations,
  variadic,
  withPlain,
} from "@braid/planner";
import { SPACES, unsettledCharacter } from "../sql/translations/letter-case.js";
import { likeText, patterns } from "../sql/translations/like.js";
import { STRICT_REPLACE, substrings } from "../sql/translations/text.js";

const UNSETTLED = quoteString(unsettledCharacter((hex) => `\\x{${hex}}`));

/** Whether a constant can meet a stored column as it is. Text that the column's character set lacks would be an error. */
export function suitsCharacterSet(text: string, collation: string | undefined): boolean {
  return collation !== undefined && (collation.startsWith("utf8mb4_") || /^[ -~]*$/.test(text));
}

function settled(text: Term, sql: string, site: CallSite): string {
  return site.onlyIf(`LENGTH(${text}) = CHAR_LENGTH(${text}) OR ${text} NOT REGEXP ${UNSETTLED}`, sql);
}

function lower(text: Term, site: CallSite): string {
  return settled(text, `LOWER(${text})`, site);
}

function trim(side: "BOTH" | "LEADING" | "TRAILING"): Translation[] {
  // Without the look behind, a long run of blanks inside the text would be tried from each of them.
  const ends = [side !== "TRAILING" && `\\A[${SPACES}]+`, side !== "LEADING" && `(?<![${SPACES}])[${SPACES}]++\\z`]
    .filter(Boolean)
    .join("|");
  return [
    rule([TEXT], ([text]) => `REGEXP_REPLACE(${text}, '${ends}', '')`),
    // TRIM takes a whole string to remove, where DuckDB takes a set of characters.
    rule([TEXT, TEXT], ([text, characters]) =>
      [...(characters.constant ?? "")].length === 1 ? `TRIM(${side} ${characters} FROM ${text})` : undefined,
    ),
  ];
}

export const TEXT_FUNCTIONS: Translations = merge(
  patterns({
    match: (subject, pattern, term, site) => {
      const text = likeText(pattern);
      const like = (sql: string): string => `(${sql} LIKE ${quoteString(text)} ESCAPE '!')`;
      const stored = term?.facts.stored;
      const indexable =
        stored &&
        typeof pattern[0] === "string" &&
        /char|text/.test(stored.column.nativeType) &&
        suitsCharacterSet(text, stored.column.collation);
      return withPlain(like(subject), indexable ? like(stored.raw) : undefined, false, site);
    },
    lower,
  }),
  substrings((text, start, length) => `SUBSTRING(${text}, ${start}${length === undefined ? "" : `, ${length}`})`),
  {
    cast: [
      castRule(INTEGERS, TEXT, (term) => `CAST(${term} + 0 AS CHAR)`),
      castRule(DATE, TEXT, (term) => `CAST(${term} AS CHAR)`),
      castRule(DECIMAL, TEXT, (term) => {
        const { type } = term;
        return type.id === "DECIMAL" && type.precision > type.scale
          ? `CAST(CAST(${term} AS DECIMAL(${type.precision},${type.scale})) AS CHAR)`
          : undefined;
      }),
    ],
    "||": [rule([TEXT, TEXT], ([a, b]) => `CONCAT(${a}, ${b})`)],
    concat: [variadic(TEXT, (args) => `CONCAT_WS('', ${args.join(", ")})`)],
    length: [rule([TEXT], ([text]) => `CHAR_LENGTH(${text})`)],
    strlen: [rule([TEXT], ([text]) => `LENGTH(${text})`)],
    right: [
      rule([TEXT, INTEGERS], ([text, { smallInteger: count = -1 }]) =>
        count < 0 ? undefined : `RIGHT(${text}, ${count})`,
      ),
    ],
    strpos: [rule([TEXT, TEXT], ([text, part]) => `LOCATE(${part}, ${text})`)],
    contains: [rule([TEXT, TEXT], ([text, part]) => `(LOCATE(${part}, ${text}) > 0)`)],
    starts_with: [rule([TEXT, TEXT], ([text, part]) => `(LOCATE(${part}, ${text}) = 1)`)],
    replace: [STRICT_REPLACE],
    upper: [rule([TEXT], ([text], site) => settled(text, `REPLACE(UPPER(${text}), 'ß', 'ẞ')`, site))],
    lower: [rule([TEXT], ([text], site) => lower(text, site))],
    trim: trim("BOTH"),
    ltrim: trim("LEADING"),
    rtrim: trim("TRAILING"),
  },
);
