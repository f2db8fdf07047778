/**
 * Systems change letter case by their own locale and Unicode version. In these ranges the mapping has long been
 * fixed, and a test compares it with DuckDB's. For text with any other character the system gives up.
 */
export const SETTLED_RANGES: readonly (readonly [number, number])[] = [
  [0x1, 0x17f],
  [0x386, 0x3ce],
  [0x400, 0x45f],
  [0x590, 0x109f],
  [0x2000, 0x20ff],
  [0x3000, 0x9fff],
  [0xac00, 0xd7a3],
  [0xfe00, 0xfe0f],
  [0x1f000, 0x1faff],
];
const LAST_CASED = 0x45f;

/** Unicode's spaces, which DuckDB's `trim` removes by default. */
export const SPACES =
  " \u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000";

/** DuckDB maps one character to one, where JavaScript would expand these. */
const EXCEPTIONS = { upper: new Map([["ß", "ẞ"]]), lower: new Map([["İ", "i"]]) };

export type LetterCase = keyof typeof EXCEPTIONS;

function convertCharacter(character: string, to: LetterCase): string {
  const converted =
    EXCEPTIONS[to].get(character) ?? (to === "upper" ? character.toUpperCase() : character.toLowerCase());
  return converted.length === character.length ? converted : character;
}

function isSettled(character: string): boolean {
  const point = character.codePointAt(0) ?? 0;
  return SETTLED_RANGES.some(([first, last]) => point >= first && point <= last);
}

/** Text in one case as DuckDB has it, or undefined if a character lies outside the settled ranges. */
export function convertCase(text: string, to: LetterCase): string | undefined {
  if (/^[ -~]*$/.test(text)) return to === "upper" ? text.toUpperCase() : text.toLowerCase();
  const characters = [...text];
  return characters.every(isSettled)
    ? characters.map((character) => convertCharacter(character, to)).join("")
    : undefined;
}

/** The settled characters that change, and what they change to. */
export function caseTable(to: LetterCase): { readonly from: string; readonly to: string } {
  const all = Array.from({ length: LAST_CASED }, (_, index) => String.fromCodePoint(index + 1)).filter(isSettled);
  const changing = all.filter((character) => convertCharacter(character, to) !== character);
  return { from: changing.join(""), to: changing.map((character) => convertCharacter(character, to)).join("") };
}

/** A regular expression for one character outside the settled ranges, given how a code point is escaped. */
export function unsettledCharacter(spell: (hex: string) => string): string {
  return `[^${SETTLED_RANGES.map((range) => range.map((point) => spell(point.toString(16))).join("-")).join("")}]`;
}
