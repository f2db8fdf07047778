import { join } from "node:path";
import { type Field, quoteIdentifier, quoteString, typeSql } from "@braid/parser";
import type { Host, Rows } from "../connector.js";
import { csvColumns, csvCopyOptions } from "./csv/dialect.js";
import type { FileShape } from "./shape.js";

/** One expression for each of the table's columns. Those that the write does not fill are NULL. */
export function selectList({ fields }: FileShape, filled: readonly Field[]): string[] {
  return fields.map(({ name, type }) => {
    const index = filled.findIndex((column) => column.name === name);
    return `CAST(${index < 0 ? "NULL" : `c${index}`} AS ${typeSql(type)})`;
  });
}

function copyOptions({ format, csv, headers }: FileShape, isFirst: boolean): string {
  return csv
    ? csvCopyOptions(csv, headers === "each" || (headers === "first" && isFirst))
    : format === "jsonl"
      ? "FORMAT json"
      : "FORMAT parquet";
}

/** Writes the rows as files in `folder` whose names start with `stem`, and returns how many rows there were. */
export async function writeParts(
  folder: string,
  stem: string,
  shape: FileShape,
  filled: readonly Field[],
  rows: Rows,
  host: Host,
): Promise<number> {
  const select = selectList(shape, filled);
  if (shape.format === "arrow") {
    const { writeArrowFile } = await import("./arrow-files.js");
    return writeArrowFile(join(folder, `${stem}.arrow`), shape.fields, rows.batches(select));
  }
  const columns = shape.csv
    ? csvColumns(shape.csv, shape.fields, select, shape.headers !== "none")
    : shape.fields.map(({ name }, index) => `${select[index]} AS ${quoteIdentifier(name)}`);
  const keys = shape.partitionedBy.map(quoteIdentifier).join(", ");
  let count = 0;
  let index = 0;
  for await (const part of rows.parts()) {
    const name = `${stem}-${String(index++).padStart(5, "0")}`;
    const partitioning =
      keys &&
      `, PARTITION_BY (${keys}), FILENAME_PATTERN '${name}-{i}', FILE_EXTENSION '${shape.format}', OVERWRITE_OR_IGNORE`;
    const target = keys ? folder : join(folder, `${name}.${shape.format}`);
    const written = await host.rows(
      `COPY (SELECT ${columns.join(", ")} FROM ${part}) TO ${quoteString(target)} (${copyOptions(shape, index === 1)}${partitioning})`,
    );
    count += Number(written[0]?.[0]);
  }
  return count;
}
