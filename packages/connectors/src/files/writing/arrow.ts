import { createReadStream } from "node:fs";
import { at, type Field } from "@braid/parser";
import * as arrow from "apache-arrow";
import { arrowSchema, batchOf, toRecordBatch } from "../../arrow/to-arrow.js";
import type { Host } from "../../common/connector.js";
import { loadArrowFiles } from "../arrow-files.js";
import type { FileTable } from "../describe.js";
import { asStored, type Model, modelOf, saveBatches } from "./arrow-model.js";
import type { FormatWriter } from "./format-writer.js";
import { castTo, edited, keysAmong } from "./sql.js";

async function* storedBatches(paths: readonly string[]): AsyncGenerator<arrow.RecordBatch> {
  for (const path of paths) yield* await arrow.RecordBatchReader.from(createReadStream(path));
}

export async function arrowWriter(table: FileTable, paths: readonly string[], host: Host): Promise<FormatWriter> {
  const fields: readonly Field[] = table.columns;
  const natural = arrowSchema(fields);
  const first = await modelOf(at(paths, 0));

  async function* batchesOf(query: string, { schema }: Model): AsyncGenerator<arrow.RecordBatch> {
    for await (const batch of host.rowsOf(query).batches()) {
      const columns = toRecordBatch(batch, fields, natural).data.children;
      yield batchOf(
        schema,
        batch.length,
        columns.map((data, index) => asStored(data, at(schema.fields, index))),
      );
    }
  }
  const loaded = new Map<string, string>();
  const load = async (path: string): Promise<string> => {
    const sql = loaded.get(path) ?? host.newTableName();
    loaded.set(path, sql);
    await host.load({ ...table, sql, load: (sink) => loadArrowFiles([path], fields, sink) });
    return sql;
  };
  return {
    extension: /\.(\w+)$/.exec(at(paths, 0))?.[1] ?? "arrow",
    select: (given) => fields.map((field, index) => `${castTo(field, given(field.name)?.name)} AS c${index}`),
    save: (query, path) => saveBatches(path, first, batchesOf(query, first)),
    adopt: async () => undefined,
    keysOf: async (path, keys) => keysAmong(await load(path), fields, keys),
    rewrite: async (original, target, { keepsRows, edits, parts }) => {
      const model = await modelOf(original);
      const old = edits
        ? batchesOf(edited(await load(original), fields, edits), model)
        : storedBatches(keepsRows ? [original] : []);
      await saveBatches(target, model, old, storedBatches(parts));
    },
  };
}
