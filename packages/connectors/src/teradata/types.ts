import { decimalType, MAX_DECIMAL_PRECISION, type SqlType, TYPES, type TypeId } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type { NewColumn } from "../common/connector.js";
import type { Catalogued, Mapping } from "../sql/driver/driver.js";
import { powerOfTen } from "../sql/translations/numbers.js";
import { INTERVAL_CODES, IntervalType } from "./intervals.js";

export const LONGEST_UNICODE_TEXT = 32_000;
const UNBOUNDED_SCALE = 10;
/** The characters that a new table's text columns of unknown length share, so that its rows fit in 64 KB. */
const ROW_CHARACTERS = 28_000;
const DEFAULT_TEXT_LENGTH = 8000;

/** The dictionary's codes, by the names that the driver gives a result's columns. */
export const TYPE_CODES: Readonly<Record<string, string>> = {
  ...{ BYTEINT: "I1", SMALLINT: "I2", INTEGER: "I", BIGINT: "I8", FLOAT: "F", DECIMAL: "D", NUMBER: "N" },
  CHAR: "CF",
  VARCHAR: "CV",
  "LONG VARCHAR": "CV",
  CLOB: "CO",
  BYTE: "BF",
  VARBYTE: "BV",
  BLOB: "BO",
  JSON: "JN",
  XML: "XM",
  ...{ DATE: "DA", TIME: "AT", TIMESTAMP: "TS", "TIME WITH TIME ZONE": "TZ", "TIMESTAMP WITH TIME ZONE": "SZ" },
  "PERIOD(DATE)": "PD",
  "PERIOD(TIME)": "PT",
  "PERIOD(TIME WITH TIME ZONE)": "PZ",
  "PERIOD(TIMESTAMP)": "PS",
  "PERIOD(TIMESTAMP WITH TIME ZONE)": "PM",
  ...INTERVAL_CODES,
};

export function typeName(code: string): string | undefined {
  return Object.keys(TYPE_CODES).find((name) => TYPE_CODES[name] === code);
}

const PLAIN_TYPES: Readonly<Record<string, SqlType>> = {
  ...{ I1: TYPES.TINYINT, I2: TYPES.SMALLINT, I: TYPES.INTEGER, I8: TYPES.BIGINT, F: TYPES.DOUBLE, DA: TYPES.DATE },
  BF: TYPES.BLOB,
  BV: TYPES.BLOB,
  BO: TYPES.BLOB,
  JN: TYPES.JSON,
  AT: TYPES.TIME,
  TS: TYPES.TIMESTAMP,
  SZ: TYPES.TIMESTAMPTZ,
};

/** The type that holds a value of each DuckDB type in a query. */
const TYPE_NAMES: Partial<Record<TypeId, string>> = {
  NULL: "INTEGER",
  BOOLEAN: "BYTEINT",
  TINYINT: "BYTEINT",
  SMALLINT: "SMALLINT",
  INTEGER: "INTEGER",
  BIGINT: "BIGINT",
  HUGEINT: "DECIMAL(38,0)",
  DOUBLE: "FLOAT",
  DATE: "DATE",
  TIME: "TIME(6)",
  TIMESTAMP: "TIMESTAMP(6)",
  TIMESTAMPTZ: "TIMESTAMP(6) WITH TIME ZONE",
};
const WIDENED: Partial<Record<TypeId, string>> = {
  ...{ UTINYINT: "SMALLINT", USMALLINT: "INTEGER", UINTEGER: "BIGINT", UBIGINT: "DECIMAL(20,0)", FLOAT: "FLOAT" },
  ...{ TIMESTAMP_S: "TIMESTAMP(0)", TIMESTAMP_MS: "TIMESTAMP(3)", TIMESTAMP_NS: "TIMESTAMP(6)" },
};

export function typeSqlFor(type: SqlType): string | undefined {
  return type.id === "DECIMAL" ? `DECIMAL(${type.precision},${type.scale})` : TYPE_NAMES[type.id];
}

export function unicodeText(length: number): string {
  return `VARCHAR(${Math.max(1, length)}) CHARACTER SET UNICODE`;
}

export function declare(
  { type, maxLength }: Pick<NewColumn, "type" | "maxLength">,
  all: readonly NewColumn[] = [],
): string {
  const fixed = typeSqlFor(type) ?? WIDENED[type.id];
  if (fixed) return fixed;
  const unbounded = all.filter(
    (column) => !(typeSqlFor(column.type) ?? WIDENED[column.type.id] ?? column.maxLength),
  ).length;
  const share = Math.min(DEFAULT_TEXT_LENGTH, Math.floor(ROW_CHARACTERS / Math.max(1, unbounded)));
  const length = { UUID: 36, INTERVAL: 80 }[type.id as string] ?? maxLength ?? share;
  if (type.id === "BLOB") return `VARBYTE(${2 * share})`;
  return length > LONGEST_UNICODE_TEXT ? "CLOB CHARACTER SET UNICODE" : `${unicodeText(length)} CASESPECIFIC`;
}

export interface CatalogColumn {
  readonly name: string;
  readonly code: string;
  /** In characters for text, and in bytes for bytes. */
  readonly length: number | undefined;
  /** Negative where NUMBER leaves them open. */
  readonly precision: number;
  readonly scale: number;
  readonly nullable: boolean;
  /** False if it is known only from a result, whose sizes are not the declared ones. */
  readonly isDeclared: boolean;
  /** Undefined for the Japanese sets too, whose characters Braid does not know. */
  readonly characterSet?: "LATIN" | "UNICODE" | undefined;
  /** It stores text in capitals. */
  readonly isUpperCase?: boolean;
  readonly identity?: "always" | "by default" | undefined;
}

/** Dividing by zero is the one way to raise an error from an expression. */
export function giveUpUnless(condition: string): string {
  return `1 / CASE WHEN ${condition} THEN 1 WHEN NOT (${condition}) THEN 0 END = 1`;
}

function numberMapping({ code, precision, scale }: CatalogColumn): Mapping {
  if (precision > 0 && scale >= 0)
    return {
      type: decimalType(precision, scale),
      value: code === "N" ? (c) => `CAST(${c} AS DECIMAL(${precision},${scale}))` : undefined,
    };
  const kept = scale >= 0 ? scale : UNBOUNDED_SCALE;
  const value = (c: string): string => `CAST(${c} AS DECIMAL(${MAX_DECIMAL_PRECISION},${kept}))`;
  const fits = (c: string): string =>
    `ABS(${c}) < ${powerOfTen(MAX_DECIMAL_PRECISION - kept - 1)} AND ${value(c)} = ${c}`;
  return {
    type: decimalType(MAX_DECIMAL_PRECISION, kept),
    value,
    fetch: (c) => c,
    check: (c) => `(${c} IS NULL OR ${giveUpUnless(fits(c))})`,
  };
}

export function mappingOf(column: CatalogColumn): Mapping {
  const { code, length, scale } = column;
  const plain = Object.hasOwn(PLAIN_TYPES, code) ? PLAIN_TYPES[code] : undefined;
  if (plain)
    return {
      type: plain,
      timePrecision: plain.id.startsWith("TIME") ? scale : undefined,
      maxLength: code === "BF" || code === "BV" ? length : undefined,
    };
  if (code === "D" || code === "N") return numberMapping(column);
  if (code === "CV") return { type: TYPES.VARCHAR, maxLength: length };
  if (code === "CF") return { type: TYPES.VARCHAR, maxLength: length, value: (c) => `TRIM(TRAILING ' ' FROM ${c})` };
  if (IntervalType.of(code)) return { type: TYPES.INTERVAL };
  // Large objects, periods, times with a zone, arrays and user types come as the driver spells them.
  return { type: TYPES.VARCHAR, opaque: `it is ${typeName(code) ?? "a user-defined type"}` };
}

/** The type as Teradata would declare it. Undefined where the dictionary's code does not say enough. */
export function declarationOf(column: CatalogColumn): string | undefined {
  const { code, length, precision, scale, characterSet, isUpperCase, isDeclared } = column;
  const name = typeName(code);
  if (!name || !isDeclared) return undefined;
  if (/^(C[FVO]|JN)$/.test(code))
    return characterSet && `${name}(${length}) CHARACTER SET ${characterSet}${isUpperCase ? " UPPERCASE" : ""}`;
  if (code.startsWith("B")) return `${name}(${length})`;
  if ((code === "D" || code === "N") && scale >= 0) return `${name}(${precision > 0 ? precision : "*"},${scale})`;
  return IntervalType.of(code)?.sql(precision, scale) ?? name.replace(/\bTIME(STAMP)?(?! ZONE)/, `$&(${scale})`);
}

export function storedColumn(column: CatalogColumn, asText: boolean): Catalogued<CatalogColumn> {
  const mapping = mappingOf(column);
  const { name, nullable, code } = column;
  return {
    name,
    nullable,
    nativeType: declarationOf(column) ?? code,
    catalog: column,
    ...(asText && mapping.type.id !== "VARCHAR" ? { type: TYPES.VARCHAR, opaque: "it is read as text" } : mapping),
  };
}

/** Undefined for a column that the server did not describe, such as one that a catalog declares. */
export function catalogOf(column: StoredColumn | undefined): CatalogColumn | undefined {
  return (column as Partial<Catalogued<CatalogColumn>> | undefined)?.catalog;
}
