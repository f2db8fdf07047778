import { quoteString } from "@braid/parser";

/** DuckDB conditions on what a text spells. Each takes the SQL of a value. */

export const NUMBER_PATTERN = String.raw`[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,4})?`;
export const NOT_FINITE_PATTERN = "[+-]?(inf|infinity|nan)";
/** No double has more significant digits. */
const MOST_DOUBLE_DIGITS = 767;

/** Case and blanks around the text do not count. */
export function spells(text: string, pattern: string): string {
  return `regexp_full_match(${text}, ${quoteString(String.raw`(?i)\s*(${pattern})\s*`)})`;
}

export function holdsPattern(text: string, pattern: string): string {
  return `regexp_matches(${text}, ${quoteString(pattern)})`;
}

export function digitsOf(number: string): string {
  return String.raw`regexp_replace(${number}, '[eE].*|\D', '', 'g')`;
}

/** Rounding a number always changes these, wherever its point is. */
export function significantDigits(number: string): string {
  return `trim(${digitsOf(number)}, '0')`;
}

/** How far left of its last digit a number's point is. */
export function placesOf(number: string): string {
  const exponent = String.raw`coalesce(TRY_CAST(regexp_extract(${number}, '[eE]([+-]?\d+)', 1) AS INTEGER), 0)`;
  return String.raw`(length(regexp_extract(${number}, '\.(\d*)', 1)) - ${exponent})`;
}

/** Whether a number's text has a digit outside those of a decimal, which may be wider than DuckDB's own. */
export function exceedsDecimal(number: string, precision: number, scale: number): string {
  const [digits, places] = [digitsOf(number), placesOf(number)];
  const trailingZeros = `length(${digits}) - length(rtrim(${digits}, '0'))`;
  return `(${significantDigits(number)} <> '' AND (${places} - (${trailingZeros}) > ${scale} OR length(ltrim(${digits}, '0')) - ${places} > ${precision - scale}))`;
}

/** Whether a number's text is that of a double: its shortest, or one with more digits, such as `%.17g` gives. */
export function spellsDouble(number: string): string {
  const [double, given] = [`TRY_CAST(${number} AS DOUBLE)`, significantDigits(number)];
  const asLong = `printf('%.*e', least(greatest(length(${given}) - 1, 0), ${MOST_DOUBLE_DIGITS}), ${double})`;
  return `(isfinite(${double}) AND (${significantDigits(`CAST(${double} AS VARCHAR)`)} = ${given} OR ${significantDigits(asLong)} = ${given}))`;
}

/** Whether JSON gives a key twice in one object, of which a parsed form keeps one. */
export function repeatsJsonKey(json: string): string {
  const objects = `list_append(json_keys(${json}, '$.**'), json_keys(${json}))`;
  return `list_bool_or(list_transform(${objects}, lambda keys: len(keys) > list_unique(keys)))`;
}

/** Whether JSON holds a number that is neither a 64-bit integer nor a double that `isKept`, which all short plain ones must be. */
export function exceedsJsonNumbers(json: string, isKept = spellsDouble): string {
  const text = `CAST(${json} AS VARCHAR)`;
  const numbers = String.raw`regexp_extract_all(regexp_replace(${text}, '"([^"\\]|\\.)*"', '', 'g'), '-?\d[\d.eE+-]*')`;
  const isWhole = String.raw`regexp_full_match(number, '-?\d+') AND coalesce(TRY_CAST(number AS BIGINT), TRY_CAST(number AS UBIGINT)) IS NOT NULL`;
  const mayExceed = holdsPattern(text, String.raw`[\d.]{16}|\d[eE]`);
  return `(${mayExceed} AND list_bool_or(list_transform(${numbers}, lambda number: NOT (${isWhole} OR coalesce(${isKept("number")}, false)))))`;
}
