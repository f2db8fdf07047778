import { at, formatDecimal, type SqlType, sameType, scaleOf, unscaledRange } from "@braid/parser";
import {
  type AggregateSite,
  ANY,
  BOOLEAN,
  type CallSite,
  castRule,
  DECIMAL,
  DOUBLE,
  EXACT,
  INTEGERS,
  NUMBERS,
  rule,
  SIGNED,
  type Term,
  type Translation,
  type Translations,
  type TypeIds,
  variadic,
} from "@braid/planner";
import { differing, type Naming } from "./standard.js";

export interface NumberStyle extends Naming {
  /** The types that the system computes with as DuckDB does, if not every number's. */
  readonly computes?: TypeIds;
  /** An exact number as the nearest double. */
  double(sql: string): string;
  /** Drops the fraction of a decimal or a double. */
  truncate(sql: string): string;
  /** Makes a result that is no double overflow where DuckDB's does, or declines. */
  readonly checked?: (sql: string, site: CallSite) => string | undefined;
  arithmetic(operator: "+" | "-" | "*"): readonly Translation[];
  readonly negate?: (term: Term) => string;
  /** For a system whose ROUND does not take the halves of exact numbers away from zero. */
  readonly roundExact?: (term: Term, scale: number, site: CallSite) => string | undefined;
  /** Tried before the standard casts. */
  readonly casts: readonly Translation[];
  /** A window's sum is kept by subtracting the rows that leave its frame. */
  readonly subtractsFromFrames: boolean;
  /** A sum of exact numbers that cannot overflow. */
  sum(term: Term, site: AggregateSite): string;
}

const DOUBLE_DIGITS = 15;
export const TWO_TO_THE_52 = "4503599627370496";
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
function exactToDouble(term: Term, site: CallSite, style: NumberStyle): string | undefined {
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
function roundDouble(style: NumberStyle): Translation[] {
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

function roundExactNumber({ roundExact }: NumberStyle): Translation[] {
  if (roundExact)
    return [
      rule([EXACT], ([a], site) => roundExact(a, 0, site)),
      rule([EXACT, INTEGERS], ([a, { smallInteger: digits = -1 }], site) =>
        digits < 0 ? undefined : roundExact(a, scaleOf(site.type), site),
      ),
    ];
  return [
    rule([DECIMAL], ([a]) => `ROUND(${a}, 0)`),
    rule([DECIMAL, INTEGERS], ([a, { smallInteger: digits = -1 }]) =>
      digits < 0 ? undefined : `ROUND(${a}, ${Math.min(digits, scaleOf(a.type))})`,
    ),
    rule([INTEGERS], ([a]) => a.sql),
    rule([INTEGERS, INTEGERS], ([a, { smallInteger: digits = -1 }]) => (digits < 0 ? undefined : a.sql)),
  ];
}

/** DuckDB's GREATEST and LEAST skip NULLs, where the standard's are NULL if any argument is. */
function skippingNulls(name: string): Translation[] {
  const rotations = (args: readonly Term[]): string[] =>
    args.map((_, first) => `COALESCE(${args.map((__, index) => at(args, (first + index) % args.length)).join(", ")})`);
  return [
    variadic(ANY, (args, site) => {
      const alike = args.every(({ type }) => sameType(type, site.type));
      return alike && args.length > 1 && args.length <= 4 ? `${name}(${rotations(args).join(", ")})` : undefined;
    }),
  ];
}

export function numberFunctions(style: NumberStyle, differences: Translations): Translations {
  const { named = String, computes = NUMBERS, checked = String, negate = (a) => `(- ${a})` } = style;
  const unary = (write: (term: Term) => string): Translation =>
    rule([computes], ([a], site) => (a.type.id === "DOUBLE" ? write(a) : checked(write(a), site)));
  const whole = (name: string): Translation[] => [rule([[...DECIMAL, ...DOUBLE]], ([a]) => `${named(name)}(${a})`)];
  const standard: Translations = {
    cast: [
      ...style.casts,
      castRule(EXACT, DOUBLE, (term, site) => exactToDouble(term, site, style)),
      castRule(BOOLEAN, SIGNED, (term) => term.sql),
      castRule(NUMBERS, BOOLEAN, (term) => `(${term} <> 0)`),
    ],
    "+": style.arithmetic("+"),
    "*": style.arithmetic("*"),
    "-": [...style.arithmetic("-"), unary(negate)],
    "/": [rule([DOUBLE, DOUBLE], ([a, b]) => `(${a} / NULLIF(${b}, 0))`)],
    "%": [rule([EXACT, EXACT], ([a, b]) => `(${a} % NULLIF(${b}, 0))`)],
    abs: [unary((a) => `${named("ABS")}(${a})`)],
    sign: [rule([NUMBERS], ([a]) => `${named("SIGN")}(${a})`)],
    floor: whole("FLOOR"),
    ceil: whole("CEIL"),
    trunc: whole("TRUNC"),
    round: [...roundExactNumber(style), ...roundDouble(style)],
    sqrt: [rule([DOUBLE], ([a], site) => site.onlyIf(`${a} >= 0`, `${named("SQRT")}(${a})`))],
    greatest: skippingNulls(named("GREATEST")),
    least: skippingNulls(named("LEAST")),
  };
  return differing(standard, differences);
}

/** A double's text as a JavaScript number. */
export function parseFloating(text: string, type: SqlType): number {
  const value = Number(text.replace(/^(-?)inf(inity)?$/i, "$1Infinity"));
  return type.id === "FLOAT" ? Math.fround(value) : value;
}

export function signed(number: string): string {
  return number.startsWith("-") ? `(${number})` : number;
}
