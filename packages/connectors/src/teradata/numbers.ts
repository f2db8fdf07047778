import { holdsEveryValue, MAX_DECIMAL_PRECISION, type SqlType, scaleOf } from "@braid/parser";
import {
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
} from "@braid/planner";
import { type NumberStyle, numberFunctions } from "../sql/translations/numbers.js";
import { DECLINED } from "../sql/translations/standard.js";
import { typeSqlFor } from "./types.js";

export function castTo(sql: string | Term, type: SqlType): string {
  return `CAST(${sql} AS ${typeSqlFor(type)})`;
}

/** A result keeps 38 digits only if an operand has them; else the server's MaxDecimal setting can cut it to 15. */
function widened({ sql, type }: Term): string {
  return type.id === "HUGEINT" ||
    (type.id === "DECIMAL" && type.precision === MAX_DECIMAL_PRECISION && sql.startsWith("CAST("))
    ? sql
    : `CAST(${sql} AS DECIMAL(38,${scaleOf(type)}))`;
}

function signOf(term: Term): string {
  return `CASE WHEN ${term} > 0 THEN 1 WHEN ${term} < 0 THEN -1 WHEN ${term} = 0 THEN 0 END`;
}

/** CAST rounds halves by a server setting, so the digits are dropped by arithmetic first. */
function rounded(term: Term, scale: number): string {
  if (scaleOf(term.type) <= scale) return term.sql;
  const unit = scale === 0 ? "1" : `0.${"1".padStart(scale, "0")}`;
  const nudged = `(${widened(term)} + ${signOf(term)} * 0.${"0".repeat(scale)}5)`;
  return `(${nudged} - ${nudged} MOD ${unit})`;
}

/** Integer arithmetic is done in at least 32 bits, and the cast overflows where DuckDB's narrower types do. */
function exactly(sql: string, { type }: CallSite): string {
  return type.id === "INTEGER" || type.id === "BIGINT" ? sql : castTo(sql, type);
}

function arithmetic(operator: string): Translation[] {
  return [
    rule([DOUBLE, DOUBLE], ([a, b]) => `(${a} ${operator} ${b})`),
    rule([EXACT, EXACT], ([a, b], site) =>
      exactly(`(${site.type.id === "DECIMAL" ? widened(a) : a} ${operator} ${b})`, site),
    ),
  ];
}

function whole(correction: (remainder: string) => string): Translation[] {
  return [
    rule([[...DECIMAL, ...DOUBLE]], ([a], site) =>
      castTo(`${numbers.truncate(a.sql)}${correction(`${a} MOD 1`)}`, site.type),
    ),
  ];
}

export const numbers: NumberStyle = {
  computes: [...EXACT, ...DOUBLE],
  double: (sql) => `CAST(${sql} AS FLOAT)`,
  truncate: (sql) => `(${sql} - ${sql} MOD 1)`,
  checked: exactly,
  arithmetic,
  roundExact: (term, scale, site) => castTo(rounded(term, scale), site.type),
  casts: [
    castRule(EXACT, EXACT, (term, site) =>
      castTo(holdsEveryValue(site.type, term.type) ? term : rounded(term, scaleOf(site.type)), site.type),
    ),
    castRule(BOOLEAN, SIGNED, (term, site) => castTo(term, site.type)),
  ],
  subtractsFromFrames: true,
  sum: (term, site) => site.apply("SUM", widened(term)),
};

export const NUMBER_FUNCTIONS = numberFunctions(numbers, {
  // With the remainder taken off first, it does not matter which way the server truncates.
  "//": [
    rule([INTEGERS, INTEGERS], ([a, b], site) =>
      castTo(`(${a} - ${a} MOD NULLIF(${b}, 0)) / NULLIF(${b}, 0)`, site.type),
    ),
  ],
  "%": [
    rule([EXACT, EXACT], ([a, b], site) =>
      exactly(`(${site.type.id === "DECIMAL" ? widened(a) : a} MOD NULLIF(${b}, 0))`, site),
    ),
  ],
  sign: [rule([NUMBERS], ([a]) => signOf(a))],
  floor: whole((remainder) => ` - CASE WHEN ${remainder} < 0 THEN 1 ELSE 0 END`),
  ceil: whole((remainder) => ` + CASE WHEN ${remainder} > 0 THEN 1 ELSE 0 END`),
  trunc: whole(() => ""),
  sqrt: [rule([DOUBLE], ([a]) => `SQRT(${a})`)],
  greatest: DECLINED,
  least: DECLINED,
});
