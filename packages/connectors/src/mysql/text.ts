import { quoteString } from "@braid/parser";
import {
  type CallSite,
  castRule,
  DATE,
  DECIMAL,
  INTEGERS,
  rule,
  TEXT,
  type Term,
  type Translation,
  withPlain,
} from "@braid/planner";
import { type LetterCase, SPACES, unsettledCharacter } from "../sql/translations/letter-case.js";
import { likeText } from "../sql/translations/like.js";
import { type Side, STRICT_REPLACE, type TextStyle, textFunctions } from "../sql/translations/text.js";

const NAMES: Readonly<Record<string, string>> = { SUBSTR: "SUBSTRING", LENGTH: "CHAR_LENGTH", OCTET_LENGTH: "LENGTH" };
const UNSETTLED = quoteString(unsettledCharacter((hex) => `\\x{${hex}}`));

/** Whether a constant can meet a stored column as it is. Text that the column's character set lacks would be an error. */
export function suitsCharacterSet(text: string, collation: string | undefined): boolean {
  return collation !== undefined && (collation.startsWith("utf8mb4_") || /^[ -~]*$/.test(text));
}

function convertCase(text: Term, to: LetterCase, site: CallSite): string {
  const sql = to === "lower" ? `LOWER(${text})` : `REPLACE(UPPER(${text}), 'ß', 'ẞ')`;
  return site.onlyIf(`LENGTH(${text}) = CHAR_LENGTH(${text}) OR ${text} NOT REGEXP ${UNSETTLED}`, sql);
}

function trim(side: Side): Translation[] {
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

const style: TextStyle = {
  named: (name) => NAMES[name] ?? name,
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
  convertCase,
  position: (text, part) => `LOCATE(${part}, ${text})`,
  trim,
};

export const TEXT_FUNCTIONS = textFunctions(style, {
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
  replace: [STRICT_REPLACE],
});
