import { type CallSite, rule, TEXT, type Term, type Translation, type Translations } from "@braid/planner";
import { convertCase, type LetterCase } from "./letter-case.js";

export const ANY_TEXT = Symbol("%");
export const ONE_CHARACTER = Symbol("_");

/** A pattern as characters and wildcards, free of any system's escaping. */
export type Pattern = readonly (string | typeof ANY_TEXT | typeof ONE_CHARACTER)[];

function parsePattern(text: string, escapeCharacter: string): Pattern | undefined {
  const pattern: Pattern[number][] = [];
  const characters = [...text];
  for (let character = characters.shift(); character !== undefined; character = characters.shift()) {
    const part =
      character === escapeCharacter
        ? characters.shift()
        : character === "%"
          ? ANY_TEXT
          : character === "_"
            ? ONE_CHARACTER
            : character;
    if (part === undefined) return undefined;
    pattern.push(part);
  }
  return pattern;
}

/** The pattern for `LIKE … ESCAPE '!'`. */
export function likeText(pattern: Pattern): string {
  return pattern
    .map((part) => (part === ANY_TEXT ? "%" : part === ONE_CHARACTER ? "_" : part.replace(/[!%_]/, "!$&")))
    .join("");
}

export interface PatternStyle {
  /** `subject` is the exact SQL of `term`, or of its lower case; only the first can use an index. */
  match(subject: string, pattern: Pattern, term: Term | undefined, site: CallSite): string | undefined;
  convertCase(text: Term, to: LetterCase, site: CallSite): string;
}

/** LIKE, ILIKE and the functions that are patterns in disguise, for constant patterns. */
export function patterns(style: PatternStyle): Translations {
  const like = (
    term: Term,
    text: string | undefined,
    escaping: string | undefined,
    site: CallSite,
    anyCase: boolean,
  ): string | undefined => {
    if (text === undefined || escaping === undefined || !/^[ -@[-`{-~]?$/.test(escaping) || text.includes("\0"))
      return undefined;
    const folded = anyCase ? convertCase(text, "lower") : text;
    const pattern = folded === undefined ? undefined : parsePattern(folded, escaping);
    const subject = anyCase ? style.convertCase(term, "lower", site) : term.sql;
    return pattern && style.match(subject, pattern, anyCase ? undefined : term, site);
  };
  const around = (before: Pattern, after: Pattern): Translation[] => [
    rule([TEXT, TEXT], ([term, { constant }], site) =>
      constant === undefined || constant.includes("\0")
        ? undefined
        : style.match(term.sql, [...before, ...constant, ...after], term, site),
    ),
  ];
  return {
    "~~": [rule([TEXT, TEXT], ([term, text], site) => like(term, text.constant, "", site, false))],
    "~~*": [rule([TEXT, TEXT], ([term, text], site) => like(term, text.constant, "", site, true))],
    like_escape: [
      rule([TEXT, TEXT, TEXT], ([term, text, by], site) => like(term, text.constant, by.constant, site, false)),
    ],
    ilike_escape: [
      rule([TEXT, TEXT, TEXT], ([term, text, by], site) => like(term, text.constant, by.constant, site, true)),
    ],
    starts_with: around([], [ANY_TEXT]),
    ends_with: around([ANY_TEXT], []),
    contains: around([ANY_TEXT], [ANY_TEXT]),
  };
}
