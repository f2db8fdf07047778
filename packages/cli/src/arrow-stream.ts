import { loadArrow } from "@braid/executor";
import type { RecordBatch, Schema } from "apache-arrow";

/** Batches in Arrow's IPC stream format, or its file format, a piece for each. */
export async function* arrowStream(
  schema: Schema,
  batches: AsyncIterable<RecordBatch>,
  asFile = false,
): AsyncGenerator<Buffer> {
  const { library } = await loadArrow();
  const writer = asFile ? new library.RecordBatchFileWriter() : new library.RecordBatchStreamWriter();
  const pieces: Uint8Array[] = [];
  // The writer would otherwise queue its bytes without limit.
  Object.assign(writer, { _sink: { write: (bytes: Uint8Array) => pieces.push(bytes), close: () => undefined } });
  let isEmpty = true;
  for await (const batch of batches) {
    writer.write(batch);
    isEmpty = false;
    yield Buffer.concat(pieces.splice(0));
  }
  if (isEmpty) writer.write(new library.RecordBatch(schema, undefined));
  writer.finish();
  yield Buffer.concat(pieces);
}
