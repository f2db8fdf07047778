import { holdsEveryValue, type SqlType, scaleOf } from "@braid/parser";
import {
  aggregateRule,
  BOOLEAN,
  type CallSite,
  castRule,
  DATE,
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
import {
  type Aggregate,
  type Aggregates,
  aggregates,
  applying,
  castResults,
  spreads,
} from "../sql/translations/aggregates.js";
import { type Calendar, type DatePart, dateFunctions, needsZoneRules } from "../sql/translations/dates.js";
import { type NumberStyle, numberFunctions, withinRange } from "../sql/translations/numbers.js";
import { TYPE_NAMES } from "./types.js";

export function castTo(sql: string, type: SqlType): string {
  return `CAST(${sql} AS ${TYPE_NAMES[type.id] ?? "integer"})`;
}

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
  castRule(DATE, TEXT, (term) => `REPLACE(CAST(${term} AS text), ' BC', ' (BC)')`),
  castRule(MOMENTS, MOMENTS, (term, site) => (needsZoneRules(site, term) ? undefined : castTo(term.sql, site.type))),
];

const numbers: NumberStyle = {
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

const PART_NAMES: Partial<Record<DatePart, string>> = { dayofweek: "dow", dayofyear: "doy" };

function asTimestamp(moment: Term): string {
  return moment.type.id === "DATE" ? `CAST(${moment} AS timestamp)` : moment.sql;
}

const calendar: Calendar = {
  part: (part, moment) => {
    const value = `date_part('${PART_NAMES[part] ?? part}', ${moment})`;
    if (part !== "year") return `CAST(${part === "second" ? `FLOOR(${value})` : value} AS bigint)`;
    // DuckDB has a year 0, and no year for infinity.
    return `CAST(CASE WHEN isfinite(${moment}) THEN ${value} + CAST(${moment} < DATE '0001-01-01' AS integer) END AS bigint)`;
  },
  truncate: (part, moment) => (/dayof|dow/.test(part) ? undefined : `date_trunc('${part}', ${asTimestamp(moment)})`),
  addDays: (date, days) => `(${date} + ${days})`,
  addInterval: (moment, { months, days, micros }) =>
    `(${moment} + INTERVAL '${months} months ${days} days ${micros} microseconds')`,
  daysBetween: (from, to) => `CAST(${to} - ${from} AS bigint)`,
  dateOf: (timestamp) => `CAST(${timestamp} AS date)`,
};

export const DATE_FUNCTIONS = dateFunctions(calendar);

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

export function postgresAggregates(sortable: (term: Term) => string | undefined): Aggregates {
  const extreme = (name: string, forBooleans: string): Aggregate => [
    ...applying(forBooleans, BOOLEAN),
    aggregateRule([[...NUMBERS, ...MOMENTS, ...TEXT, "TIME"]], ([a], site) => {
      const key = sortable(a);
      if (key === undefined || key === a.sql) return key && site.apply(name, key);
      return `(${site.apply(name, key)} COLLATE "default")`;
    }),
  ];
  const table = aggregates(numbers, {
    sum: [
      aggregateRule([EXACT], ([a], site) => numbers.sum(a, site)),
      aggregateRule([FLOATS], ([a], site) => site.apply("SUM", a.type.id === "FLOAT" ? numbers.double(a.sql) : a.sql)),
    ],
    min: extreme("MIN", "BOOL_AND"),
    max: extreme("MAX", "BOOL_OR"),
    bool_and: applying("BOOL_AND", BOOLEAN),
    bool_or: applying("BOOL_OR", BOOLEAN),
    // Over exact numbers only: there Postgres is exact, while over doubles it can miss a variance of zero.
    ...spreads((name) => [aggregateRule([EXACT], ([a], site) => numbers.double(site.apply(name, a.sql)))]),
    grouping: [
      { accepts: (types) => types.length < 32, write: (args) => `CAST(GROUPING(${args.join(", ")}) AS bigint)` },
    ],
  });
  // NTILE alone returns a 32-bit integer, which would overflow sooner than DuckDB's.
  return castResults(table, ["ntile"], "bigint");
}
