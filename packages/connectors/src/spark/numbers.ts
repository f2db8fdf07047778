import { decimalType, MAX_DECIMAL_PRECISION, type SqlType, scaleOf, TYPES, unscaledRange } from "@braid/parser";
import {
  aggregateRule,
  BOOLEAN,
  castRule,
  DECIMAL,
  DOUBLE,
  EXACT,
  FLOATS,
  INTEGERS,
  MOMENTS,
  NUMBERS,
  rule,
  SIGNED,
  TEXT,
  type Translation,
  variadic,
} from "@braid/planner";
import { aggregates, applying, spreads } from "../sql/translations/aggregates.js";
import { type NumberStyle, numberFunctions, TWO_TO_THE_52 } from "../sql/translations/numbers.js";
import { castTo } from "./types.js";

/** Spark's own unsigned numbers would not overflow where DuckDB's do. */
const COMPUTED = [...SIGNED, "HUGEINT", "DECIMAL", ...FLOATS] as const;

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
      ([a]) => `CASE WHEN ABS(${a}) < ${TWO_TO_THE_52} THEN ${numbers.double(`${name}(${a})`)} ELSE ${a} END`,
    ),
  ];
}

const PLAIN_NUMBER = String.raw`'\\A *-?[0-9]+(\\.[0-9]+)? *\\z'`;

const numbers: NumberStyle = {
  computes: COMPUTED,
  double: (sql) => castTo(sql, TYPES.DOUBLE),
  truncate: (sql) => `(${sql} - ${sql} % 1)`,
  arithmetic: (operator) => [arithmetic((a, b) => `(${a} ${operator} ${b})`)],
  casts: [
    // Spark's cast to an integer drops the fraction, where DuckDB's rounds.
    castRule(DECIMAL, [...SIGNED, "HUGEINT"], (term) => `ROUND(${term}, 0)`),
    castRule(EXACT, [...SIGNED, "HUGEINT", "DECIMAL"], (term) => term.sql),
    castRule(SIGNED, ["FLOAT"], (term) => term.sql),
    castRule(["FLOAT"], FLOATS, (term) => term.sql),
    castRule(FLOATS, SIGNED, (term) => `RINT(${term})`),
    castRule([...INTEGERS, "BOOLEAN", "UUID"], TEXT, (term) => term.sql),
    castRule(DECIMAL, TEXT, (term) => (wholeDigits(term.type) > 0 ? term.sql : undefined)),
    castRule(TEXT, [...SIGNED, ...DECIMAL, ...DOUBLE], (term, site) =>
      site.onlyIf(`${term} RLIKE ${PLAIN_NUMBER}`, term.sql),
    ),
  ],
  subtractsFromFrames: false,
  sum: (term, site) => {
    const widened = term.type.id === "BIGINT" ? castTo(term.sql, decimalType(20, 0)) : term.sql;
    return castTo(site.apply("SUM", widened), decimalType(MAX_DECIMAL_PRECISION, scaleOf(term.type)));
  },
};

function extreme(name: string): Translation {
  return variadic([...NUMBERS, ...MOMENTS, ...TEXT], (args, { type }) =>
    args.length > 1 ? `${name}(${args.map((arg) => castTo(arg.sql, type)).join(", ")})` : undefined,
  );
}

export const NUMBER_FUNCTIONS = numberFunctions(numbers, {
  "/": [arithmetic((a, b) => `TRY_DIVIDE(${a}, ${b})`, FLOATS)],
  "//": [arithmetic((a, b) => `(${a} DIV NULLIF(${b}, 0))`, SIGNED)],
  "%": [arithmetic((a, b) => `(${a} % NULLIF(${b}, 0))`, [...SIGNED, "HUGEINT", "DECIMAL"])],
  sign: [rule([EXACT], ([a]) => `SIGN(${a})`)],
  floor: toWhole("FLOOR"),
  ceil: toWhole("CEIL"),
  trunc: [rule([DECIMAL], ([a]) => numbers.truncate(a.sql))],
  greatest: [extreme("GREATEST")],
  least: [extreme("LEAST")],
});

const ORDERED = [...NUMBERS, ...MOMENTS, ...TEXT, ...BOOLEAN];

export const AGGREGATES = aggregates(numbers, {
  min: applying("MIN", ORDERED),
  max: applying("MAX", ORDERED),
  bool_and: applying("BOOL_AND", BOOLEAN),
  bool_or: applying("BOOL_OR", BOOLEAN),
  ...spreads((name) => applying(name, NUMBERS)),
  percent_rank: [aggregateRule([], (_, site) => (site.ordered ? site.apply("PERCENT_RANK", "") : undefined))],
  cume_dist: [aggregateRule([], (_, site) => (site.ordered ? site.apply("CUME_DIST", "") : undefined))],
  grouping: [
    {
      accepts: (types) => types.length < 32,
      write: (args) =>
        `(${args.map((arg, index) => `CAST(GROUPING(${arg}) AS BIGINT) * ${2 ** (args.length - 1 - index)}`).join(" + ")})`,
    },
  ],
});
