import {
  at,
  BraidError,
  decimalType,
  type Field,
  MAX_DECIMAL_PRECISION,
  type SqlType,
  scalarType,
  TYPES,
} from "@braid/parser";
import { uniqueNames } from "@braid/planner";
import * as arrow from "apache-arrow";
import { type Batch, childTypesOf, type Vector, viewOf, widthOf } from "../columns/batch.js";
import { VectorBuilder } from "../columns/builder.js";
import { INFINITE_MICROS } from "../columns/calendar.js";
import { TYPE_KEY } from "./to-arrow.js";

const { DataType, Type } = arrow;
const INTEGER_NAMES: Readonly<Record<number, string>> = { 8: "TINYINT", 16: "SMALLINT", 32: "INTEGER", 64: "BIGINT" };
const TIMESTAMPS = [TYPES.TIMESTAMP_S, TYPES.TIMESTAMP_MS, TYPES.TIMESTAMP, TYPES.TIMESTAMP_NS];
const TEXT_TYPES = [Type.Utf8, Type.LargeUtf8, Type.Utf8View];
const BINARY_TYPES = [Type.Binary, Type.LargeBinary, Type.BinaryView, Type.FixedSizeBinary];
const LIST_TYPES = [Type.List, Type.LargeList, Type.FixedSizeList];
const MILLIS_PER_DAY = 86_400_000n;

function sqlType({ name, type, metadata }: Pick<arrow.Field<arrow.DataType>, "name" | "type" | "metadata">): SqlType {
  if (DataType.isDictionary(type)) return sqlType({ name, type: type.dictionary, metadata });
  const { typeId } = type;
  if (TEXT_TYPES.includes(typeId))
    return scalarType(/^(UUID|JSON)$/.exec(metadata.get(TYPE_KEY) ?? "")?.[0] ?? "") ?? TYPES.VARCHAR;
  if (BINARY_TYPES.includes(typeId)) return TYPES.BLOB;
  if (LIST_TYPES.includes(typeId)) return { id: "LIST", element: sqlType(at(type.children, 0)) };
  if (DataType.isNull(type)) return TYPES.INTEGER;
  if (DataType.isBool(type)) return TYPES.BOOLEAN;
  if (DataType.isInt(type))
    return scalarType(`${type.isSigned ? "" : "U"}${INTEGER_NAMES[type.bitWidth]}`) ?? TYPES.BIGINT;
  if (DataType.isFloat(type)) return type.precision === arrow.Precision.DOUBLE ? TYPES.DOUBLE : TYPES.FLOAT;
  if (
    DataType.isDecimal(type) &&
    type.bitWidth === 128 &&
    type.precision > 0 &&
    type.scale >= 0 &&
    type.scale <= type.precision &&
    type.precision <= MAX_DECIMAL_PRECISION
  ) {
    return decimalType(type.precision, type.scale);
  }
  if (DataType.isDate(type)) return TYPES.DATE;
  if (DataType.isTime(type)) return TYPES.TIME;
  if (DataType.isTimestamp(type)) return type.timezone ? TYPES.TIMESTAMPTZ : at(TIMESTAMPS, type.unit);
  if (DataType.isInterval(type) || DataType.isDuration(type)) return TYPES.INTERVAL;
  if (DataType.isStruct(type)) return { id: "STRUCT", fields: withUniqueNames(fieldsFromArrow(type.children)) };
  if (DataType.isMap(type))
    return { id: "MAP", key: sqlType(at(type.childType.children, 0)), value: sqlType(at(type.childType.children, 1)) };
  throw new BraidError("UNSUPPORTED", `Column ${name} has the Arrow type ${type}, which DuckDB has no type for.`);
}

export function fieldsFromArrow(fields: readonly arrow.Field[]): Field[] {
  return fields.map((field) => ({ name: field.name ?? "", type: sqlType(field) }));
}

/** Arrow lets names repeat, or be empty. */
export function withUniqueNames(fields: readonly Field[]): Field[] {
  const names = uniqueNames(fields.map(({ name }, index) => name.replaceAll("\0", " ") || `column${index}`));
  return fields.map(({ type }, index) => ({ name: at(names, index), type }));
}

function toMicros(ticks: bigint, unit: arrow.TimeUnit, name: string): bigint {
  const micros =
    unit === arrow.TimeUnit.NANOSECOND ? ticks / 1000n : ticks * 1000n ** BigInt(arrow.TimeUnit.MICROSECOND - unit);
  if (
    (unit === arrow.TimeUnit.NANOSECOND && ticks % 1000n !== 0n) ||
    micros > INFINITE_MICROS ||
    micros < -INFINITE_MICROS
  ) {
    throw new BraidError("VALUE_DOES_NOT_FIT", `Column ${name} holds a time that cannot be counted in microseconds.`);
  }
  return micros;
}

/** Copies the value at `index` of Arrow data to `row` of a builder, converting its layout. */
type Copier = (index: number, row: number) => void;

function intervalCopier({ type, values }: arrow.Data, builder: VectorBuilder, name: string): Copier {
  const set = (row: number, months: number, days: number, micros: bigint): void => {
    builder.view.setInt32(row * 16, months, true);
    builder.view.setInt32(row * 16 + 4, days, true);
    builder.view.setBigInt64(row * 16 + 8, micros, true);
  };
  const { unit } = type as arrow.Interval | arrow.Duration;
  if (DataType.isDuration(type)) return (index, row) => set(row, 0, 0, toMicros(values[index], type.unit, name));
  if (unit === arrow.IntervalUnit.YEAR_MONTH) return (index, row) => set(row, values[index], 0, 0n);
  if (unit === arrow.IntervalUnit.DAY_TIME)
    return (index, row) => set(row, 0, values[2 * index], BigInt(values[2 * index + 1]) * 1000n);
  const nanos = (index: number): bigint => viewOf(values).getBigInt64(index * 16 + 8, true);
  return (index, row) =>
    set(row, values[4 * index], values[4 * index + 1], toMicros(nanos(index), arrow.TimeUnit.NANOSECOND, name));
}

function nestedCopier(data: arrow.Data, builder: VectorBuilder, name: string): Copier {
  const copiers = builder.children.map((child, index) => nullableCopier(at(data.children, index), child, name));
  if (builder.type.id === "STRUCT") {
    return (index, row) => {
      for (const child of builder.children) child.reserve(row + 1);
      for (const copy of copiers) copy(index, row);
    };
  }
  const offset = (index: number): number =>
    DataType.isFixedSizeList(data.type) ? index * data.stride : Number(data.valueOffsets[index]);
  return (index, row) => {
    at(builder.children, 0).reserve(builder.used + offset(index + 1) - offset(index));
    for (let item = offset(index); item < offset(index + 1); item++) at(copiers, 0)(item, builder.used++);
    builder.offsets[row + 1] = builder.used;
  };
}

function copier(data: arrow.Data, builder: VectorBuilder, name: string): Copier {
  const { type, values } = data;
  const { width } = builder;
  if (DataType.isDictionary(type)) {
    const chunks = (data.dictionary?.data ?? []).map((chunk) => ({
      length: chunk.length,
      copy: nullableCopier(chunk, builder, name),
    }));
    return (index, row) => {
      let key = Number(values[index]);
      for (const { length, copy } of chunks) {
        if (key >= 0 && key < length) copy(key, row);
        key -= length;
      }
    };
  }
  if (childTypesOf(builder.type).length > 0) return nestedCopier(data, builder, name);
  if (builder.type.id === "INTERVAL") return intervalCopier(data, builder, name);
  const vector = arrow.makeVector(data);
  if (builder.type.id === "BLOB")
    return (index, row) => builder.setBytes(row, viewOf(vector.get(index)), 0, vector.get(index).length);
  if (width === 0) return (index, row) => builder.setText(row, vector.get(index));
  if (DataType.isBool(type)) return (index, row) => builder.setInteger(row, vector.get(index) ? 1 : 0);
  if (builder.type.id === "FLOAT") return (index, row) => builder.view.setFloat32(row * 4, vector.get(index), true);
  if (DataType.isDate(type) && type.unit === arrow.DateUnit.MILLISECOND)
    return (index, row) => builder.setInteger(row, Number(values[index] / MILLIS_PER_DAY));
  if (needsMicros(type))
    return (index, row) => builder.setBigInteger(row, toMicros(BigInt(values[index]), type.unit, name));
  const bytes = new Uint8Array(values.buffer, values.byteOffset);
  return (index, row) => builder.values.set(bytes.subarray(index * width, (index + 1) * width), row * width);
}

function needsMicros(type: arrow.DataType): type is arrow.Time | arrow.Timestamp {
  return (
    (DataType.isTime(type) || (DataType.isTimestamp(type) && Boolean(type.timezone))) &&
    type.unit !== arrow.TimeUnit.MICROSECOND
  );
}

function setNull(builder: VectorBuilder, row: number): void {
  builder.reserve(row + 1);
  builder.setNull(row);
  if (builder.type.id === "STRUCT") for (const child of builder.children) setNull(child, row);
}

function nullableCopier(data: arrow.Data, builder: VectorBuilder, name: string): Copier {
  if (DataType.isNull(data.type)) return (_, row) => setNull(builder, row);
  const copy = copier(data, builder, name);
  return (index, row) => (data.getValid(index) ? copy(index, row) : setNull(builder, row));
}

/** The data's own buffers, where they already have the layout of a vector. */
function asItIs(data: arrow.Data, type: SqlType): Vector | undefined {
  const { length, values, nullBitmap } = data;
  const own = data.type;
  const isText = own.typeId === Type.Utf8 || own.typeId === Type.Binary;
  const isFixed =
    [Type.Int, Type.Float, Type.Decimal, Type.Date, Type.Time, Type.Timestamp].includes(own.typeId) &&
    !needsMicros(own);
  if (data.offset !== 0 || !(isText || (isFixed && values.BYTES_PER_ELEMENT * data.stride === widthOf(type))))
    return undefined;
  const bytes = new Uint8Array(values.buffer, values.byteOffset, isText ? values.length : length * widthOf(type));
  return {
    length,
    values: bytes,
    validity: data.nullCount > 0 ? nullBitmap : undefined,
    offsets: isText ? data.valueOffsets : undefined,
    children: [],
  };
}

export function fromRecordBatch({ data, numRows: length }: arrow.RecordBatch, fields: readonly Field[]): Batch {
  const vectors = fields.map(({ name, type }, column) => {
    const source = at(data.children, column);
    const shared = asItIs(source, type);
    if (shared) return shared;
    const builder = new VectorBuilder(type);
    builder.reserve(length);
    const copy = nullableCopier(source, builder, name);
    for (let row = 0; row < length; row++) copy(row, row);
    return builder.finish(length);
  });
  return { length, vectors };
}
