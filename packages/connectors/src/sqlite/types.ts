import {
  decimalType,
  isExactNumber,
  isNested,
  MAX_DECIMAL_PRECISION,
  type SqlType,
  scalarType,
  TYPES,
  type TypeId,
  typeSql,
} from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type { NewColumn } from "../common/connector.js";
import type { Catalogued, Mapping } from "../sql/driver/driver.js";
import { powerOfTen } from "../sql/translations/numbers.js";

/** SQLite keeps a decimal as a double, which holds this many digits. */
export const DECIMAL_DIGITS = 15;
/** How far, relatively, a stored double may lie from the decimal that it stands for. */
export const DECIMAL_TOLERANCE = 1e-15;
/** `HUGEINT_TEXT` and the like name a DuckDB type and give the column text affinity, so that SQLite leaves its digits alone. */
const AS_TEXT = "_TEXT";

const DECLARED: Partial<Record<TypeId, string>> = {
  ...{ NULL: "INTEGER", TINYINT: "INTEGER", SMALLINT: "INTEGER", INTEGER: "INTEGER", BIGINT: "BIGINT" },
  UTINYINT: "INTEGER",
  USMALLINT: "INTEGER",
  UINTEGER: "BIGINT",
  BOOLEAN: "BOOLEAN",
  FLOAT: "REAL",
  DOUBLE: "REAL",
  BLOB: "BLOB",
  DATE: "DATE",
  TIME: "TIME",
  TIMESTAMPTZ: "TIMESTAMPTZ",
  OTHER: "TEXT",
  INTERVAL: `DURATION${AS_TEXT}`,
  ...{ TIMESTAMP: "TIMESTAMP", TIMESTAMP_S: "TIMESTAMP", TIMESTAMP_MS: "TIMESTAMP" },
};
/** A declared type that contains INT has integer affinity, whatever else it says. */
const SPELLED_WITHOUT_INT: Readonly<Record<string, SqlType>> = {
  DURATION: TYPES.INTERVAL,
  UNSIGNED64: TYPES.UBIGINT,
  SIGNED128: TYPES.HUGEINT,
};

export function declare({ type, maxLength }: Pick<NewColumn, "type" | "maxLength">): string {
  if (type.id === "VARCHAR") return maxLength ? `VARCHAR(${maxLength})` : "TEXT";
  if (type.id === "DECIMAL")
    return type.precision <= DECIMAL_DIGITS ? typeSql(type) : typeSql(type).replace("(", `${AS_TEXT}(`);
  const spelling = Object.keys(SPELLED_WITHOUT_INT).find((name) => SPELLED_WITHOUT_INT[name]?.id === type.id);
  return DECLARED[type.id] ?? `${spelling ?? (isNested(type) ? "JSON" : type.id)}${AS_TEXT}`;
}

function checkThat(condition: (column: string) => string): (column: string) => string {
  return (c) => `(${condition(c)} OR ${c} IS NULL OR braid_give_up())`;
}

const INTEGER: Mapping = { type: TYPES.BIGINT, check: checkThat((c) => `typeof(${c}) = 'integer'`) };
const REAL: Mapping = { type: TYPES.DOUBLE, check: checkThat((c) => `typeof(${c}) = 'real' AND abs(${c}) < 9e999`) };
const ANY_NUMBER: Mapping = {
  type: TYPES.DOUBLE,
  value: (c) => `CAST(${c} AS REAL)`,
  check: checkThat(
    (c) => `typeof(${c}) IN ('integer', 'real') AND ${c} BETWEEN -9007199254740992 AND 9007199254740992`,
  ),
};
const BLOB: Mapping = { type: TYPES.BLOB };
/** SQLite's functions stop at a NUL character. */
const isPlainText = (c: string): string => `typeof(${c}) = 'text' AND instr(${c}, char(0)) = 0`;
const ANYTHING_AS_TEXT: Mapping = {
  type: TYPES.VARCHAR,
  value: (c) => `(CAST(${c} AS TEXT) COLLATE BINARY)`,
  check: checkThat((c) => `typeof(${c}) = 'integer' OR ${isPlainText(c)}`),
};

/** In a query a decimal is a whole number with the point removed, so that its arithmetic is exact. */
function decimalMapping(precision: number, scale: number): Mapping {
  const type = decimalType(precision, scale);
  const limit = powerOfTen(Math.min(precision, scale === 0 ? 18 : DECIMAL_DIGITS));
  if (scale === 0)
    return { type, check: checkThat((c) => `typeof(${c}) = 'integer' AND ${c} > -${limit} AND ${c} < ${limit}`) };
  const scaled = (c: string): string => `(${c} * 1e${scale})`;
  const fits = (c: string): string =>
    `typeof(${c}) IN ('integer', 'real') AND abs(round${scaled(c)}) < ${limit} AND abs(${scaled(c)} - round${scaled(c)}) <= abs${scaled(c)} * ${DECIMAL_TOLERANCE}`;
  return { type, value: (c) => `CAST(round${scaled(c)} AS INTEGER)`, check: checkThat(fits) };
}

function textMapping(name: string, length: number | undefined, mayCollate: boolean): Mapping {
  const padded = /^(N?CHAR|CHARACTER|NATIVE CHARACTER)$/.test(name);
  const value = padded
    ? (c: string): string => `rtrim(${c}, ' ')`
    : mayCollate
      ? (c: string): string => `(${c} COLLATE BINARY)`
      : undefined;
  return {
    type: TYPES.VARCHAR,
    maxLength: length,
    value,
    fetch: padded ? value : undefined,
    check: checkThat(isPlainText),
    nativeType: padded ? "char" : "text",
  };
}

export interface CatalogColumn {
  readonly name: string;
  readonly declared: string;
  readonly nullable: boolean;
  /** Its table names a collation somewhere, or is a view. */
  readonly mayCollate: boolean;
  /** For a column with no declared type: the storage classes among its first values. */
  readonly seen: readonly string[];
  /** It has no affinity, whatever its declared type would give it elsewhere. */
  readonly keepsAnything: boolean;
  readonly isRowId: boolean;
  readonly isCoordinate: boolean;
}

export function catalogOf(stored: StoredColumn): CatalogColumn {
  return (stored as Catalogued<CatalogColumn>).catalog;
}

function sniffed(seen: readonly string[]): Mapping {
  if (seen.length === 0 || seen.includes("text")) return ANYTHING_AS_TEXT;
  return seen.includes("blob") ? BLOB : seen.includes("real") ? ANY_NUMBER : INTEGER;
}

export function isUntyped(declared: string): boolean {
  return /^(|ANY|NUM)$/i.test(declared);
}

function mappingOf({ declared, mayCollate, seen }: CatalogColumn): Mapping {
  const [, name = "", first, second = "0"] =
    /^([^(]*?)\s*(?:\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\).*)?$/s.exec(declared.toUpperCase()) ?? [];
  const [size, scale] = [first === undefined ? undefined : Number(first), Number(second)];
  const isDecimal = size !== undefined && size >= Math.max(1, scale) && size <= MAX_DECIMAL_PRECISION;
  if (isUntyped(declared)) return { ...sniffed(seen), nativeType: "untyped" };
  if (name.endsWith(AS_TEXT)) {
    const id = name.slice(0, -AS_TEXT.length);
    const exposedType =
      id === "DECIMAL" && isDecimal ? decimalType(size, scale) : (scalarType(id) ?? SPELLED_WITHOUT_INT[id]);
    return { ...textMapping(name, undefined, mayCollate), exposedType };
  }
  if (/INTERVAL|POINT/.test(name)) return { ...ANYTHING_AS_TEXT, nativeType: "numeric" };
  if (name.includes("INT")) return INTEGER;
  if (/CHAR|CLOB|TEXT/.test(name)) return textMapping(name, size, mayCollate);
  if (/BLOB|BINARY|BYTEA/.test(name)) return BLOB;
  if (/REAL|FLOA|DOUB/.test(name)) return REAL;
  if (/^(DEC|NUMERIC|NUMBER)/.test(name)) return isDecimal ? decimalMapping(size, scale) : ANY_NUMBER;
  if (name.startsWith("BOOL")) return { type: TYPES.BOOLEAN, check: checkThat((c) => `${c} IN (0, 1)`) };
  if (name === "DATE")
    return { type: TYPES.DATE, check: checkThat((c) => `date(${c}, '+0 days') = ${c} AND ${c} >= '0001-01-01'`) };
  if (name === "TIME") return { type: TYPES.TIME };
  if (!/^(DATETIME|TIMESTAMP)/.test(name)) return { ...ANYTHING_AS_TEXT, nativeType: "numeric" };
  return {
    type: /TZ$|WITH TIME/.test(name) ? TYPES.TIMESTAMPTZ : TYPES.TIMESTAMP,
    value: (c) => `braid_timestamp(${c})`,
  };
}

export function storedColumn(column: CatalogColumn, asText: boolean): Catalogued<CatalogColumn> {
  const mapping = asText ? ANYTHING_AS_TEXT : mappingOf(column);
  return {
    name: column.name,
    nullable: column.nullable,
    nativeType: "",
    catalog: column,
    ...mapping,
    fetch: mapping.fetch ?? ((c) => c),
  };
}

/** A DuckDB expression for a value as SQLite is to store it, and that expression's type. */
export function storedValue(
  value: string,
  { type, exposedType }: Pick<StoredColumn, "type" | "exposedType">,
): { sql: string; type: SqlType } {
  const text = { sql: `CAST(${value} AS VARCHAR)`, type: TYPES.VARCHAR };
  if (exposedType) return text;
  if (type.id === "DECIMAL" && type.scale > 0) return { sql: `CAST(${text.sql} AS DOUBLE)`, type: TYPES.DOUBLE };
  if (type.id === "BOOLEAN" || isExactNumber(type)) return { sql: `CAST(${value} AS BIGINT)`, type: TYPES.BIGINT };
  if (type.id === "TIMESTAMPTZ") return { ...text, sql: `CAST(timezone('UTC', ${value}) AS VARCHAR) || '+00:00'` };
  return type.id === "DOUBLE" || type.id === "BLOB" ? { sql: value, type } : text;
}
