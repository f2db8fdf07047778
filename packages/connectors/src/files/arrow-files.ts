import { createReadStream, type ReadStream } from "node:fs";
import { at, BraidError, type Field, messageOf } from "@braid/parser";
import { RecordBatchReader } from "apache-arrow";
import { fieldsFromArrow, fromRecordBatch, withUniqueNames } from "../arrow/from-arrow.js";
import type { Batch, BatchSink } from "../columns/batch.js";
import { checkData, checkFraming } from "./arrow-check.js";
import type { Reading } from "./reading.js";
import { sameFields } from "./reading.js";

async function* read(path: string): AsyncGenerator<{ readonly fields: readonly Field[]; readonly batch?: Batch }> {
  let stream: ReadStream | undefined;
  try {
    await checkFraming(path);
    stream = createReadStream(path);
    const reader = await (await RecordBatchReader.from(stream)).open();
    const fields = fieldsFromArrow(reader.schema.fields);
    yield { fields };
    for await (const batch of reader) {
      for (const column of batch.data.children) checkData(column);
      if (batch.numRows > 0) yield { fields, batch: fromRecordBatch(batch, fields) };
    }
  } catch (error) {
    if (error instanceof BraidError) throw error;
    throw new BraidError("SOURCE_FAILED", `${path} is not an Arrow IPC file that Braid can read: ${messageOf(error)}.`);
  } finally {
    stream?.destroy();
  }
}

/** A file's columns, and their stored names where those are not unique. */
export async function arrowColumns(path: string): Promise<Pick<Reading, "fields" | "storedNames">> {
  for await (const { fields: stored } of read(path)) {
    const fields = withUniqueNames(stored);
    const names = fields.map(({ name }, index) => [name, at(stored, index).name] as const);
    return { fields, storedNames: new Map(names.filter(([name, own]) => name !== own)) };
  }
  return { fields: [] };
}

export async function loadArrowFiles(
  paths: readonly string[],
  expected: readonly Field[],
  sink: BatchSink,
): Promise<void> {
  for (const path of paths) {
    for await (const { fields: stored, batch } of read(path)) {
      if (!sameFields(withUniqueNames(stored), expected))
        throw new BraidError("SOURCE_FAILED", `${path} has other columns than the table's first file.`);
      if (batch) await sink(batch);
    }
  }
}
