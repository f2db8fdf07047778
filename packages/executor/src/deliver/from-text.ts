import { NOT_FINITE_PATTERN, NUMBER_PATTERN, significantDigits, spells, spellsDouble } from "@braid/connectors";
import { isExactNumber, type SqlType, scaleOf, type TypeId, typeSql } from "@braid/parser";

/** DuckDB's casts from text round, and pass over what they cannot use. So only the spellings listed here are taken. */

export interface Conversion {
  readonly sql: string;
  /** A condition on a value other than NULL, true only if `sql` is the same value. Undefined if it always is. */
  readonly keeps?: string | undefined;
}

/** A double holds every decimal of this many digits. */
export const DOUBLE_DIGITS = 15;

const DAY = String.raw`-?\d{4,}[-/ ]\d\d?[-/ ]\d\d?( \(BC\))?`;
const NAMED_MOMENT = "-?infinity|epoch";
const UTC = "(z| utc|[+-]00(:?00)?)?";
/** Abbreviations are left out, since each stands for several zones. */
const ZONE = String.raw`(z| utc| gmt|[+-][01]\d(:?[0-5]\d(:[0-5]\d)?)?| [a-z]+(/[\w+-]+)+)?`;
const SECOND_PLACES: Partial<Record<TypeId, number>> = { TIMESTAMP_S: 0, TIMESTAMP_MS: 3, TIMESTAMP_NS: 9 };

function clock(places: number): string {
  return String.raw`\d+:\d\d?(:\d\d?(\.\d{0,${places}}0*)?)?`;
}

function moment(places: number, zone: string): string {
  return `${NAMED_MOMENT}|${DAY}([ t]+${clock(places)}${zone})?`;
}

/** A fraction is taken where it comes to whole microseconds, or to whole months. */
const INTERVAL_PART = [
  String.raw`\d+(\.0*)?\s*[a-z]+`,
  String.raw`\d+\.\d{1,6}0*\s*(s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?|d|days?|w|weeks?)`,
  String.raw`\d+\.\d{1,3}0*\s*(ms|msecs?|milliseconds?)`,
  String.raw`\d+\.(25|5|75)0*\s*(y|yrs?|years?)`,
].join("|");
const INTERVAL = String.raw`@?\s*(-?(${INTERVAL_PART})(\s+|$))*(-?${clock(6)}|ago)?|-?\d+(\.\d{1,6}0*)?`;

export function tryCast(sql: string, type: SqlType): string {
  return `TRY_CAST(${sql} AS ${typeSql(type)})`;
}

function zonedMoment(text: string): Conversion {
  const hasNoZone = spells(text, moment(6, ""));
  const local = `TRY_CAST(${text} AS TIMESTAMP)`;
  // The direct cast would put such a text in the zone that an earlier row named.
  const sql = `CASE WHEN ${hasNoZone} THEN TRY_CAST(${local} AS TIMESTAMPTZ) ELSE TRY_CAST(${text} AS TIMESTAMPTZ) END`;
  const exists = `TRY_CAST(TRY_CAST(${local} AS TIMESTAMPTZ) AS TIMESTAMP) = ${local}`;
  return {
    sql,
    keeps: `CASE WHEN ${hasNoZone} THEN ${exists} ELSE ${spells(text, moment(6, ZONE))} AND TRY_CAST(${text} AS TIMESTAMPTZ) IS NOT NULL END`,
  };
}

/** Text into a type that is not nested, FLOAT or text. */
export function fromText(text: string, to: SqlType): Conversion {
  const sql = tryCast(text, to);
  const isSpelledBack = `CAST(${sql} AS VARCHAR) = ${text}`;
  const provided = (condition: string): Conversion => ({ sql, keeps: `(${sql} IS NOT NULL AND ${condition})` });
  // The first test for a number is a quick one, which most pass.
  if (isExactNumber(to)) {
    const isPlain = scaleOf(to) === 0 ? isSpelledBack : spells(text, String.raw`-?\d+(\.\d{0,${scaleOf(to)}})?`);
    const hasSameDigits = `${significantDigits(`CAST(${sql} AS VARCHAR)`)} = ${significantDigits(text)}`;
    const hasSameSize = `abs(CAST(${sql} AS DOUBLE) - TRY_CAST(${text} AS DOUBLE)) <= abs(CAST(${sql} AS DOUBLE)) / 2`;
    return provided(`(${isPlain} OR ${spells(text, NUMBER_PATTERN)} AND ${hasSameDigits} AND ${hasSameSize})`);
  }
  switch (to.id) {
    case "BOOLEAN":
    case "UUID":
    case "BLOB":
    case "JSON":
      return { sql, keeps: `${sql} IS NOT NULL` };
    case "DOUBLE": {
      const isShort = `strlen(${text}) <= ${DOUBLE_DIGITS} AND ${spells(text, String.raw`-?\d+\.?\d*|${NOT_FINITE_PATTERN}`)}`;
      return provided(`(${isShort} OR ${isSpelledBack} OR ${spells(text, NUMBER_PATTERN)} AND ${spellsDouble(text)})`);
    }
    case "DATE":
      return provided(spells(text, String.raw`${NAMED_MOMENT}|${DAY}([ t]+00?:00?(:00?(\.0*)?)?${UTC})?`));
    case "TIME":
      return provided(spells(text, `${clock(6)}${UTC}`));
    case "TIMESTAMP":
    case "TIMESTAMP_S":
    case "TIMESTAMP_MS":
    case "TIMESTAMP_NS":
      return provided(spells(text, moment(SECOND_PLACES[to.id] ?? 6, UTC)));
    case "TIMESTAMPTZ":
      return zonedMoment(text);
    case "INTERVAL":
      return provided(spells(text, INTERVAL));
    default:
      return { sql, keeps: isSpelledBack };
  }
}
