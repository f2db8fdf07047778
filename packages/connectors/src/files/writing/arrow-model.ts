import { createReadStream, createWriteStream } from "node:fs";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { at } from "@braid/parser";
import * as arrow from "apache-arrow";
import { batchOf } from "../../arrow/to-arrow.js";

const { DataType } = arrow;

/** What an Arrow file keeps through a write. */
export interface Model {
  readonly schema: arrow.Schema;
  readonly isStream: boolean;
  /** By column: its dictionary's values, whose order means something to pandas. */
  readonly dictionaries: ReadonlyMap<number, readonly unknown[]>;
}

export async function modelOf(path: string): Promise<Model> {
  const isStream = (await text(createReadStream(path, { end: 5 }))) !== "ARROW1";
  const stream = createReadStream(path);
  try {
    const reader = await (await arrow.RecordBatchReader.from(stream)).open();
    const { schema } = reader;
    await reader.next();
    const dictionaries = schema.fields.flatMap(({ type }, index) =>
      DataType.isDictionary(type) ? [[index, [...(reader.dictionaries.get(type.id) ?? [])]] as const] : [],
    );
    return { schema, isStream, dictionaries: new Map(dictionaries) };
  } finally {
    stream.destroy();
  }
}

/** Arrow's own comparison goes by class, and a type that was read from a file has another than one that was made. */
function isSame(a: arrow.DataType, b: arrow.DataType): boolean {
  const mayBeNull = (type: arrow.DataType): string =>
    (type.children ?? []).map((child) => `${child.nullable}(${mayBeNull(child.type)})`).join();
  return (
    String(a) === String(b) &&
    mayBeNull(a) === mayBeNull(b) &&
    Reflect.get(a, "bitWidth") === Reflect.get(b, "bitWidth")
  );
}

/** New values in the type that the file has. A dictionary's are encoded once all of them are known. */
export function asStored(data: arrow.Data, { name, type, nullable }: arrow.Field): arrow.Data {
  if (!nullable && data.nullCount > 0) throw new Error(`its column ${name} cannot be NULL.`);
  if (DataType.isDictionary(type) && DataType.isUtf8(data.type)) return data;
  const differsInZone = DataType.isTimestamp(type) && DataType.isTimestamp(data.type) && type.unit === data.type.unit;
  if (differsInZone || isSame(data.type, type)) return data.clone(type);
  const isWider =
    (DataType.isLargeUtf8(type) && DataType.isUtf8(data.type)) ||
    (DataType.isLargeBinary(type) && DataType.isBinary(data.type));
  if (!isWider)
    throw new Error(
      `its column ${name} is stored as ${type}, and Braid would write ${data.type}. Nothing was written.`,
    );
  const valueOffsets = BigInt64Array.from(data.valueOffsets as Int32Array, BigInt);
  const { length, nullCount, nullBitmap } = data;
  return arrow.makeData({
    type: type as arrow.LargeUtf8,
    length,
    nullCount,
    nullBitmap,
    valueOffsets,
    data: data.values,
  });
}

/** A file has one dictionary for each such column, which comes before its rows, so they are all held. */
async function* withOneDictionary(
  { schema, dictionaries }: Model,
  sources: readonly AsyncIterable<arrow.RecordBatch>[],
): AsyncGenerator<arrow.RecordBatch> {
  const batches: arrow.Data[][] = [];
  for (const source of sources) for await (const { data } of source) batches.push([...data.children]);
  for (const [index, known] of dictionaries) {
    const { name, type } = at(schema.fields, index) as arrow.Field<arrow.Dictionary>;
    const codes = new Map(known.map((value, code) => [value, code]));
    const codeOf = (value: unknown): number | null =>
      value === null ? null : (codes.get(value) ?? codes.set(value, codes.size).size - 1);
    const columns = batches.map((children) => Array.from(arrow.makeVector(at(children, index)), codeOf));
    if (codes.size > 2 ** (type.indices.bitWidth - Number(type.indices.isSigned)))
      throw new Error(`its column ${name} has more values than its dictionary can number. Nothing was written.`);
    const dictionary = arrow.vectorFromArray([...codes.keys()], type.dictionary);
    for (const [place, column] of columns.entries()) {
      const { length, nullCount, nullBitmap, values } = at(arrow.vectorFromArray(column, type.indices).data, 0);
      at(batches, place)[index] = arrow.makeData({ type, length, nullCount, nullBitmap, data: values, dictionary });
    }
  }
  for (const children of batches) yield batchOf(schema, at(children, 0).length, children);
}

export async function saveBatches(
  path: string,
  model: Model,
  ...sources: AsyncIterable<arrow.RecordBatch>[]
): Promise<number> {
  const { schema, isStream } = model;
  const writer = (isStream ? new arrow.RecordBatchStreamWriter() : new arrow.RecordBatchFileWriter()).reset(
    undefined,
    schema,
  );
  const saving = pipeline(writer.toNodeStream(), createWriteStream(path));
  let count = 0;
  try {
    for (const source of model.dictionaries.size > 0 ? [withOneDictionary(model, sources)] : sources) {
      for await (const batch of source) {
        count += batch.numRows;
        writer.write(batch);
      }
    }
  } finally {
    writer.finish().close();
    await saving;
  }
  return count;
}
