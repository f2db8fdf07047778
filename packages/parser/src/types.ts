import { quoteIdentifier } from "./names.js";

export const SCALAR_TYPE_IDS = [
  "NULL",
  "BOOLEAN",
  "TINYINT",
  "SMALLINT",
  "INTEGER",
  "BIGINT",
  "HUGEINT",
  "UTINYINT",
  "USMALLINT",
  "UINTEGER",
  "UBIGINT",
  "FLOAT",
  "DOUBLE",
  "VARCHAR",
  "BLOB",
  "DATE",
  "TIME",
  "TIMESTAMP",
  "TIMESTAMP_S",
  "TIMESTAMP_MS",
  "TIMESTAMP_NS",
  "TIMESTAMPTZ",
  "INTERVAL",
  "UUID",
  "JSON",
] as const;

export type ScalarTypeId = (typeof SCALAR_TYPE_IDS)[number];

export interface Field {
  readonly name: string;
  readonly type: SqlType;
}

/** A DuckDB type. `OTHER` is any type that Braid only passes along, under DuckDB's spelling. */
export type SqlType =
  | { readonly id: ScalarTypeId }
  | { readonly id: "DECIMAL"; readonly precision: number; readonly scale: number }
  | { readonly id: "LIST"; readonly element: SqlType; readonly size?: number }
  | { readonly id: "STRUCT"; readonly fields: readonly Field[] }
  | { readonly id: "MAP"; readonly key: SqlType; readonly value: SqlType }
  | { readonly id: "OTHER"; readonly sql: string };

export type TypeId = SqlType["id"];

export const TYPES = Object.fromEntries(SCALAR_TYPE_IDS.map((id) => [id, { id }])) as Record<ScalarTypeId, SqlType>;

export const MAX_DECIMAL_PRECISION = 38;

export function decimalType(precision: number, scale: number): SqlType {
  return { id: "DECIMAL", precision, scale };
}

export function scalarType(id: string): SqlType | undefined {
  return Object.hasOwn(TYPES, id) ? TYPES[id as ScalarTypeId] : undefined;
}

export function typeSql(type: SqlType): string {
  switch (type.id) {
    case "DECIMAL":
      return `DECIMAL(${type.precision},${type.scale})`;
    case "LIST":
      return `${typeSql(type.element)}[${type.size ?? ""}]`;
    case "STRUCT": {
      const fields = type.fields.map(
        (field, i) => `${quoteIdentifier(field.name || `v${i + 1}`)} ${typeSql(field.type)}`,
      );
      return `STRUCT(${fields.join(", ")})`;
    }
    case "MAP":
      return `MAP(${typeSql(type.key)}, ${typeSql(type.value)})`;
    case "OTHER":
      return type.sql;
    case "NULL":
      return "INTEGER";
    default:
      return type.id;
  }
}

export function sameType(a: SqlType, b: SqlType): boolean {
  return a === b || (a.id === b.id && typeSql(a) === typeSql(b));
}

const signed = (bits: bigint): readonly [bigint, bigint] => [-(1n << (bits - 1n)), (1n << (bits - 1n)) - 1n];
const unsigned = (bits: bigint): readonly [bigint, bigint] => [0n, (1n << bits) - 1n];

const INTEGER_RANGES: Partial<Record<TypeId, readonly [bigint, bigint]>> = {
  TINYINT: signed(8n),
  SMALLINT: signed(16n),
  INTEGER: signed(32n),
  BIGINT: signed(64n),
  HUGEINT: signed(128n),
  UTINYINT: unsigned(8n),
  USMALLINT: unsigned(16n),
  UINTEGER: unsigned(32n),
  UBIGINT: unsigned(64n),
};

export function isInteger(type: SqlType): boolean {
  return type.id in INTEGER_RANGES;
}

export function isExactNumber(type: SqlType): boolean {
  return type.id === "DECIMAL" || isInteger(type);
}

export function isFloat(type: SqlType): boolean {
  return type.id === "FLOAT" || type.id === "DOUBLE";
}

export function isNested(type: SqlType): boolean {
  return type.id === "LIST" || type.id === "STRUCT" || type.id === "MAP";
}

export function scaleOf(type: SqlType): number {
  return type.id === "DECIMAL" ? type.scale : 0;
}

/** The least and greatest value of an exact number type, with the decimal point removed. */
export function unscaledRange(type: SqlType): readonly [bigint, bigint] {
  if (type.id === "DECIMAL") return [1n - 10n ** BigInt(type.precision), 10n ** BigInt(type.precision) - 1n];
  const range = INTEGER_RANGES[type.id];
  if (!range) throw new Error(`Internal error: ${type.id} is not an exact number`);
  return range;
}

/** Whether the exact number type `to` holds every value of `from` unchanged. */
export function holdsEveryValue(to: SqlType, from: SqlType): boolean {
  if (!isExactNumber(to) || !isExactNumber(from) || scaleOf(to) < scaleOf(from)) return false;
  const shift = 10n ** BigInt(scaleOf(to) - scaleOf(from));
  const [least, greatest] = unscaledRange(from);
  const [floor, ceiling] = unscaledRange(to);
  return least * shift >= floor && greatest * shift <= ceiling;
}

export function formatDecimal(unscaled: bigint, scale: number): string {
  if (scale === 0) return unscaled.toString();
  const digits = (unscaled < 0n ? -unscaled : unscaled).toString().padStart(scale + 1, "0");
  return `${unscaled < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** The digits of plain or scientific decimal text at `scale`; undefined if it is no number or a digit would be lost. */
export function parseDecimal(text: string, scale: number): bigint | undefined {
  const match = /^([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([+-]?\d{1,3}))?$/i.exec(text);
  if (!match) return undefined;
  const [, sign, whole = "", fraction = "", exponent = "0"] = match;
  const digits = BigInt(whole + fraction) * (sign === "-" ? -1n : 1n);
  const shift = scale + Number(exponent) - fraction.length;
  if (shift >= 0) return digits * 10n ** BigInt(shift);
  const divisor = 10n ** BigInt(-shift);
  return digits % divisor === 0n ? digits / divisor : undefined;
}
