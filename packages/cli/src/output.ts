import { createReadStream } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  formatTable,
  loadArrow,
  type Outcome,
  printable,
  rowsOf,
  uniqueNames,
  writeParquetFile,
} from "@braid/executor";
import { at, TYPES } from "@braid/parser";
import type { Format } from "./arguments.js";
import type { Destination } from "./destination.js";
import { asText, csvField, csvLine, jsonLine } from "./text-formats.js";

const ROWS_ON_A_TERMINAL = 100;
/** A table's widths depend on all of its rows, so it is held in memory. The other formats stream. */
const MOST_TABLE_ROWS = 100_000;

type Printable = Outcome & Required<Pick<Outcome, "rows">>;
type Printer = (outcome: Printable, destination: Destination) => Promise<void>;

/** The text of each batch of one-column rows. `header` is held back until the query has shown that it runs. */
async function writeLines(
  { rows }: Printable,
  line: string,
  header: string,
  destination: Destination,
  skip = 0,
): Promise<boolean> {
  let isFirst = true;
  for await (const { vectors } of rows.batches([line])) {
    if (isFirst) await destination.write(header);
    await destination.write(at(vectors, 0).values.subarray(isFirst ? skip : 0));
    isFirst = false;
  }
  if (isFirst) await destination.write(header);
  return !isFirst;
}

function keyed({ rows }: Printable): Printable["rows"]["fields"] {
  const names = uniqueNames(rows.fields.map(({ name }) => name));
  return rows.fields.map(({ type }, index) => ({ name: at(names, index), type }));
}

const table: Printer = async ({ rows, isPlan }, destination) => {
  const most = destination.isTerminal && !isPlan ? ROWS_ON_A_TERMINAL : MOST_TABLE_ROWS;
  const shown: (string | null)[][] = [];
  let total = 0;
  for await (const batch of rows.batches(asText(rows.fields))) {
    const length = Math.min(batch.length, most - shown.length);
    for (const row of rowsOf(
      { ...batch, length },
      rows.fields.map(() => TYPES.VARCHAR),
    ))
      shown.push(row as (string | null)[]);
    total += batch.length;
  }
  await destination.write(
    isPlan
      ? shown.map(([line]) => `${printable(line ?? "")}\n`).join("")
      : await formatTable(rows.fields, shown, total, destination.isTerminal),
  );
};

const arrow: Printer = async ({ rows }, destination) => {
  const { library, arrowSchema, toRecordBatch } = await loadArrow();
  const schema = arrowSchema(rows.fields);
  const writer = new library.RecordBatchStreamWriter();
  const pieces: Uint8Array[] = [];
  // The writer would otherwise queue its bytes without limit.
  Object.assign(writer, { _sink: { write: (bytes: Uint8Array) => pieces.push(bytes), close: () => undefined } });
  const flush = (): Promise<void> => destination.write(Buffer.concat(pieces.splice(0)));
  let isEmpty = true;
  for await (const batch of rows.batches()) {
    writer.write(toRecordBatch(batch, rows.fields, schema));
    isEmpty = false;
    await flush();
  }
  if (isEmpty) writer.write(new library.RecordBatch(schema, undefined));
  writer.finish();
  await flush();
};

const parquet: Printer = async ({ rows, run }, destination) => {
  const folder = await mkdtemp(join(tmpdir(), "braid-"));
  try {
    const path = join(folder, "result.parquet");
    await writeParquetFile(rows, path, run);
    for await (const bytes of createReadStream(path)) await destination.write(bytes);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
};

export const PRINTERS: Readonly<Record<Format, Printer>> = {
  table,
  arrow,
  parquet,
  csv: async (outcome, destination) => {
    const { fields } = outcome.rows;
    await writeLines(outcome, csvLine(fields), `${fields.map(({ name }) => csvField(name)).join(",")}\n`, destination);
  },
  jsonl: async (outcome, destination) => {
    await writeLines(outcome, jsonLine(keyed(outcome), "", "\n"), "", destination);
  },
  json: async (outcome, destination) => {
    const hasRows = await writeLines(outcome, jsonLine(keyed(outcome), ",\n", ""), "[", destination, 1);
    await destination.write(hasRows ? "\n]\n" : "]\n");
  },
};
