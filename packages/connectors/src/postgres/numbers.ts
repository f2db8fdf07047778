import { holdsEveryValue, type SqlType, scaleOf } from "@braid/parser";
import {
  BOOLEAN,
  type CallSite,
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
  type Term,
  type Translation,
  variadic,
} from "@braid/planner";
import { type NumberStyle, numberFunctions, withinRange } from "../sql/translations/numbers.js";
import { castTo } from "./types.js";

/** Postgres has no one-byte integer, so it would not overflow where DuckDB does. */
function checked(sql: string, site: CallSite): string | undefined {
  return site.type.id === "TINYINT" ? undefined : sql;
}

function digitsOf(type: SqlType): number {
  return type.id === "DECIMAL" ? type.precision : type.id === "BIGINT" ? 19 : type.id === "HUGEINT" ? 39 : 10;
}

function arithmetic(operator: "+" | "-" | "*"): Translation[] {
  return [
    rule([NUMBERS, NUMBERS], ([a, b], site) => {
      const sql = `(${a} ${operator} ${b})`;
      const { type } = site;
      if (type.id !== "DECIMAL") return checked(sql, site);
      // DuckDB caps the precision of a product and fails past it; the cast does the same.
      const isCapped =
        operator === "*" &&
        digitsOf(a.type) + digitsOf(b.type) > type.precision &&
        !a.facts.literal &&
        !b.facts.literal;
      return isCapped ? `CAST(${sql} AS numeric(${type.precision},${type.scale}))` : sql;
    }),
  ];
}

function castExact(term: Term, site: CallSite): string | undefined {
  const { type } = site;
  if (type.id === "DECIMAL") return `CAST(${term} AS numeric(${type.precision},${type.scale}))`;
  if (type.id === "HUGEINT") return `ROUND(CAST(${term} AS numeric), 0)`;
  const sql = castTo(term.sql, type);
  return type.id === "TINYINT" && !holdsEveryValue(type, term.type) ? site.onlyIf(withinRange(sql, type), sql) : sql;
}

const casts: Translation[] = [
  castRule(EXACT, EXACT, castExact),
  castRule([...SIGNED, "FLOAT"], FLOATS, (term, site) => castTo(term.sql, site.type)),
  castRule(FLOATS, ["SMALLINT", "INTEGER", "BIGINT"], (term, site) => castTo(term.sql, site.type)),
  castRule(BOOLEAN, SIGNED, (term, site) => castTo(`CAST(${term} AS integer)`, site.type)),
  castRule([...INTEGERS, "BOOLEAN", "UUID"], TEXT, (term) => `CAST(${term} AS text)`),
  castRule(DECIMAL, TEXT, (term) =>
    digitsOf(term.type) > scaleOf(term.type) ? `CAST(ROUND(${term}, ${scaleOf(term.type)}) AS text)` : undefined,
  ),
];

export const numbers: NumberStyle = {
  double: (sql) => `CAST(${sql} AS float8)`,
  truncate: (sql) => `TRUNC(${sql})`,
  checked,
  arithmetic,
  casts,
  subtractsFromFrames: false,
  sum: (term, site) => {
    const sum = site.apply("SUM", term.sql);
    return ["TINYINT", "SMALLINT", "INTEGER"].includes(term.type.id) ? `CAST(${sum} AS numeric)` : sum;
  },
};

export const NUMBER_FUNCTIONS = numberFunctions(numbers, {
  "/": [rule([FLOATS, FLOATS], ([a, b], site) => `(${a} / NULLIF(${b}, ${castTo("0", site.type)}))`)],
  "//": [
    rule([SIGNED, SIGNED], ([a, b], site) => checked(`(${a} / NULLIF(${b}, ${castTo("0", site.type)}))`, site)),
    rule([INTEGERS, INTEGERS], ([a, b]) => `DIV(${a}, NULLIF(${b}, 0))`),
  ],
  "%": [rule([EXACT, EXACT], ([a, b], site) => `(${a} % NULLIF(${b}, ${castTo("0", site.type)}))`)],
  sign: [rule([EXACT], ([a]) => `CAST(SIGN(CAST(${a} AS numeric)) AS smallint)`)],
  sqrt: [rule([DOUBLE], ([a]) => `SQRT(${a})`)],
  greatest: [variadic([...NUMBERS, ...MOMENTS], (args) => `GREATEST(${args.join(", ")})`)],
  least: [variadic([...NUMBERS, ...MOMENTS], (args) => `LEAST(${args.join(", ")})`)],
});
