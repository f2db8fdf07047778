import { decimalType, isExactNumber, isFloat, type SqlType, TYPES } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import {
  exceedsDecimal,
  holdsPattern,
  NOT_FINITE_PATTERN,
  NUMBER_PATTERN,
  repeatsJsonKey,
  spells,
} from "../columns/text-checks.js";
import type { Rejects, TargetColumn } from "../common/connector.js";
import { BINARY_TYPES, type CatalogColumn, catalogOf, numericSize, scalarMapping } from "./types.js";

/** What each of Postgres's types accepts. One that is not listed here is proved on the server. */

type Rule = Omit<TargetColumn, "name">;

const MONEY_DIGITS = 19;
const LONGEST_NAME_BYTES = 63;

/** Their input functions keep the value or raise an error. */
const STRICT_TYPES = [
  ...["anyenum", "inet", "cidr", "macaddr", "xml", "pg_lsn", "refcursor"],
  ...["int4range", "int8range", "numrange", "int4multirange", "int8multirange", "nummultirange"],
];

const DAY = String.raw`\d{4,}-\d\d?-\d\d?`;
const OFFSET = String.raw`(z|\s*[+-]\d\d?(:?\d\d(:\d\d)?)?)?`;

function clock(places: number): string {
  return String.raw`\d\d?:\d\d(:[0-5]\d(\.\d{0,${places}}0*)?)?`;
}

function spelledAs(pattern: string): Rejects {
  return (value) => `NOT ${spells(value, pattern)}`;
}

function rangesOf(prefix: string, moment: string): Record<string, () => Rejects> {
  const bound = String.raw`\s*"?(${moment}( BC)?|-?infinity)?"?\s*`;
  const range = String.raw`(empty|[\[(]${bound},${bound}[\])])`;
  return {
    [`${prefix}range`]: () => spelledAs(range),
    [`${prefix}multirange`]: () => spelledAs(String.raw`\{\s*(${range}\s*,?\s*)*\}`),
  };
}

/** Types that are sent as text, each with a check for what its input function would change, given its modifier. */
const TEXT_CHECKS: Readonly<Record<string, (modifier: number) => Rejects>> = {
  char: () => (v) => `strlen(${v}) > 1`,
  name: () => (v) => `strlen(${v}) > ${LONGEST_NAME_BYTES}`,
  bit: (size) => (v) => `${holdsPattern(v, "[^01]")}${size < 0 ? "" : ` OR length(${v}) <> ${size}`}`,
  varbit: (size) => (v) => `${holdsPattern(v, "[^01]")}${size < 0 ? "" : ` OR length(${v}) > ${size}`}`,
  macaddr8: () => spelledAs("([0-9a-f]{2}[-:.]?){8}"),
  timetz: (places) => spelledAs(clock(places < 0 ? 6 : places) + OFFSET),
  ...rangesOf("date", DAY),
  ...rangesOf("ts", `${DAY}([ t]${clock(6)})?`),
  ...rangesOf("tstz", `${DAY}([ t]${clock(6)}${OFFSET})?`),
};

/** An interval's modifier has a bit for each field that it keeps. These are from the finest field to the coarsest. */
const INTERVAL_FIELDS = [
  { bit: 12, part: "microsecond" },
  { bit: 11, part: "minute" },
  { bit: 10, part: "hour" },
  { bit: 3, part: "day" },
  { bit: 1, part: "month" },
  { bit: 2, part: "year" },
];

function intervalRejects(modifier: number): Rejects {
  const finest = INTERVAL_FIELDS.findIndex(({ bit }) => (modifier >> 16) & (1 << bit));
  const unit = 10 ** (6 - Math.min(modifier & 0xffff, 6));
  return (v) =>
    [
      `microsecond(${v}) % ${unit} <> 0`,
      ...INTERVAL_FIELDS.slice(0, finest).map(({ part }) => `${part}(${v}) <> 0`),
    ].join(" OR ");
}

/** Where no DuckDB type has a numeric's very digits, it takes the offered number as it is. */
function numericRule(column: CatalogColumn, offered: SqlType): Rule {
  const size = numericSize(column.modifier);
  const own = scalarMapping(column).type;
  if (size && own.id === "DECIMAL" && own.precision === size.precision && own.scale === size.scale)
    return { type: own };
  const { declared } = column;
  const exceeds = size && ((v: string): string => exceedsDecimal(`CAST(${v} AS VARCHAR)`, size.precision, size.scale));
  if (isFloat(offered) || offered.id === "VARCHAR" || offered.id === "JSON") {
    const isNoNumber = spelledAs(`${NUMBER_PATTERN}|${size ? "nan" : NOT_FINITE_PATTERN}`);
    const rejects: Rejects = exceeds ? (v) => `${isNoNumber(v)} OR ${exceeds(v)}` : isNoNumber;
    return { type: TYPES.VARCHAR, declared, rejects, checkedLocally: true };
  }
  if (own.id === "HUGEINT" && isExactNumber(offered)) return { type: own };
  const type = offered.id === "DECIMAL" ? offered : TYPES.HUGEINT;
  return { type, declared, rejects: exceeds, checkedLocally: exceeds !== undefined };
}

/** The rule for a column, or for an array's elements. */
function scalarRule(column: CatalogColumn, offered: SqlType): Rule {
  const { base, modifier, declared } = column;
  const { type, maxLength, timePrecision } = scalarMapping(column);
  const checkedBy = (rejects: Rejects | undefined): Rule => ({ type, declared, rejects, checkedLocally: true });
  if (base === "numeric") return numericRule(column, offered);
  if (base === "money") return { type: decimalType(MONEY_DIGITS, modifier), declared };
  if (base === "oid") return { type: TYPES.UINTEGER, declared, checkedLocally: true };
  if (base === "jsonb") return checkedBy(repeatsJsonKey);
  if (base === "interval" && modifier >= 0) return checkedBy(intervalRejects(modifier));
  // Blanks that fill the column are stored as given. Fewer could not be told from its padding.
  if (base === "bpchar" && maxLength !== undefined)
    return { type, maxLength, keepsBlanksUpTo: 0, rejects: (v) => `suffix(${v}, ' ') AND length(${v}) < ${maxLength}` };
  if (Object.hasOwn(BINARY_TYPES, base)) return { type, maxLength, timePrecision };
  return checkedBy(Object.hasOwn(TEXT_CHECKS, base) ? TEXT_CHECKS[base]?.(modifier) : undefined);
}

export function needsProof(stored: StoredColumn): boolean {
  const { base } = catalogOf(stored);
  const isKnown = Object.hasOwn(BINARY_TYPES, base) || Object.hasOwn(TEXT_CHECKS, base);
  return !isKnown && !["money", "oid", ...STRICT_TYPES].includes(base);
}

function anyOf(faults: readonly (string | false | undefined)[]): string {
  return `(${faults.filter(Boolean).join(") OR (")})`;
}

function withoutNul(rule: Rule): Rule {
  if (rule.type.id !== "VARCHAR") return rule;
  return { ...rule, rejects: (v) => anyOf([`contains(${v}, chr(0))`, rule.rejects?.(v)]) };
}

function arrayRule({ type, maxLength, timePrecision = 6, rejects }: Rule, declared: string): Rule {
  const faults = [
    maxLength !== undefined && `length(element) > ${maxLength}`,
    timePrecision < 6 && `microsecond(element) % ${10 ** (6 - timePrecision)} <> 0`,
    rejects?.("element"),
  ];
  return {
    type: { id: "LIST", element: type },
    declared,
    checkedLocally: true,
    rejects: faults.some(Boolean)
      ? (list) => `list_contains(list_transform(${list}, lambda element: ${anyOf(faults)}), true)`
      : undefined,
  };
}

export function targetColumn(stored: StoredColumn, offered: SqlType): TargetColumn {
  const catalog = catalogOf(stored);
  const { name, isArray, declared } = catalog;
  const rule = withoutNul(scalarRule(catalog, isArray && offered.id === "LIST" ? offered.element : offered));
  // A column that is read through a cast to text cannot be assigned from that text.
  const isAssignable = isArray || stored.type.id !== "VARCHAR" || Object.hasOwn(BINARY_TYPES, catalog.base);
  const isLike = (origin: StoredColumn): boolean => isAssignable && catalogOf(origin).declared === declared;
  return { name, isLike, ...(isArray ? arrayRule(rule, declared) : rule) };
}
