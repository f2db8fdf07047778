import { holdsEveryValue, isExactNumber, isFloat, scaleOf } from "@braid/parser";
import {
  BOOLEAN,
  type CallSite,
  comparisons,
  type Dialect,
  type Literal,
  LOGIC,
  MOMENTS,
  merge,
  NUMBERS,
  ORDER_OPERATORS,
  type PlainComparison,
  standardLimit,
  storedOperands,
  TEXT,
  type Term,
} from "@braid/planner";
import { fixedWidthTimestamp } from "../columns/calendar.js";
import type { SourceTable } from "../common/connector.js";
import { inBackticks } from "../sql/driver/statements.js";
import { parseFloating, signed } from "../sql/translations/numbers.js";
import { STANDARD_DIALECT, STANDARD_FEATURES } from "../sql/translations/standard.js";
import { DATE_FUNCTIONS } from "./dates.js";
import { asUtf8, bareConstant, overBytes, textLiteral } from "./exact-text.js";
import { AGGREGATES, NUMBER_FUNCTIONS } from "./numbers.js";
import { type Server, SORTED_CHARACTERS } from "./server.js";
import { suitsCharacterSet, TEXT_FUNCTIONS } from "./text.js";
import { giveUpUnless, MOST_DECIMAL_SCALE } from "./types.js";

const SUPPORTED = [...NUMBERS, ...MOMENTS, ...TEXT, ...BOOLEAN, "TIME", "NULL"];
const MANY_GROUPS = 10_000;
const ALL_ROWS = 2n ** 64n - 1n;

function literal({ type, text }: Literal, server: Server): string | undefined {
  if (text === null) return "NULL";
  if (isExactNumber(type)) return signed(text);
  if (isFloat(type)) {
    const value = parseFloating(text, type);
    return Number.isFinite(value) ? signed(value.toExponential()) : undefined;
  }
  if (type.id === "BOOLEAN") return text.toUpperCase();
  if (type.id === "TIME") return text.startsWith("24") ? undefined : `TIME '${text}'`;
  if (type.id === "VARCHAR") return text.includes("\0") ? undefined : textLiteral(server, text);
  const timestamp = fixedWidthTimestamp(text);
  return timestamp && (type.id === "DATE" ? `DATE '${text}'` : `TIMESTAMP '${timestamp.replace(/\.0+$/, "")}'`);
}

/** Whatever a column's collation or zero dates, the stored comparison holds wherever the exact one does. */
function plain(terms: readonly Term[], operator: string): PlainComparison | undefined {
  const stored = terms.flatMap((term) => term.facts.stored?.column ?? []);
  const operands = storedOperands(terms.map(bareConstant));
  const [first] = stored;
  if (!first || !operands) return undefined;
  if (MOMENTS.includes(first.type.id)) return { operands, exact: false };
  const alike = stored.every(
    ({ nativeType, collation }) => /char|text/.test(nativeType) && collation === first.collation,
  );
  const suits = terms.every(({ constant }) => suitsCharacterSet(constant ?? "", first.collation));
  return alike && suits && !ORDER_OPERATORS.includes(operator) ? { operands, exact: false } : undefined;
}

/** The server sorts and groups on a prefix of long text, so it gives up when it meets some. */
function lengthCheck(term: Term): string | undefined {
  const isShort = (term.facts.maxLength ?? Number.POSITIVE_INFINITY) <= SORTED_CHARACTERS;
  return term.type.id !== "VARCHAR" || isShort
    ? undefined
    : giveUpUnless(`CHAR_LENGTH(${term}) <= ${SORTED_CHARACTERS}`);
}

/** MySQL sorts computed text that is NULL and that is empty as equals, which also breaks up groups and partitions. */
function mixesNullAndEmpty(term: Term, { isMariaDb }: Server): boolean {
  const { neverNull, stored } = term.facts;
  return !isMariaDb && term.type.id === "VARCHAR" && !neverNull && term.sql !== stored?.raw;
}

function sortable(term: Term, server: Server): string {
  const key = mixesNullAndEmpty(term, server) ? `CONCAT('.', ${term})` : term.sql;
  return lengthCheck(term) ? `CASE WHEN ${lengthCheck(term)} THEN ${key} END` : key;
}

/** MySQL's hash tables keep 0 and -0 apart. Adding zero makes them one. */
function hashable(term: Term, { isMariaDb }: Server): string {
  return !isMariaDb && isFloat(term.type) ? `(${term} + 0e0)` : term.sql;
}

function groupable(term: Term, server: Server): string[] {
  const apartFromEmpty = mixesNullAndEmpty(term, server) ? `(${term} IS NULL)` : undefined;
  return [hashable(term, server), apartFromEmpty, lengthCheck(term)].filter((key) => key !== undefined);
}

/**
 * Looking up a number that a column cannot hold, MariaDB misses the NULLs that make NOT IN unknown.
 * That goes for the temporary table that it makes of a subquery too, so the values are widened.
 */
function againstSubquery(sides: readonly [Term, Term], { filtering }: CallSite, { isMariaDb }: Server): string[] {
  const [operand, value] = sides;
  // It also misses a date or time that is NULL once the subquery groups or has a window, so those go as their digits.
  if (isMariaDb && !filtering && !value.facts.neverNull && [...MOMENTS, "TIME"].includes(value.type.id))
    return sides.map(
      (term) => `CAST(${value.type.id === "TIME" ? term : `CAST(${term} AS DATETIME(6))`} AS DECIMAL(20,6))`,
    );
  const mayNotHold = !filtering && isExactNumber(value.type) && isExactNumber(operand.type);
  const scale = Math.max(scaleOf(operand.type), scaleOf(value.type));
  const isSafe = !mayNotHold || (value.facts.stored !== undefined && holdsEveryValue(value.type, operand.type));
  return [operand.sql, isSafe || value.facts.neverNull ? value.sql : `CAST(${value} AS DECIMAL(65,${scale}))`];
}

/** The server would walk the key's secondary index and look each row up, which takes twice as long as scanning and sorting. */
function groupingHint([key, ...others]: readonly Term[]): string | undefined {
  const stored = key?.facts.stored;
  if (!stored || others.length > 0 || !isExactNumber(key.type)) return undefined;
  const isClustered = (stored.table as SourceTable).primaryKey?.[0] === stored.column.name;
  return !isClustered && (stored.column.distinct ?? 0) >= MANY_GROUPS ? "SQL_BIG_RESULT" : undefined;
}

const COMPARISONS = merge(
  LOGIC,
  comparisons({ operands: (terms) => terms.map((term) => term.sql), plain, notDistinct: (a, b) => `(${a} <=> ${b})` }),
);
const ON_CHARACTERS = merge(COMPARISONS, DATE_FUNCTIONS, NUMBER_FUNCTIONS, TEXT_FUNCTIONS);
const ON_BYTES = merge(COMPARISONS, DATE_FUNCTIONS, NUMBER_FUNCTIONS, overBytes(TEXT_FUNCTIONS));

export function mySqlDialect(server: Server): Dialect {
  return {
    ...STANDARD_DIALECT,
    name: server.isMariaDb ? "MariaDB" : "MySQL",
    features: {
      ...STANDARD_FEATURES,
      fullJoin: "none",
      groupingSets: false,
      // MySQL can sort wrongly by a window function that ORDER BY repeats.
      namesAggregatesFirst: !server.isMariaDb,
      setOperations: server.setOperations,
      // MySQL has them since 8.0.14, but a merged one can put the outer columns where they cannot be read.
      correlatedDerivedTables: false,
      uncorrelatedJoins: !server.correlatedJoins,
      nullOrderClause: false,
      noTable: "DUAL",
      maxSqlLength: 1 << 20,
      fence: `LIMIT ${ALL_ROWS}`,
      maxNesting: 60,
      hashesLists: true,
    },
    functions: server.exactCollation ? ON_CHARACTERS : ON_BYTES,
    aggregates: AGGREGATES,
    quote: inBackticks,
    supports: (type) =>
      SUPPORTED.includes(type.id) &&
      scaleOf(type) <= MOST_DECIMAL_SCALE &&
      (type.id !== "VARCHAR" || server.runsQueries),
    literal: (constant) => literal(constant, server),
    sortable: (term) => sortable(term, server),
    againstSubquery: (sides, _, site) => againstSubquery(sides, site, server),
    groupingHint,
    groupable: (term) => groupable(term, server),
    setColumn: (_, distinct) => ({ into: (term) => (distinct ? hashable(term, server) : term.sql), outOf: String }),
    output: (term) => (isFloat(term.type) ? `(${term} + 0e0)` : term.sql),
    // Bytes would go into a column of another character set as they are.
    stored: (term) => (term.type.id === "VARCHAR" && !server.exactCollation ? asUtf8(term.sql) : term.sql),
    limit: (count, offset) => standardLimit(count ?? ALL_ROWS - offset, offset),
    giveUpUnless,
  };
}
