import { formatDecimal, holdsEveryValue, type SqlType, scaleOf, type TypeId, unscaledRange } from "@braid/parser";
import {
  aggregateRule,
  type CallSite,
  castRule,
  DECIMAL,
  DOUBLE,
  EXACT,
  FLOATS,
  NUMBERS,
  rule,
  SIGNED,
  type Term,
  type Translation,
} from "@braid/planner";
import { type Aggregate, aggregates, castResults, spreads } from "../sql/translations/aggregates.js";
import { type NumberStyle, numberFunctions, withinRange } from "../sql/translations/numbers.js";
import { DECLINED } from "../sql/translations/standard.js";

/** The server computes in 64 bits. Scaled up by this, a narrower result overflows exactly where DuckDB's does. */
const HEADROOM: Partial<Record<TypeId, bigint>> = { TINYINT: 1n << 56n, SMALLINT: 1n << 48n, INTEGER: 1n << 32n };

function isUnsigned(type: SqlType): boolean {
  return type.id.startsWith("U");
}

function checked(sql: string, { type }: CallSite): string | undefined {
  const headroom = HEADROOM[type.id];
  return isUnsigned(type) || type.id === "FLOAT"
    ? undefined
    : headroom
      ? `(${sql} * ${headroom} DIV ${headroom})`
      : sql;
}

function arithmetic(operator: string): Translation {
  return rule([NUMBERS, NUMBERS], ([a, b], site) => {
    if (!isUnsigned(site.type)) return checked(`(${a} ${operator} ${b})`, site);
    const sql = `(CAST(${a} AS DECIMAL(20,0)) ${operator} ${b})`;
    return site.onlyIf(withinRange(sql, site.type), `CAST(${sql} AS UNSIGNED)`);
  });
}

/** CAST keeps to the type's range with only a warning, so the range is checked first. */
function castExact(term: Term, site: CallSite): string {
  const { type } = site;
  const target =
    type.id === "DECIMAL"
      ? `DECIMAL(${type.precision},${type.scale})`
      : type.id === "HUGEINT"
        ? "DECIMAL(39,0)"
        : isUnsigned(type)
          ? "UNSIGNED"
          : "SIGNED";
  if (holdsEveryValue(type, term.type))
    return SIGNED.includes(type.id) && SIGNED.includes(term.type.id) ? term.sql : `CAST(${term} AS ${target})`;
  const rounded = scaleOf(term.type) > scaleOf(type) ? `ROUND(${term}, ${scaleOf(type)})` : term.sql;
  return site.onlyIf(withinRange(rounded, type), `CAST(${rounded} AS ${target})`);
}

const casts: Translation[] = [
  castRule(EXACT, EXACT, castExact),
  castRule(FLOATS, DOUBLE, (term) => term.sql),
  castRule(FLOATS, SIGNED, (term, site) => {
    const limit = formatDecimal((unscaledRange(site.type)[1] * 99n) / 100n, 0);
    return site.onlyIf(`ABS(${term}) < ${limit}`, `CAST(ROUND(${term}) AS SIGNED)`);
  }),
];

const numbers: NumberStyle = {
  double: (sql) => `(${sql} + 0e0)`,
  truncate: (sql) => `TRUNCATE(${sql}, 0)`,
  checked,
  arithmetic: (operator) => [arithmetic(operator)],
  negate: (a) => (a.type.id === "DOUBLE" ? `(- ${a})` : `(0 - ${a})`),
  casts,
  subtractsFromFrames: true,
  sum: (term, site) => site.apply("SUM", term.sql),
};

function whole(write: (sql: string) => string): Translation[] {
  return [
    rule([DECIMAL], ([a]) => `CAST(${write(a.sql)} AS DECIMAL(38,0))`),
    rule([DOUBLE], ([a]) => numbers.double(write(a.sql))),
  ];
}

export const NUMBER_FUNCTIONS = numberFunctions(numbers, {
  "//": [rule([SIGNED, SIGNED], ([a, b], site) => checked(`(${a} DIV NULLIF(${b}, 0))`, site))],
  floor: whole((sql) => `FLOOR(${sql})`),
  ceil: whole((sql) => `CEILING(${sql})`),
  trunc: whole(numbers.truncate),
});

function spread(name: string): Aggregate {
  return [
    aggregateRule([NUMBERS], ([a], site) =>
      site.windowed || site.distinct ? undefined : site.apply(name, numbers.double(a.sql)),
    ),
  ];
}

export const AGGREGATES = castResults(
  aggregates(numbers, { ...spreads(spread), percent_rank: DECLINED, cume_dist: DECLINED }),
  // MySQL numbers rows with an unsigned type, from which a greater number cannot be subtracted.
  ["row_number", "rank", "dense_rank", "ntile"],
  "SIGNED",
);
