import { quoteString } from "@braid/parser";
import { type CallSite, castRule, INTEGERS, rule, SIGNED, TEXT, Term, variadic, withPlain } from "@braid/planner";
import { likeText, ONE_CHARACTER } from "../sql/translations/like.js";
import { DECLINED } from "../sql/translations/standard.js";
import { type TextStyle, textFunctions } from "../sql/translations/text.js";
import { catalogOf, LONGEST_UNICODE_TEXT, unicodeText } from "./types.js";

const LONGEST_LITERAL = 31_000;
/** Regular expressions, with the characters themselves, since an escape for them would need braces. */
const BEYOND_BASIC_PLANE = "[^\\t\\n\\r -\ud7a3\uf900-\uffee]";
const FROM_MARK_ON = "[\ud7ff\ue000-\ufffd]";
/** The last character below UTF-16's surrogates. */
const MARK = "\ud7ff";

export function isText(term: Term): boolean {
  return term.type.id === "VARCHAR";
}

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

function unlessItHolds(characters: string, text: Term, sql: string, site: CallSite): string {
  return site.onlyIf(`REGEXP_INSTR(${text} || 'a', '${characters}') = 0`, sql);
}

/** What the server does to other characters depends on their character set. */
function ifAscii(text: Term, sql: string, site: CallSite): string {
  return unlessItHolds("[^ -~]", text, sql, site);
}

/** Whether a text is known to be the same in UTF-16, which the server counts and sorts by, as in code points. */
export function isBelowSurrogates({ facts: { literal, stored } }: Term): boolean {
  return literal ? !/[\ud7ff-\uffff]/.test(literal.text ?? "") : catalogOf(stored?.column)?.characterSet === "LATIN";
}

/** The server counts a character beyond the Basic Multilingual Plane as two, and would cut it in half. */
function ifCountsCodePoints(text: Term, sql: string, site: CallSite): string {
  return isBelowSurrogates(text) ? sql : unlessItHolds(BEYOND_BASIC_PLANE, text, sql, site);
}

/** Only a text that holds one of `characters` depends on the server's REGEXP_REPLACE. */
function replacing(characters: string, sql: string, pattern: string, replacement: string, width?: number): string {
  const replaced = `REGEXP_REPLACE(${sql}, '${pattern}', '${replacement}', 1, 0, 'c')`;
  const sized =
    width !== undefined && width <= LONGEST_UNICODE_TEXT ? `CAST(${replaced} AS ${unicodeText(width)})` : replaced;
  return `CASE WHEN REGEXP_INSTR(${sql} || 'a', '${characters}') > 0 THEN ${sized} ELSE ${sql} END`;
}

/** In UTF-16 such a character also sorts before those from U+E000 on. A mark in front of those puts them back before it. */
export function inCodePointOrder(text: Term): Term {
  if (isBelowSurrogates(text)) return text;
  const { neverNull = false, maxLength } = text.facts;
  const width = maxLength === undefined ? undefined : 2 * maxLength;
  const sql = replacing(FROM_MARK_ON, text.sql, `(${FROM_MARK_ON})`, `${MARK}\\1`, width);
  return new Term(sql, text.type, { neverNull, maxLength: width });
}

/** The least or greatest of some text, by the aggregate that `apply` writes around a key. */
export function extremeText(text: Term, apply: (key: string) => string): string {
  const marked = withoutLastCharacter(apply(orderKey(inCodePointOrder(text))));
  return isBelowSurrogates(text) ? marked : replacing(MARK, marked, `${MARK}(.)`, "\\1", text.facts.maxLength);
}

const style: TextStyle = {
  match: (subject, pattern, term, site) => {
    const text = textLiteral(likeText(pattern));
    if (text === undefined) return undefined;
    const stored = term?.facts.stored;
    const plain =
      stored &&
      catalogOf(stored.column)?.code === "CV" &&
      typeof pattern[0] === "string" &&
      !pattern.includes(ONE_CHARACTER)
        ? `(${stored.raw} LIKE ${text} ESCAPE '!')`
        : undefined;
    const counted = term && pattern.includes(ONE_CHARACTER) ? ifCountsCodePoints(term, subject, site) : subject;
    return withPlain(`(${caseSpecific(counted)} LIKE ${text} ESCAPE '!')`, plain, false, site);
  },
  convertCase: (text, to, site) => ifAscii(text, `${to.toUpperCase()}(${text})`, site),
  counting: ifCountsCodePoints,
  position: undefined,
  trim: (side) => [rule([TEXT], ([text], site) => ifAscii(text, `TRIM(${side} ' ' FROM ${text})`, site))],
};

export const TEXT_FUNCTIONS = textFunctions(style, {
  cast: [castRule(SIGNED, TEXT, (term) => `TRIM(CAST(CAST(${term} AS BIGINT) AS VARCHAR(20)))`)],
  concat: [variadic(TEXT, (args) => `(${args.map((arg) => `COALESCE(${arg}, '')`).join(" || ")})`)],
  length: [rule([TEXT], ([text], site) => ifCountsCodePoints(text, `CAST(CHARACTER_LENGTH(${text}) AS BIGINT)`, site))],
  right: [
    rule([TEXT, INTEGERS], ([text, { smallInteger: count = 0 }], site) =>
      count > 0
        ? ifCountsCodePoints(
            text,
            `CASE WHEN CHARACTER_LENGTH(${text}) > ${count} THEN SUBSTR(${text}, CHARACTER_LENGTH(${text}) - ${count - 1}) ELSE ${text} END`,
            site,
          )
        : undefined,
    ),
  ],
  strlen: DECLINED,
  replace: DECLINED,
});
