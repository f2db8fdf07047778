import { at, BraidError, type Field, type SqlType, type TypeId } from "@braid/parser";
import * as arrow from "apache-arrow";
import { type Batch, carrierOf, childTypesOf, isValid, type Vector, viewOf } from "../columns/batch.js";

const { TimeUnit } = arrow;

const SCALAR_TYPES: Partial<Record<TypeId, () => arrow.DataType>> = {
  BOOLEAN: () => new arrow.Bool(),
  TINYINT: () => new arrow.Int8(),
  SMALLINT: () => new arrow.Int16(),
  INTEGER: () => new arrow.Int32(),
  BIGINT: () => new arrow.Int64(),
  UTINYINT: () => new arrow.Uint8(),
  USMALLINT: () => new arrow.Uint16(),
  UINTEGER: () => new arrow.Uint32(),
  UBIGINT: () => new arrow.Uint64(),
  HUGEINT: () => new arrow.Decimal(0, 38, 128),
  FLOAT: () => new arrow.Float32(),
  DOUBLE: () => new arrow.Float64(),
  BLOB: () => new arrow.Binary(),
  DATE: () => new arrow.DateDay(),
  TIME: () => new arrow.TimeMicrosecond(),
  TIMESTAMP: () => new arrow.Timestamp(TimeUnit.MICROSECOND),
  TIMESTAMP_S: () => new arrow.Timestamp(TimeUnit.SECOND),
  TIMESTAMP_MS: () => new arrow.Timestamp(TimeUnit.MILLISECOND),
  TIMESTAMP_NS: () => new arrow.Timestamp(TimeUnit.NANOSECOND),
  TIMESTAMPTZ: () => new arrow.Timestamp(TimeUnit.MICROSECOND, "UTC"),
  INTERVAL: () => new arrow.Interval(arrow.IntervalUnit.MONTH_DAY_NANO),
};

/** Arrow has no UUID or JSON type of its own, so a field says when its text is one. */
export const TYPE_KEY = "braid:type";

function arrowField({ name, type }: Field, index = 0): arrow.Field {
  const metadata = new Map(type.id === "UUID" || type.id === "JSON" ? [[TYPE_KEY, type.id]] : []);
  return new arrow.Field(name || `v${index + 1}`, arrowType(type), true, metadata);
}

function arrowType(type: SqlType): arrow.DataType {
  if (type.id === "DECIMAL") return new arrow.Decimal(type.scale, type.precision, 128);
  if (type.id === "LIST") return new arrow.List(arrowField({ name: "item", type: type.element }));
  if (type.id === "STRUCT") return new arrow.Struct(type.fields.map(arrowField));
  if (type.id !== "MAP") return SCALAR_TYPES[carrierOf(type).id]?.() ?? new arrow.Utf8();
  const entry = new arrow.Struct([
    new arrow.Field("key", arrowType(type.key), false),
    arrowField({ name: "value", type: type.value }),
  ]);
  return new arrow.Map_(new arrow.Field("entries", entry, false));
}

export function arrowSchema(fields: readonly Field[]): arrow.Schema {
  return new arrow.Schema(fields.map(arrowField));
}

function packBits({ values, length }: Vector): Uint8Array {
  const bits = new Uint8Array(Math.ceil(length / 64) * 8);
  for (let row = 0; row < length; row++)
    if (values[row]) bits[row >> 3] = (bits[row >> 3] as number) | (1 << (row & 7));
  return bits;
}

function withNanoseconds(vector: Vector): Uint8Array {
  const values = new Uint8Array(vector.values);
  const view = viewOf(values);
  for (let row = 0; row < vector.length; row++) {
    const nanos = isValid(vector, row) ? view.getBigInt64(row * 16 + 8, true) * 1000n : 0n;
    if (BigInt.asIntN(64, nanos) !== nanos)
      throw new BraidError(
        "VALUE_DOES_NOT_FIT",
        "An interval's hours exceed the 292 years that Arrow can hold. Cast it to VARCHAR.",
      );
    view.setBigInt64(row * 16 + 8, nanos, true);
  }
  return values;
}

function toData(vector: Vector, type: SqlType, target: arrow.DataType): arrow.Data {
  const bytes =
    type.id === "BOOLEAN" ? packBits(vector) : type.id === "INTERVAL" ? withNanoseconds(vector) : vector.values;
  const children = childTypesOf(type).map((child, index) =>
    toData(at(vector.children, index), child, at(target.children, index).type),
  );
  const { ArrayType } = target;
  const aligned = bytes.byteOffset % (ArrayType.BYTES_PER_ELEMENT ?? 1) === 0 ? bytes : new Uint8Array(bytes);
  const values =
    children.length > 0
      ? undefined
      : new ArrayType(aligned.buffer, aligned.byteOffset, aligned.length / ArrayType.BYTES_PER_ELEMENT);
  const buffers = [vector.offsets, values, vector.validity] as unknown as arrow.Data["buffers"];
  // A count of -1 has Arrow count the NULLs when it needs to.
  return new arrow.Data(target, 0, vector.length, vector.validity ? -1 : 0, buffers, children);
}

export function batchOf(schema: arrow.Schema, length: number, children: arrow.Data[]): arrow.RecordBatch {
  const data = arrow.makeData({ type: new arrow.Struct(schema.fields), length, nullCount: 0, children });
  // The constructor matches fields by name, which confuses two columns of one name.
  return Object.assign(new arrow.RecordBatch(new arrow.Schema([]), undefined), { schema, data });
}

/** Wraps a batch's own buffers; only booleans and intervals are copied. */
export function toRecordBatch(batch: Batch, fields: readonly Field[], schema: arrow.Schema): arrow.RecordBatch {
  const children = fields.map(({ type }, index) =>
    toData(at(batch.vectors, index), carrierOf(type), at(schema.fields, index).type),
  );
  return batchOf(schema, batch.length, children);
}

export function toTable(schema: arrow.Schema, batches: readonly arrow.RecordBatch[]): arrow.Table {
  const table = new arrow.Table(new arrow.Schema([]), []);
  const offsets = Uint32Array.from([0, ...batches.map(({ numRows }) => numRows)]);
  for (let index = 1; index < offsets.length; index++) offsets[index] = at(offsets, index) + at(offsets, index - 1);
  return Object.assign(table, { schema, batches: [...batches], _offsets: offsets });
}
