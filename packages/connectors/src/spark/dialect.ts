import { decimalType, isExactNumber, isFloat, MAX_DECIMAL_PRECISION, scaleOf } from "@braid/parser";
import {
  BOOLEAN,
  type CallSite,
  comparisons,
  type Dialect,
  FLOATS,
  type Literal,
  LOGIC,
  MOMENTS,
  merge,
  NUMBERS,
  SIGNED,
  TEXT,
  type Term,
  type Translations,
  type TypeIds,
} from "@braid/planner";
import { fixedWidthTimestamp } from "../columns/calendar.js";
import { parseFloating, signed } from "../sql/translations/numbers.js";
import { rewritten, STANDARD_DIALECT, STANDARD_FEATURES } from "../sql/translations/standard.js";
import { DATE_FUNCTIONS } from "./dates.js";
import { AGGREGATES, NUMBER_FUNCTIONS, wholeDigits } from "./numbers.js";
import { TEXT_FUNCTIONS } from "./text.js";
import { castTo, quote, textLiteral } from "./types.js";

export const GAVE_UP = "a value is outside what Spark computes as DuckDB does";

function literal({ type, text }: Literal): string | undefined {
  if (text === null) return castTo("NULL", type);
  if (type.id === "BOOLEAN") return text.toUpperCase();
  if (type.id === "VARCHAR" || type.id === "UUID") return textLiteral(text);
  if (type.id === "INTEGER") return signed(text);
  if (isExactNumber(type)) return castTo(`'${text}'`, type);
  if (isFloat(type))
    return castTo(`'${Object.is(parseFloating(text, type), -0) ? "-0" : parseFloating(text, type)}'`, type);
  const timestamp = type.id === "BLOB" ? undefined : fixedWidthTimestamp(text);
  return timestamp && castTo(`'${type.id === "DATE" ? text : timestamp}'`, type);
}

/** Gives each result the planned type, which Spark's own rules seldom do. Its optimizer drops the casts that change nothing. */
function typed<Site extends CallSite>(table: Translations<Site>): Translations<Site> {
  return rewritten(table, (write, name) => (args, site) => {
    const sql = write(args, site);
    const isTyped = site.type.id === "BOOLEAN" || (site.type.id === "VARCHAR" && name !== "cast");
    return sql === undefined || isTyped ? sql : castTo(sql, site.type);
  });
}

/** Where no decimal holds every side, Spark would drop digits after the point, and DuckDB drops those before it. */
function operands(terms: readonly Term[]): string[] {
  const types = terms.map(({ type }) => type).filter(isExactNumber);
  const scale = types.reduce((most, type) => Math.max(most, scaleOf(type)), 0);
  const isTooWide = scale > 0 && types.some((type) => wholeDigits(type) + scale > MAX_DECIMAL_PRECISION);
  return terms.map((term) => (isTooWide ? castTo(term.sql, decimalType(MAX_DECIMAL_PRECISION, scale)) : term.sql));
}

function dialectOf(supported: TypeIds): Dialect {
  return {
    ...STANDARD_DIALECT,
    name: "Spark",
    features: {
      ...STANDARD_FEATURES,
      losesEmptyGroupingSet: true,
      namesAggregatesFirst: true,
      correlatedDerivedTables: false,
      quantifiedComparisons: false,
      maxSqlLength: 16 << 20,
    },
    functions: merge(
      LOGIC,
      comparisons({ operands, plain: () => undefined, notDistinct: (a, b) => `(${a} <=> ${b})` }),
      typed(merge(NUMBER_FUNCTIONS, DATE_FUNCTIONS, TEXT_FUNCTIONS)),
    ),
    aggregates: typed(AGGREGATES),
    quote,
    supports: (type) => supported.includes(type.id),
    literal,
    againstSubquery: operands,
    // As a value, Spark's IN is false where it should be NULL. Its NOT IN is true only where it should be.
    membership: (test) => `CASE WHEN ${test} THEN TRUE WHEN NOT ${test} THEN FALSE END`,
    output: (term) => castTo(term.sql, term.type),
    giveUpUnless: (condition) => `CASE WHEN NOT (${condition}) THEN RAISE_ERROR('${GAVE_UP}') ELSE ${condition} END`,
  };
}

const COMMON: TypeIds = [...MOMENTS, ...TEXT, ...BOOLEAN, "BLOB", "UUID", "NULL"];

/** For Hive tables, whose rows the reader takes as they come. */
export const hiveDialect = dialectOf([...COMMON, ...SIGNED, ...FLOATS, "DECIMAL", "HUGEINT"]);
/** For Spark as the engine. Unsigned numbers are held in wider types, and converted on the way out. */
export const engineDialect = dialectOf([...COMMON, ...NUMBERS]);
