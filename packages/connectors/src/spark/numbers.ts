import { decimalType, MAX_DECIMAL_PRECISION, type SqlType, scaleOf, TYPES, unscaledRange } from "@braid/parser";
import {
  type AggregateSite,
  aggregateRule,
  BOOLEAN,
  castRule,
  DECIMAL,
  DOUBLE,
  EXACT,
  FLOATS,
  INTEGERS,
  MOMENTS,
  merge,
  NUMBERS,
  rule,
  SIGNED,
  STANDARD_WINDOWS,
  TEXT,
  type Translation,
  type Translations,
  variadic,
} from "@braid/planner";
import { averages, EXACT_ROUNDING, exactToDouble, type NumberStyle, roundDouble } from "../sql/translations/numbers.js";
import { castTo } from "./types.js";

/** Spark's own unsigned numbers would not overflow where DuckDB's do. */
const COMPUTED = [...SIGNED, "HUGEINT", "DECIMAL", ...FLOATS] as const;
const WHOLE_DOUBLES = "4503599627370496";

const numbers: NumberStyle = {
  double: (sql) => castTo(sql, TYPES.DOUBLE),
  truncate: (sql) => `(${sql} - ${sql} % 1)`,
  subtractsFromFrames: false,
  sum: (term, site) => {
    const widened = term.type.id === "BIGINT" ? castTo(term.sql, decimalType(20, 0)) : term.sql;
    return castTo(site.apply("SUM", widened), decimalType(MAX_DECIMAL_PRECISION, scaleOf(term.type)));
  },
};

/** The digits before the point, as Spark counts them when it compares a type with a decimal. */
export function wholeDigits(type: SqlType): number {
  return type.id === "DECIMAL" ? type.precision - type.scale : String(unscaledRange(type)[1]).length + 1;
}

/** Spark computes in its operands' type, and a decimal's digits in full. */
function arithmetic(spell: (a: string, b: string) => string, ids: typeof NUMBERS = COMPUTED): Translation {
  return rule([ids, ids], (args, { type }) => {
    const [a = "", b = ""] = args.map((arg) =>
      type.id === "DECIMAL" || arg.type.id === type.id ? arg.sql : castTo(arg.sql, type),
    );
    return spell(a, b);
  });
}

/** On a double, these return a BIGINT. */
function toWhole(name: string): Translation[] {
  return [
    rule([DECIMAL], ([a]) => `${name}(${a})`),
    rule(
      [DOUBLE],
      ([a]) => `CASE WHEN ABS(${a}) < ${WHOLE_DOUBLES} THEN ${numbers.double(`${name}(${a})`)} ELSE ${a} END`,
    ),
  ];
}

const PLAIN_NUMBER = String.raw`'\\A *-?[0-9]+(\\.[0-9]+)? *\\z'`;

export const NUMBER_FUNCTIONS: Translations = merge(EXACT_ROUNDING, {
  cast: [
    // Spark's cast to an integer drops the fraction, where DuckDB's rounds.
    castRule(DECIMAL, [...SIGNED, "HUGEINT"], (term) => `ROUND(${term}, 0)`),
    castRule(EXACT, [...SIGNED, "HUGEINT", "DECIMAL"], (term) => term.sql),
    castRule(EXACT, DOUBLE, (term, site) => exactToDouble(term, site, numbers)),
    castRule([...SIGNED, "FLOAT"], FLOATS, (term) => term.sql),
    castRule(FLOATS, SIGNED, (term) => `RINT(${term})`),
    castRule(BOOLEAN, SIGNED, (term) => term.sql),
    castRule(NUMBERS, BOOLEAN, (term) => `(${term} <> 0)`),
    castRule([...INTEGERS, "BOOLEAN", "UUID"], TEXT, (term) => term.sql),
    castRule(DECIMAL, TEXT, (term) => (wholeDigits(term.type) > 0 ? term.sql : undefined)),
    castRule(TEXT, [...SIGNED, ...DECIMAL, ...DOUBLE], (term, site) =>
      site.onlyIf(`${term} RLIKE ${PLAIN_NUMBER}`, term.sql),
    ),
  ],
  "+": [arithmetic((a, b) => `(${a} + ${b})`)],
  "*": [arithmetic((a, b) => `(${a} * ${b})`)],
  "-": [arithmetic((a, b) => `(${a} - ${b})`), rule([COMPUTED], ([a]) => `(- ${a})`)],
  "/": [arithmetic((a, b) => `TRY_DIVIDE(${a}, ${b})`, FLOATS)],
  "//": [arithmetic((a, b) => `(${a} DIV NULLIF(${b}, 0))`, SIGNED)],
  "%": [arithmetic((a, b) => `(${a} % NULLIF(${b}, 0))`, [...SIGNED, "HUGEINT", "DECIMAL"])],
  abs: [rule([COMPUTED], ([a]) => `ABS(${a})`)],
  sign: [rule([EXACT], ([a]) => `SIGN(${a})`)],
  floor: toWhole("FLOOR"),
  ceil: toWhole("CEIL"),
  trunc: [rule([DECIMAL], ([a]) => numbers.truncate(a.sql))],
  round: roundDouble(numbers),
  sqrt: [rule([DOUBLE], ([a], site) => site.onlyIf(`${a} >= 0`, `SQRT(${a})`))],
  ...Object.fromEntries(
    ["greatest", "least"].map((name) => [
      name,
      [
        variadic([...NUMBERS, ...MOMENTS, ...TEXT], (args, { type }) =>
          args.length > 1 ? `${name.toUpperCase()}(${args.map((arg) => castTo(arg.sql, type)).join(", ")})` : undefined,
        ),
      ],
    ]),
  ),
});

function direct(name: string, ids: typeof NUMBERS): Translation<AggregateSite>[] {
  return [aggregateRule([ids], ([a], site) => site.apply(name.toUpperCase(), a.sql))];
}

const ORDERED = [...NUMBERS, ...MOMENTS, ...TEXT, ...BOOLEAN];

export const AGGREGATES: Translations<AggregateSite> = merge(STANDARD_WINDOWS, {
  sum: [aggregateRule([EXACT], ([a], site) => numbers.sum(a, site)), ...direct("sum", FLOATS)],
  avg: averages(numbers),
  min: direct("min", ORDERED),
  max: direct("max", ORDERED),
  ...Object.fromEntries(["bool_and", "bool_or"].map((name) => [name, direct(name, BOOLEAN)])),
  ...Object.fromEntries(
    ["stddev_samp", "stddev_pop", "var_samp", "var_pop"].map((name) => [name, direct(name, NUMBERS)]),
  ),
  ...Object.fromEntries(
    ["percent_rank", "cume_dist"].map((name) => [
      name,
      [aggregateRule([], (_, site) => (site.ordered ? site.apply(name.toUpperCase(), "") : undefined))],
    ]),
  ),
  grouping: [
    {
      accepts: (types) => types.length < 32,
      write: (args) =>
        `(${args.map((arg, index) => `CAST(GROUPING(${arg}) AS BIGINT) * ${2 ** (args.length - 1 - index)}`).join(" + ")})`,
    },
  ],
});
