import { at, isExactNumber, parseDecimal, quoteString, scaleOf } from "@braid/parser";
import {
  BOOLEAN,
  type CallSite,
  comparisons,
  type Dialect,
  DOUBLE,
  EXACT,
  type Literal,
  LOGIC,
  MOMENTS,
  merge,
  ORDER_OPERATORS,
  type PlainComparison,
  standardLimit,
  storedOperands,
  TEXT,
  type Term,
} from "@braid/planner";
import { fixedWidthTimestamp, formatDate, parseMoment } from "../columns/calendar.js";
import { parseFloating, signed } from "../sql/translations/numbers.js";
import { STANDARD_DIALECT, STANDARD_FEATURES } from "../sql/translations/standard.js";
import { DATE_FUNCTIONS } from "./dates.js";
import { AGGREGATES, atScale, GREATEST_INTEGER, NUMBER_FUNCTIONS } from "./numbers.js";
import { TEXT_FUNCTIONS } from "./text.js";

const SUPPORTED = [...EXACT, ...DOUBLE, ...MOMENTS, ...TEXT, ...BOOLEAN, "NULL"];
const MOST_SCALE = 15;
const MICROS_PER_DAY = 86_400_000_000n;

function literal({ type, text }: Literal): string | undefined {
  if (text === null) return "NULL";
  if (isExactNumber(type)) {
    const value = parseDecimal(text, scaleOf(type));
    return value !== undefined && value <= GREATEST_INTEGER && value >= -GREATEST_INTEGER
      ? signed(String(value))
      : undefined;
  }
  if (type.id === "DOUBLE") {
    const value = parseFloating(text, type);
    // SQLite does not always read a fraction as the nearest double.
    return Number.isSafeInteger(value)
      ? signed(`${value}.0`)
      : Number.isFinite(value)
        ? `braid_double('${value}')`
        : undefined;
  }
  if (type.id === "BOOLEAN") return text === "true" ? "1" : "0";
  if (type.id === "VARCHAR") return text.includes("\0") ? undefined : quoteString(text);
  const timestamp = fixedWidthTimestamp(text);
  return timestamp && quoteString(type.id === "DATE" ? text : timestamp);
}

/** A bound a little outside a constant, which holds whatever rounding or time zone the stored value has. */
function looseBound({ type, constant }: Term, direction: 1 | -1): string | undefined {
  if (constant === undefined) return undefined;
  if (isExactNumber(type))
    return Math.abs(Number(constant)) < 1e14 ? signed(String(Math.trunc(Number(constant)) + 2 * direction)) : undefined;
  const micros = parseMoment(constant);
  const day = micros === undefined ? "" : formatDate(Number(micros / MICROS_PER_DAY) + 3 * direction);
  return /^\d{4}-\d\d-\d\d$/.test(day) ? `'${day}'` : undefined;
}

function plain(terms: readonly Term[], operator: string): PlainComparison | undefined {
  const { stored } = at(terms, 0).facts;
  if (!stored?.column.value) return undefined;
  if (!ORDER_OPERATORS.includes(operator)) {
    const operands = terms.every(({ facts }) => facts.literal ?? facts.stored?.column.nativeType === "text")
      ? storedOperands(terms)
      : undefined;
    return operands && { operands, exact: false };
  }
  const converted = stored.column.type.id === "DECIMAL" || stored.column.type.id.startsWith("TIMESTAMP");
  const bound = converted ? looseBound(at(terms, 1), operator.startsWith("<") ? 1 : -1) : undefined;
  return bound === undefined ? undefined : { operands: [stored.raw, bound], exact: false };
}

function atOneScale(terms: readonly Term[], _: boolean, site: CallSite): (string | undefined)[] {
  const scale = terms.reduce((most, { type }) => Math.max(most, scaleOf(type)), 0);
  return terms.map((term) => (scale > 0 ? atScale(term, scale, site) : term.sql));
}

const compare = comparisons({ operands: atOneScale, plain, notDistinct: (a, b) => `(${a} IS ${b})` });

export const sqliteDialect: Dialect = {
  ...STANDARD_DIALECT,
  name: "SQLite",
  features: {
    ...STANDARD_FEATURES,
    // SQLite runs a full join of subqueries as a nested loop, with no index.
    fullJoin: "none",
    groupingSets: false,
    setOperations: ["UNION", "UNION ALL", "INTERSECT", "EXCEPT"],
    quantifiedComparisons: false,
    checksScalarSubqueries: false,
    frameUnits: ["ROWS", "RANGE", "GROUPS"],
    frameExclusion: true,
    maxSqlLength: 64 << 20,
    fence: "LIMIT -1 OFFSET 0",
  },
  functions: merge(LOGIC, compare, NUMBER_FUNCTIONS, DATE_FUNCTIONS, TEXT_FUNCTIONS),
  aggregates: AGGREGATES,
  supports: (type) => SUPPORTED.includes(type.id) && !type.id.startsWith("U") && scaleOf(type) <= MOST_SCALE,
  literal,
  againstSubquery: atOneScale,
  stored: (term) => (scaleOf(term.type) > 0 ? `(${term} / 1e${scaleOf(term.type)})` : term.sql),
  computedOnce: (sql) => `WITH "once" AS MATERIALIZED (\n${sql}\n)\nSELECT * FROM "once"`,
  limit: (count, offset) => standardLimit(count ?? -1n, offset),
  giveUpUnless: (condition) => `CASE ${condition} WHEN 0 THEN braid_give_up() WHEN 1 THEN 1 END`,
};
