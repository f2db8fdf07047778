import { holdsEveryValue, isFloat, isInteger, isNested, type SqlType, scaleOf, TYPES } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import { spells } from "../columns/text-checks.js";
import type { TargetColumn } from "../common/connector.js";
import { BEYOND_STANDARD } from "../sql/translations/dates.js";
import { type CatalogColumn, catalogOf, DECIMAL_DIGITS } from "./types.js";

/** What a column of SQLite's accepts: values of the type that it is read as, which its affinity leaves alone. */

type Rule = Pick<TargetColumn, "rejects" | "checkedLocally">;

/** Any text that SQLite takes for a number. */
const NUMERIC_TEXT = String.raw`[\v\s]*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?[\v\s]*(\x00(?s:.*))?`;
/** A fraction as SQLite prints it, which is with an exponent below 0.0001. */
const PRINTED_REAL = String.raw`-?([1-9]\d*\.\d*|0\.0{0,3}([1-9]\d*)?)[1-9]`;

function affinityOf({ declared, keepsAnything }: CatalogColumn): "numeric" | "text" | "none" | "real" {
  if (/INT/i.test(declared)) return "numeric";
  if (/CHAR|CLOB|TEXT/i.test(declared)) return "text";
  if (keepsAnything || /^$|BLOB/i.test(declared)) return "none";
  return /REAL|FLOA|DOUB/i.test(declared) ? "real" : "numeric";
}

/** A column with no type of Braid's keeps what SQLite has a storage class for, and the rest as text. */
function storageType(offered: SqlType, column: CatalogColumn): SqlType {
  if (isFloat(offered) || (scaleOf(offered) > 0 && affinityOf(column) === "numeric")) return TYPES.DOUBLE;
  if (isInteger(offered) && holdsEveryValue(TYPES.BIGINT, offered)) return TYPES.BIGINT;
  if (isNested(offered) && /^JSON/i.test(column.declared)) return TYPES.JSON;
  return offered.id === "BLOB" ? offered : TYPES.VARCHAR;
}

/** Numeric affinity would store '007' as 7. */
function textRule(column: CatalogColumn): Rule {
  const affinity = affinityOf(column);
  if (affinity === "text" || affinity === "none") return {};
  const rejects = (value: string): string => {
    const text = `CAST(${value} AS VARCHAR)`;
    const integer = affinity === "real" ? "NULL" : `CAST(TRY_CAST(${text} AS BIGINT) AS VARCHAR)`;
    const isReal = `length(${text}) <= ${DECIMAL_DIGITS} AND regexp_full_match(${text}, '${PRINTED_REAL}')`;
    return `${spells(text, NUMERIC_TEXT)} AND ${text} IS DISTINCT FROM ${integer} AND NOT (${isReal})`;
  };
  return { rejects, checkedLocally: true };
}

function ruleOf(type: SqlType, column: CatalogColumn): Rule {
  // An R*Tree's coordinates take 32 bits.
  if (column.isCoordinate) {
    const narrow = isFloat(type) ? "FLOAT" : "INTEGER";
    return { rejects: (v) => `isnan(${v}) OR TRY_CAST(${v} AS ${narrow}) IS DISTINCT FROM ${v}`, checkedLocally: true };
  }
  switch (type.id) {
    case "VARCHAR":
      return textRule(column);
    case "DOUBLE":
      return { rejects: (v) => `isnan(${v})` };
    case "DECIMAL": {
      if (type.precision <= DECIMAL_DIGITS) return {};
      const rejects = (v: string): string =>
        type.scale === 0
          ? `TRY_CAST(${v} AS BIGINT) IS NULL`
          : `abs(${v}) >= 1e${DECIMAL_DIGITS} OR length(trim(replace(CAST(abs(${v}) AS VARCHAR), '.', ''), '0')) > ${DECIMAL_DIGITS}`;
      return { rejects, checkedLocally: true };
    }
    default:
      return { rejects: BEYOND_STANDARD[type.id] };
  }
}

export function targetColumn(stored: StoredColumn, offered: SqlType): TargetColumn {
  const column = catalogOf(stored);
  const isUntyped = stored.nativeType === "untyped" || stored.nativeType === "numeric";
  const held = isUntyped ? storageType(offered, column) : stored.type;
  const rule = ruleOf(held, column);
  return {
    name: stored.name,
    type: stored.exposedType ?? held,
    maxLength: stored.maxLength,
    rejects: rule.rejects,
    checkedLocally: rule.checkedLocally || (isUntyped && held.id !== offered.id),
    refusesNull: column.isRowId,
    declared: rule.checkedLocally ? column.declared : undefined,
  };
}
