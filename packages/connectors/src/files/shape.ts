import { BraidError, type Field, isExactNumber, isNested } from "@braid/parser";
import type { TargetColumn, WriteRequest } from "../connector.js";
import type { CsvDialect } from "./csv/dialect.js";
import type { FileTable } from "./describe.js";
import type { Format } from "./layout.js";
import { parquetType } from "./table-notes.js";

/** How a table's files are written. */
export interface FileShape {
  readonly format: Format;
  /** Every column, with the type that the files hold it in. */
  readonly fields: readonly Field[];
  readonly partitionedBy: readonly string[];
  readonly csv?: CsvDialect | undefined;
  /** Which delimited parts get a header. Parts that are joined into one file need one at most. */
  readonly headers: "each" | "first" | "none";
}

export function targetColumn(
  offered: Field,
  table: FileTable | undefined,
  partitionedBy: readonly string[],
): TargetColumn {
  const stored = table?.columns.find(({ name }) => name === offered.name);
  const isText = table !== undefined && table.format !== "parquet" && table.format !== "arrow";
  // A text file's DOUBLE is only a guess at its numbers, and no reason to round new ones.
  const keepsOffered = !stored || (isText && stored.type.id === "DOUBLE" && isExactNumber(offered.type));
  const type = keepsOffered ? offered.type : (stored.exposedType ?? stored.type);
  // A folder of that name stands for NULL.
  if (type.id === "VARCHAR" && partitionedBy.includes(offered.name))
    return { name: offered.name, type, rejects: (value) => `upper(${value}) = '__HIVE_DEFAULT_PARTITION__'` };
  if (type.id === "HUGEINT" && !isText)
    return { name: offered.name, type, rejects: (value) => `length(ltrim(CAST(${value} AS VARCHAR), '-')) > 38` };
  // Parquet's own intervals are unsigned and count milliseconds.
  const isLossy = stored?.type.id === "INTERVAL" && table?.format === "parquet";
  return {
    name: offered.name,
    type,
    rejects: isLossy
      ? (value) => `(contains(CAST(${value} AS VARCHAR), '-') OR microsecond(${value}) % 1000 <> 0)`
      : undefined,
  };
}

export function shapeOfTable(table: FileTable, filled: readonly TargetColumn[], isAppended: boolean): FileShape {
  const { format, partitionedBy, csv, entry } = table;
  const fields = table.columns.map(({ name, type, exposedType }) => ({
    name,
    type: exposedType ? type : (filled.find((each) => each.name === name)?.type ?? type),
  }));
  return { format, fields, partitionedBy, csv, headers: entry.isFolder ? "each" : isAppended ? "none" : "first" };
}

export function shapeOfNewTable({ columns, creation: { partitionedBy }, label }: WriteRequest): FileShape {
  const unfit = columns.find(
    ({ name, type }) => partitionedBy.includes(name) && (isNested(type) || type.id === "BLOB"),
  );
  if (unfit || partitionedBy.length >= columns.length) {
    const reason = unfit
      ? `${unfit.name} is of a type that a folder's name cannot hold`
      : "at least one column must be left for the files";
    throw new BraidError("INVALID_OPTION", `${label} cannot be partitioned like this: ${reason}.`, { dataset: label });
  }
  return {
    format: "parquet",
    fields: columns.map(({ name, type }) => ({ name, type: parquetType(type) })),
    partitionedBy,
    headers: "each",
  };
}
