import { quoteString } from "@braid/parser";
import {
  type CallSite,
  castRule,
  INTEGERS,
  merge,
  rule,
  SIGNED,
  TEXT,
  type Term,
  type Translation,
  type Translations,
  variadic,
  withPlain,
} from "@braid/planner";
import { likeText, patterns } from "../sql/like.js";
import { substrings } from "../sql/text.js";

const LONGEST_LITERAL = 31_000;

/** The driver rewrites braces as escape clauses, perhaps in quotes too, so text that has them is not sent. */
export function textLiteral(text: string): string | undefined {
  return /[{}\0\ud800-\udfff]/.test(text) || text.length > LONGEST_LITERAL ? undefined : quoteString(text);
}

/** Whatever the transaction mode and the columns say, one case-specific side makes a comparison so. */
export function caseSpecific(sql: string | Term): string {
  return `CAST(${sql} AS CASESPECIFIC)`;
}

/** Comparisons pad the shorter side with blanks. A last character that is no blank makes trailing blanks count. */
export function equalityKey(term: Term): string {
  return term.constant === undefined ? caseSpecific(`${term} || '.'`) : `${term.sql.slice(0, -1)}.'`;
}

/** The same for order, where that character must be less than any other. */
export function orderKey(term: Term): string {
  return caseSpecific(`${term} || CHR(0)`);
}

export function withoutLastCharacter(sql: string): string {
  return `SUBSTR(${sql}, 1, CHARACTER_LENGTH(${sql}) - 1)`;
}

/** What the server does to other characters depends on their character set. */
function ifAscii(text: Term, sql: string, site: CallSite): string {
  return site.onlyIf(`REGEXP_INSTR(${text} || 'a', '[^ -~]') = 0`, sql);
}

function trim(side: string): Translation[] {
  return [rule([TEXT], ([text], site) => ifAscii(text, `TRIM(${side} ' ' FROM ${text})`, site))];
}

export const TEXT_FUNCTIONS: Translations = merge(
  patterns({
    match: (subject, pattern, term, site) => {
      const text = textLiteral(likeText(pattern));
      if (text === undefined) return undefined;
      const stored = term?.facts.stored;
      const plain =
        stored?.column.nativeType === "CV" && typeof pattern[0] === "string"
          ? `(${stored.raw} LIKE ${text} ESCAPE '!')`
          : undefined;
      return withPlain(`(${caseSpecific(subject)} LIKE ${text} ESCAPE '!')`, plain, false, site);
    },
    lower: (text, site) => ifAscii(text, `LOWER(${text})`, site),
  }),
  substrings((text, start, length) => `SUBSTR(${text}, ${start}${length === undefined ? "" : `, ${length}`})`),
  {
    cast: [castRule(SIGNED, TEXT, (term) => `TRIM(CAST(CAST(${term} AS BIGINT) AS VARCHAR(20)))`)],
    "||": [rule([TEXT, TEXT], ([a, b]) => `(${a} || ${b})`)],
    concat: [variadic(TEXT, (args) => `(${args.map((arg) => `COALESCE(${arg}, '')`).join(" || ")})`)],
    length: [rule([TEXT], ([text]) => `CAST(CHARACTER_LENGTH(${text}) AS BIGINT)`)],
    right: [
      rule([TEXT, INTEGERS], ([text, { smallInteger: count = 0 }]) =>
        count > 0
          ? `CASE WHEN CHARACTER_LENGTH(${text}) > ${count} THEN SUBSTR(${text}, CHARACTER_LENGTH(${text}) - ${count - 1}) ELSE ${text} END`
          : undefined,
      ),
    ],
    upper: [rule([TEXT], ([text], site) => ifAscii(text, `UPPER(${text})`, site))],
    lower: [rule([TEXT], ([text], site) => ifAscii(text, `LOWER(${text})`, site))],
    trim: trim("BOTH"),
    ltrim: trim("LEADING"),
    rtrim: trim("TRAILING"),
  },
);
