import { type SqlType, TYPES, type TypeId } from "@braid/parser";

/**
 * One column's buffers in Arrow's layout, so that they become an Arrow vector without a copy. Two things follow
 * DuckDB instead: a boolean takes a byte, and an interval counts microseconds.
 */
export interface Vector {
  readonly length: number;
  /** One bit a row, set where the row has a value. Absent when no row is NULL. */
  readonly validity: Uint8Array | undefined;
  readonly values: Uint8Array;
  /** For text, blobs, lists and maps: where each row starts, and where the last ends. */
  readonly offsets: Int32Array | undefined;
  readonly children: readonly Vector[];
}

export interface Batch {
  readonly length: number;
  readonly vectors: readonly Vector[];
}

/** Takes batches. Returning a promise holds the producer back until it settles. */
export type BatchSink = (batch: Batch) => Promise<void> | void;

const WIDTHS: Partial<Record<TypeId, number>> = {
  ...{ BOOLEAN: 1, TINYINT: 1, UTINYINT: 1, SMALLINT: 2, USMALLINT: 2 },
  ...{ INTEGER: 4, UINTEGER: 4, FLOAT: 4, DATE: 4 },
  ...{ BIGINT: 8, UBIGINT: 8, DOUBLE: 8, TIME: 8 },
  ...{ TIMESTAMP: 8, TIMESTAMPTZ: 8, TIMESTAMP_S: 8, TIMESTAMP_MS: 8, TIMESTAMP_NS: 8 },
  ...{ DECIMAL: 16, HUGEINT: 16, INTERVAL: 16 },
};

/** The bytes that one value takes, or 0 where that varies. */
export function widthOf(type: SqlType): number {
  return WIDTHS[type.id] ?? 0;
}

/** The type with each part that is not nested replaced, if `standIn` has a replacement for it. */
export function withStandIns(type: SqlType, standIn: (leaf: SqlType) => SqlType | undefined): SqlType {
  const within = (part: SqlType): SqlType => withStandIns(part, standIn);
  if (type.id === "LIST") return { id: "LIST", element: within(type.element) };
  if (type.id === "MAP") return { id: "MAP", key: within(type.key), value: within(type.value) };
  if (type.id !== "STRUCT") return standIn(type) ?? type;
  return { id: "STRUCT", fields: type.fields.map(({ name, type: own }) => ({ name, type: within(own) })) };
}

const CARRIERS: Partial<Record<TypeId, SqlType>> = {
  NULL: TYPES.INTEGER,
  UUID: TYPES.VARCHAR,
  JSON: TYPES.VARCHAR,
  OTHER: TYPES.VARCHAR,
};

/** The type that holds a type's values in a batch. What Arrow has no type for travels as text. */
export function carrierOf(type: SqlType): SqlType {
  return withStandIns(type, ({ id }) => CARRIERS[id]);
}

/** The types of a nested vector's children. A map is a list of key and value pairs. */
export function childTypesOf(type: SqlType): SqlType[] {
  if (type.id === "LIST") return [type.element];
  if (type.id === "STRUCT") return type.fields.map((field) => field.type);
  if (type.id !== "MAP") return [];
  return [
    {
      id: "STRUCT",
      fields: [
        { name: "key", type: type.key },
        { name: "value", type: type.value },
      ],
    },
  ];
}

export function isValid({ validity }: Vector, row: number): boolean {
  return validity === undefined || ((validity[row >> 3] as number) & (1 << (row & 7))) !== 0;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function byteLengthOf(vectors: readonly Vector[]): number {
  return vectors.reduce(
    (sum, each) => sum + each.values.length + (each.offsets?.byteLength ?? 0) + byteLengthOf(each.children),
    0,
  );
}
