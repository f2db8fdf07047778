import { formatDecimal, type SqlType, scaleOf, unscaledRange } from "@braid/parser";
import {
  type AggregateSite,
  aggregateRule,
  type CallSite,
  DECIMAL,
  DOUBLE,
  EXACT,
  FLOATS,
  INTEGERS,
  rule,
  type Term,
  type Translation,
  type Translations,
} from "@braid/planner";

/** How a system with exact decimals spells what the shared translations need. */
export interface NumberStyle {
  /** An exact number as the nearest double. */
  double(sql: string): string;
  /** Drops the fraction of a decimal or a double. */
  truncate(sql: string): string;
  /** A window's sum is kept by subtracting the rows that leave its frame. */
  readonly subtractsFromFrames: boolean;
  /** A sum of exact numbers that cannot overflow. */
  sum(term: Term, site: AggregateSite): string;
}

const DOUBLE_DIGITS = 15;
const TWO_TO_THE_52 = "4503599627370496";
const TWO_TO_THE_64 = "18446744073709551616";

export function powerOfTen(exponent: number): string {
  return (10n ** BigInt(exponent)).toString();
}

/** A condition that `sql` lies in the range of an exact type. */
export function withinRange(sql: string, type: SqlType): string {
  const [least, greatest] = unscaledRange(type).map((bound) => formatDecimal(bound, scaleOf(type)));
  return `${sql} BETWEEN ${least} AND ${greatest}`;
}

/** DuckDB converts a decimal of over 53 bits as its whole part plus its fraction, which can round differently. */
export function exactToDouble(term: Term, site: CallSite, style: NumberStyle): string | undefined {
  const { type } = term;
  const scale = scaleOf(type);
  const direct = style.double(term.sql);
  if (type.id === "DECIMAL" ? type.precision <= DOUBLE_DIGITS : type.id !== "HUGEINT") return direct;
  if (scale > DOUBLE_DIGITS) return undefined;
  const whole = style.truncate(term.sql);
  const inParts = scale === 0 ? direct : `${style.double(whole)} + ${style.double(`(${term} - ${whole})`)}`;
  const large = unscaledRange(type)[1] < 2n ** 64n ? inParts : site.onlyIf(`ABS(${term}) < ${TWO_TO_THE_64}`, inParts);
  return scale === 0
    ? `(${large})`
    : `CASE WHEN ABS(${term}) <= ${formatDecimal(2n ** 53n, scale)} THEN ${direct} ELSE ${large} END`;
}

/** DuckDB rounds a double's halves away from zero; SQL systems round them to even. */
export function roundDouble(style: Pick<NumberStyle, "double" | "truncate">): Translation[] {
  const whole = (sql: string): string =>
    `(${style.truncate(sql)} + ${style.truncate(`(2 * (${sql} - ${style.truncate(sql)}))`)})`;
  const unlessHuge = (term: Term, rounded: string, limit: string): string =>
    `CASE WHEN ABS(${term}) < ${limit} THEN ${rounded} ELSE ${term} END`;
  return [
    rule([DOUBLE], ([a]) => unlessHuge(a, whole(a.sql), TWO_TO_THE_52)),
    rule([DOUBLE, INTEGERS], ([a, { smallInteger: digits = -1 }], site) => {
      if (digits < 0 || digits > DOUBLE_DIGITS) return undefined;
      const unit = style.double(powerOfTen(digits));
      return site.onlyIf(`ABS(${a}) < 1e290`, `(${whole(`(${a} * ${unit})`)} / ${unit})`);
    }),
  ];
}

/** Rounding of exact numbers, for a system that rounds halves away from zero as DuckDB does. */
export const EXACT_ROUNDING: Translations = {
  round: [
    rule([DECIMAL], ([a]) => `ROUND(${a}, 0)`),
    rule([DECIMAL, INTEGERS], ([a, { smallInteger: digits = -1 }]) =>
      digits < 0 ? undefined : `ROUND(${a}, ${Math.min(digits, scaleOf(a.type))})`,
    ),
    rule([INTEGERS], ([a]) => a.sql),
    rule([INTEGERS, INTEGERS], ([a, { smallInteger: digits = -1 }]) => (digits < 0 ? undefined : a.sql)),
  ],
};

/** An average as one division of whole numbers, since a system's own AVG keeps too few digits or too many. */
export function averages(style: NumberStyle): Translation<AggregateSite>[] {
  return [
    aggregateRule([EXACT], ([a], site) => {
      const unit = powerOfTen(scaleOf(a.type));
      const scaled = (sql: string): string => (unit === "1" ? sql : `(${sql} * ${unit})`);
      return `(${style.double(scaled(style.sum(a, site)))} / ${scaled(style.double(`NULLIF(${site.apply("COUNT", a.sql)}, 0)`))})`;
    }),
    aggregateRule([FLOATS], ([a], site) => {
      if (site.sliding && style.subtractsFromFrames) return undefined;
      const value = a.type.id === "DOUBLE" ? a.sql : style.double(a.sql);
      return `(${site.apply("SUM", value)} / NULLIF(${site.apply("COUNT", value)}, 0))`;
    }),
  ];
}

/** A double's text as a JavaScript number. */
export function parseFloating(text: string, type: SqlType): number {
  const value = Number(text.replace(/^(-?)inf(inity)?$/i, "$1Infinity"));
  return type.id === "FLOAT" ? Math.fround(value) : value;
}

export function signed(number: string): string {
  return number.startsWith("-") ? `(${number})` : number;
}
