import { holdsEveryValue, type SqlType, scaleOf, unscaledRange } from "@braid/parser";
import {
  type AggregateSite,
  aggregateRule,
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
  TEXT,
  type Term,
  type Translation,
  type Translations,
} from "@braid/planner";
import { powerOfTen, roundDouble } from "../sql/translations/numbers.js";

/** Exact numbers are 64-bit integers with the decimal point removed. Past that range SQLite gives up. */
export const GREATEST_INTEGER = 2n ** 63n - 1n;
const MOST_DIGITS = 18;

function fit(sql: string, site: CallSite, limit = unscaledRange(site.type)[1]): string {
  return site.mayGiveUp(`braid_fit(${sql}, ${limit < GREATEST_INTEGER ? limit : GREATEST_INTEGER})`);
}

function magnitude({ type, constant }: Term): bigint {
  return constant === undefined ? unscaledRange(type)[1] + 1n : BigInt(constant.replace(/[-.]/g, ""));
}

/** An exact number with more digits after the point. */
export function atScale(term: Term, scale: number, site: CallSite): string | undefined {
  const shift = scale - scaleOf(term.type);
  if (shift === 0 || shift > MOST_DIGITS) return shift === 0 ? term.sql : undefined;
  const sql = `(${term} * ${powerOfTen(shift)})`;
  return magnitude(term) * 10n ** BigInt(shift) <= GREATEST_INTEGER ? sql : fit(sql, site, GREATEST_INTEGER);
}

/** Rounds halves away from zero. */
function toScale(term: Term, scale: number, site: CallSite): string | undefined {
  const dropped = scaleOf(term.type) - scale;
  if (dropped <= 0) return atScale(term, scale, site);
  const unit = powerOfTen(dropped);
  return `(${term} / ${unit} + ${term} % ${unit} * 2 / ${unit})`;
}

function aligned(operator: string, second: (sql: string) => string = String): Translation {
  return rule([EXACT, EXACT], ([a, b], site) => {
    const [x, y] = [a, b].map((term) => atScale(term, scaleOf(site.type), site));
    if (x === undefined || y === undefined) return undefined;
    const sql = `(${x} ${operator} ${second(y)})`;
    return site.type.id === "DECIMAL" && site.type.precision < MOST_DIGITS ? sql : fit(sql, site);
  });
}

function inDoubles(operator: string): Translation {
  return rule([DOUBLE, DOUBLE], ([a, b]) => `(${a} ${operator} ${b})`);
}

/** DuckDB converts a decimal of over 53 bits as its whole part plus its fraction. */
function toDouble(term: Term): string {
  const scale = scaleOf(term.type);
  const unit = powerOfTen(scale);
  if (scale === 0) return `CAST(${term} AS REAL)`;
  const direct = `(${term} / ${unit}.0)`;
  return magnitude(term) <= 2n ** 53n
    ? direct
    : `CASE WHEN abs(${term}) <= ${2n ** 53n} THEN ${direct} ELSE ${term} / ${unit} + ${term} % ${unit} / ${unit}.0 END`;
}

function decimalText(term: Term, type: SqlType): string | undefined {
  const [scale, unit] = [scaleOf(type), powerOfTen(scaleOf(type))];
  if (scale === 0) return `CAST(${term} AS TEXT)`;
  if (type.id === "DECIMAL" && type.precision === scale) return undefined;
  return `(CASE WHEN ${term} < 0 THEN '-' ELSE '' END || abs(${term} / ${unit}) || printf('.%0${scale}d', abs(${term} % ${unit})))`;
}

function whole(name: string, correction: (remainder: string) => string): Translation[] {
  return [
    rule([DOUBLE], ([a]) => `${name}(${a})`),
    rule(
      [DECIMAL],
      ([a]) => `(${a} / ${powerOfTen(scaleOf(a.type))}${correction(`${a} % ${powerOfTen(scaleOf(a.type))}`)})`,
    ),
  ];
}

export const NUMBER_FUNCTIONS: Translations = {
  cast: [
    castRule(EXACT, EXACT, (term, site) => {
      const sql = toScale(term, scaleOf(site.type), site);
      return sql === undefined || holdsEveryValue(site.type, term.type) ? sql : fit(sql, site);
    }),
    castRule(EXACT, DOUBLE, toDouble),
    castRule(DOUBLE, SIGNED, (term, site) => fit(`braid_round_even(${term})`, site)),
    castRule(BOOLEAN, SIGNED, (term) => term.sql),
    castRule(NUMBERS, BOOLEAN, (term) => `(${term} <> 0)`),
    castRule(EXACT, TEXT, (term) => decimalText(term, term.type)),
  ],
  "+": [aligned("+"), inDoubles("+")],
  "-": [
    aligned("-"),
    inDoubles("-"),
    rule([EXACT], ([a], site) => fit(`(- ${a})`, site)),
    rule([DOUBLE], ([a]) => `(${a} * -1.0)`),
  ],
  "*": [rule([EXACT, EXACT], ([a, b], site) => fit(`(${a} * ${b})`, site)), inDoubles("*")],
  "/": [inDoubles("/")],
  "//": [rule([INTEGERS, INTEGERS], ([a, b], site) => fit(`(${a} / ${b})`, site))],
  "%": [aligned("%")],
  abs: [rule([EXACT], ([a], site) => fit(`abs(${a})`, site)), rule([DOUBLE], ([a]) => `abs(${a})`)],
  sign: [rule([NUMBERS], ([a]) => `sign(${a})`)],
  floor: whole("floor", (remainder) => ` - (${remainder} < 0)`),
  ceil: whole("ceil", (remainder) => ` + (${remainder} > 0)`),
  trunc: whole("trunc", () => ""),
  round: [
    rule([EXACT], ([a], site) => toScale(a, 0, site)),
    rule([EXACT, INTEGERS], ([a, { smallInteger: digits = -1 }], site) =>
      digits < 0 ? undefined : toScale(a, scaleOf(site.type), site),
    ),
    ...roundDouble({ double: (sql) => `CAST(${sql} AS REAL)`, truncate: (sql) => `trunc(${sql})` }),
  ],
  sqrt: [rule([DOUBLE], ([a], site) => site.onlyIf(`${a} >= 0`, `sqrt(${a})`))],
};

export const NUMBER_AGGREGATES: Translations<AggregateSite> = {
  sum: [
    aggregateRule([EXACT], ([a], site) => site.mayGiveUp(site.apply("sum", a.sql))),
    aggregateRule([DOUBLE], ([a], site) => (site.sliding ? undefined : site.apply("sum", a.sql))),
  ],
  avg: [
    aggregateRule([EXACT], ([a], site) =>
      site.mayGiveUp(
        `(${site.apply("sum", a.sql)} / (${site.apply("count", a.sql)} * ${powerOfTen(scaleOf(a.type))}.0))`,
      ),
    ),
    aggregateRule([DOUBLE], ([a], site) => (site.sliding ? undefined : site.apply("avg", a.sql))),
  ],
};
