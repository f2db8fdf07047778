import { holdsEveryValue, type SqlType, scaleOf, unscaledRange } from "@braid/parser";
import {
  aggregateRule,
  type CallSite,
  castRule,
  DECIMAL,
  DOUBLE,
  EXACT,
  INTEGERS,
  rule,
  SIGNED,
  TEXT,
  type Term,
  type Translation,
} from "@braid/planner";
import { aggregates } from "../sql/translations/aggregates.js";
import { type NumberStyle, numberFunctions, powerOfTen } from "../sql/translations/numbers.js";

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

function aligned(operator: string): Translation {
  return rule([EXACT, EXACT], ([a, b], site) => {
    const [x, y] = [a, b].map((term) => atScale(term, scaleOf(site.type), site));
    if (x === undefined || y === undefined) return undefined;
    const sql = `(${x} ${operator} ${y})`;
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

/** Its GREATEST and LEAST are `max` and `min` of several arguments. */
export function named(standard: string): string {
  return { GREATEST: "max", LEAST: "min" }[standard] ?? standard.toLowerCase();
}

const numbers: NumberStyle = {
  named,
  computes: [...EXACT, ...DOUBLE],
  double: (sql) => `CAST(${sql} AS REAL)`,
  truncate: (sql) => `trunc(${sql})`,
  checked: fit,
  arithmetic: (operator) => [
    operator === "*" ? rule([EXACT, EXACT], ([a, b], site) => fit(`(${a} * ${b})`, site)) : aligned(operator),
    inDoubles(operator),
  ],
  negate: (a) => (a.type.id === "DOUBLE" ? `(${a} * -1.0)` : `(- ${a})`),
  roundExact: toScale,
  casts: [
    castRule(EXACT, EXACT, (term, site) => {
      const sql = toScale(term, scaleOf(site.type), site);
      return sql === undefined || holdsEveryValue(site.type, term.type) ? sql : fit(sql, site);
    }),
    castRule(EXACT, DOUBLE, toDouble),
    castRule(DOUBLE, SIGNED, (term, site) => fit(`braid_round_even(${term})`, site)),
    castRule(EXACT, TEXT, (term) => decimalText(term, term.type)),
  ],
  subtractsFromFrames: true,
  sum: (term, site) => site.mayGiveUp(site.apply("sum", term.sql)),
};

export const NUMBER_FUNCTIONS = numberFunctions(numbers, {
  "/": [inDoubles("/")],
  "//": [rule([INTEGERS, INTEGERS], ([a, b], site) => fit(`(${a} / ${b})`, site))],
  "%": [aligned("%")],
  floor: whole("floor", (remainder) => ` - (${remainder} < 0)`),
  ceil: whole("ceil", (remainder) => ` + (${remainder} > 0)`),
  trunc: whole("trunc", () => ""),
});

export const AGGREGATES = aggregates(numbers, {
  avg: [
    aggregateRule([EXACT], ([a], site) =>
      site.mayGiveUp(
        `(${site.apply("sum", a.sql)} / (${site.apply("count", a.sql)} * ${powerOfTen(scaleOf(a.type))}.0))`,
      ),
    ),
    aggregateRule([DOUBLE], ([a], site) => (site.sliding ? undefined : site.apply("avg", a.sql))),
  ],
});
