import { decimalType, type Field, MAX_DECIMAL_PRECISION, type SqlType, TYPES, type TypeId } from "@braid/parser";
import { withStandIns } from "../columns/batch.js";
import type { TargetColumn } from "../common/connector.js";
import { inBackticks } from "../sql/driver/statements.js";

const NAMES: Partial<Record<TypeId, string>> = {
  ...{ BOOLEAN: "BOOLEAN", TINYINT: "TINYINT", SMALLINT: "SMALLINT", INTEGER: "INT", BIGINT: "BIGINT" },
  ...{ FLOAT: "FLOAT", DOUBLE: "DOUBLE", VARCHAR: "STRING", BLOB: "BINARY" },
  ...{ DATE: "DATE", TIMESTAMP: "TIMESTAMP_NTZ", TIMESTAMPTZ: "TIMESTAMP_LTZ" },
};

const STAND_INS: Partial<Record<TypeId, SqlType>> = {
  ...{ NULL: TYPES.INTEGER, UTINYINT: TYPES.SMALLINT, USMALLINT: TYPES.INTEGER, UINTEGER: TYPES.BIGINT },
  ...{ UBIGINT: decimalType(20, 0), HUGEINT: decimalType(MAX_DECIMAL_PRECISION, 0) },
  ...{ TIMESTAMP_S: TYPES.TIMESTAMP, TIMESTAMP_MS: TYPES.TIMESTAMP, TIMESTAMP_NS: TYPES.TIMESTAMP },
};

export const quote = inBackticks;

export function textLiteral(text: string): string {
  return `'${text.replace(/['\\]/g, "\\$&")}'`;
}

/** The type in which Spark holds a type's values. What it has no type for is held as text. */
export function heldAs(type: SqlType): SqlType {
  return withStandIns(type, ({ id }) => (id === "DECIMAL" || NAMES[id] ? undefined : (STAND_INS[id] ?? TYPES.VARCHAR)));
}

export function typeName(given: SqlType): string {
  const type = heldAs(given);
  if (type.id === "DECIMAL") return `DECIMAL(${type.precision},${type.scale})`;
  if (type.id === "LIST") return `ARRAY<${typeName(type.element)}>`;
  if (type.id === "MAP") return `MAP<${typeName(type.key)}, ${typeName(type.value)}>`;
  if (type.id !== "STRUCT") return NAMES[type.id] ?? "STRING";
  return `STRUCT<${type.fields.map((field) => `${quote(field.name)}: ${typeName(field.type)}`).join(", ")}>`;
}

export function castTo(sql: string, type: SqlType): string {
  return `CAST(${sql} AS ${typeName(type)})`;
}

/** What a value must be to go to Spark in a column of this type. */
export function targetColumn({ name, type }: Field): TargetColumn {
  const isMoment = type.id === "DATE" || type.id.startsWith("TIMESTAMP");
  return { name, type: heldAs(type), rejects: isMoment ? (value) => `NOT isfinite(${value})` : undefined };
}
