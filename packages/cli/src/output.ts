import { createReadStream } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  formatRecords,
  formatTable,
  loadArrow,
  type Outcome,
  printable,
  rowsOf,
  terminalStyle,
  uniqueNames,
  writeParquetFile,
} from "@braid/executor";
import { at, TYPES } from "@braid/parser";
import type { RecordBatch } from "apache-arrow";
import { arrowStream } from "./arrow-stream.js";
import type { Destination } from "./destination.js";
import type { Format } from "./formats.js";
import { asText, csvHeader, csvLine, jsonLine } from "./text-formats.js";

const ROWS_ON_A_TERMINAL = 40;
/** A table's widths depend on all of its rows, so it is held in memory. The other formats stream. */
const MOST_TABLE_ROWS = 100_000;

/** How results are shown. */
export interface Look {
  readonly format: Format;
  /** Of a table on a terminal. */
  readonly mostRows?: number;
  readonly isExpanded?: boolean;
}

type Printable = Outcome & Required<Pick<Outcome, "rows">>;
type Printer = (outcome: Printable, destination: Destination, look: Look) => Promise<void>;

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

const table: Printer = async ({ rows, isPlan }, destination, { mostRows = ROWS_ON_A_TERMINAL, isExpanded }) => {
  const most = destination.isTerminal && !isPlan ? mostRows : MOST_TABLE_ROWS;
  const types = rows.fields.map(() => TYPES.VARCHAR);
  const shown: (string | null)[][] = [];
  let total = 0;
  for await (const batch of rows.batches(asText(rows.fields))) {
    const length = Math.min(batch.length, most - shown.length);
    for (const row of rowsOf({ ...batch, length }, types)) shown.push(row as (string | null)[]);
    total += batch.length;
  }
  const style = destination.isTerminal ? terminalStyle(process.stdout) : {};
  await destination.write(
    isPlan
      ? shown.map(([line]) => `${printable(line ?? "")}\n`).join("")
      : (isExpanded ? formatRecords : formatTable)(rows.fields, shown, total, style),
  );
};

const arrow: Printer = async ({ rows }, destination, { format }) => {
  const { arrowSchema, toRecordBatch } = await loadArrow();
  const schema = arrowSchema(rows.fields);
  async function* batches(): AsyncGenerator<RecordBatch> {
    for await (const batch of rows.batches()) yield toRecordBatch(batch, rows.fields, schema);
  }
  for await (const piece of arrowStream(schema, batches(), format === "feather")) await destination.write(piece);
};

const parquet: Printer = async ({ rows, run }, destination) => {
  const folder = await mkdtemp(join(tmpdir(), "braid-"));
  try {
    const path = join(folder, "result.parquet");
    await writeParquetFile(rows, path, run.local);
    for await (const bytes of createReadStream(path)) await destination.write(bytes);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
};

const delimited: Printer = async (outcome, destination, { format }) => {
  const { fields } = outcome.rows;
  const style = {
    delimiter: format === "tsv" ? "\t" : ",",
    escapesFormulas: outcome.run.options.get("csv.escapeFormulas"),
  };
  await writeLines(outcome, csvLine(fields, style), csvHeader(fields, style), destination);
};

export const PRINTERS: Readonly<Record<Format, Printer>> = {
  table,
  arrow,
  feather: arrow,
  parquet,
  csv: delimited,
  tsv: delimited,
  jsonl: async (outcome, destination) => {
    await writeLines(outcome, jsonLine(keyed(outcome), "", "\n"), "", destination);
  },
  json: async (outcome, destination) => {
    const hasRows = await writeLines(outcome, jsonLine(keyed(outcome), ",\n", ""), "[", destination, 1);
    await destination.write(hasRows ? "\n]\n" : "]\n");
  },
};
