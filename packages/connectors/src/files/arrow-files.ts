import { createReadStream, createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { BraidError, type Field, messageOf, sameType } from "@braid/parser";
import { RecordBatchFileWriter, RecordBatchReader } from "apache-arrow";
import { fieldsFromArrow, fromRecordBatch } from "../arrow/from-arrow.js";
import { arrowSchema, toRecordBatch } from "../arrow/to-arrow.js";
import type { Batch } from "../columns/batch.js";

async function* read(path: string): AsyncGenerator<{ readonly fields: readonly Field[]; readonly batch?: Batch }> {
  const stream = createReadStream(path);
  try {
    const reader = await (await RecordBatchReader.from(stream)).open();
    const fields = fieldsFromArrow(reader.schema.fields);
    yield { fields };
    for await (const batch of reader) if (batch.numRows > 0) yield { fields, batch: fromRecordBatch(batch, fields) };
  } catch (error) {
    if (error instanceof BraidError) throw error;
    throw new BraidError("SOURCE_FAILED", `${path} is not an uncompressed Arrow IPC file: ${messageOf(error)}`);
  } finally {
    stream.destroy();
  }
}

export async function arrowFields(path: string): Promise<readonly Field[]> {
  for await (const { fields } of read(path)) return fields;
  return [];
}

export async function* arrowBatches(paths: readonly string[], expected: readonly Field[]): AsyncGenerator<Batch> {
  for (const path of paths) {
    for await (const { fields, batch } of read(path)) {
      const same =
        fields.length === expected.length &&
        expected.every(({ name, type }, i) => fields[i]?.name === name && sameType(fields[i].type, type));
      if (!same) throw new BraidError("SOURCE_FAILED", `${path} has other columns than the table's first file.`);
      if (batch) yield batch;
    }
  }
}

export async function writeArrowFile(
  path: string,
  fields: readonly Field[],
  batches: AsyncIterable<Batch>,
): Promise<number> {
  const schema = arrowSchema(fields);
  let count = 0;
  const writer = new RecordBatchFileWriter().reset(undefined, schema);
  const saving = pipeline(writer.toNodeStream(), createWriteStream(path));
  try {
    for await (const batch of batches) {
      count += batch.length;
      writer.write(toRecordBatch(batch, fields, schema));
    }
  } finally {
    writer.finish().close();
    await saving;
  }
  return count;
}
