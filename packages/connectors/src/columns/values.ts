import { at, formatDecimal, type SqlType } from "@braid/parser";
import { type Batch, bufferOf, carrierOf, childTypesOf, isValid, type Vector, viewOf } from "./batch.js";
import { formatDate, formatInterval, formatTime, formatTimestamp } from "./calendar.js";

/** A cell in JavaScript. Whatever a number or a Date would round is a bigint or DuckDB's text for it. */
export type Value =
  null | boolean | number | bigint | string | Uint8Array | Value[] | Map<Value, Value> | { [field: string]: Value };

export type CellReader = (row: number) => Value;

export function readInt128(view: DataView, position: number): bigint {
  return (view.getBigInt64(position + 8, true) << 64n) | view.getBigUint64(position, true);
}

function fixedWidthReader(type: SqlType, view: DataView): CellReader | undefined {
  const int64 = (row: number): bigint => view.getBigInt64(row * 8, true);
  const readers: Partial<Record<SqlType["id"], CellReader>> = {
    BOOLEAN: (row) => view.getUint8(row) !== 0,
    TINYINT: (row) => view.getInt8(row),
    UTINYINT: (row) => view.getUint8(row),
    SMALLINT: (row) => view.getInt16(row * 2, true),
    USMALLINT: (row) => view.getUint16(row * 2, true),
    INTEGER: (row) => view.getInt32(row * 4, true),
    UINTEGER: (row) => view.getUint32(row * 4, true),
    BIGINT: int64,
    UBIGINT: (row) => view.getBigUint64(row * 8, true),
    HUGEINT: (row) => readInt128(view, row * 16),
    FLOAT: (row) => view.getFloat32(row * 4, true),
    DOUBLE: (row) => view.getFloat64(row * 8, true),
    DECIMAL: (row) => formatDecimal(readInt128(view, row * 16), type.id === "DECIMAL" ? type.scale : 0),
    DATE: (row) => formatDate(view.getInt32(row * 4, true)),
    TIME: (row) => formatTime(int64(row)),
    TIMESTAMP: (row) => formatTimestamp(int64(row)),
    TIMESTAMPTZ: (row) => formatTimestamp(int64(row), 6, "+00"),
    TIMESTAMP_S: (row) => formatTimestamp(int64(row), 0),
    TIMESTAMP_MS: (row) => formatTimestamp(int64(row), 3),
    TIMESTAMP_NS: (row) => formatTimestamp(int64(row), 9),
    INTERVAL: (row) =>
      formatInterval({
        months: view.getInt32(row * 16, true),
        days: view.getInt32(row * 16 + 4, true),
        micros: int64(row * 2 + 1),
      }),
  };
  return readers[type.id];
}

function variableWidthReader(type: SqlType, vector: Vector): CellReader {
  const offset = (row: number): number => vector.offsets?.[row] ?? 0;
  const children = childTypesOf(type).map((child, index) => cellReader(child, at(vector.children, index)));
  const items = (row: number): Value[] =>
    Array.from({ length: offset(row + 1) - offset(row) }, (_, i) => at(children, 0)(offset(row) + i));
  const bytes = bufferOf(vector.values);
  switch (type.id) {
    case "LIST":
      return items;
    case "MAP":
      return (row) => new Map((items(row) as { key: Value; value: Value }[]).map(({ key, value }) => [key, value]));
    case "STRUCT":
      return (row) =>
        Object.fromEntries(type.fields.map(({ name }, index) => [name || `v${index + 1}`, at(children, index)(row)]));
    case "BLOB":
      return (row) => vector.values.slice(offset(row), offset(row + 1));
    default:
      return (row) => bytes.toString("utf8", offset(row), offset(row + 1));
  }
}

export function cellReader(declared: SqlType, vector: Vector): CellReader {
  const type = carrierOf(declared);
  const read = fixedWidthReader(type, viewOf(vector.values)) ?? variableWidthReader(type, vector);
  return vector.validity ? (row) => (isValid(vector, row) ? read(row) : null) : read;
}

export function rowsOf(batch: Batch, types: readonly SqlType[]): Value[][] {
  const readers = types.map((type, index) => cellReader(type, at(batch.vectors, index)));
  return Array.from({ length: batch.length }, (_, row) => readers.map((read) => read(row)));
}

export function objectsOf(
  batches: readonly Batch[],
  names: readonly string[],
  types: readonly SqlType[],
): Record<string, Value>[] {
  // Copies of one object share their layout, which is quick, and have `__proto__` as a key like any other.
  const blank: Record<string, Value> = Object.fromEntries(names.map((name) => [name, null]));
  const objects: Record<string, Value>[] = [];
  for (const { length, vectors } of batches) {
    const columns = types.map((type, index) => ({
      name: at(names, index),
      read: cellReader(type, at(vectors, index)),
    }));
    for (let row = 0; row < length; row++) {
      const object = { ...blank };
      for (const { name, read } of columns) object[name] = read(row);
      objects.push(object);
    }
  }
  return objects;
}
