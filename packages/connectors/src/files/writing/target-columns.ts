import { BraidError, type Field, isExactNumber, isNested, type SqlType } from "@braid/parser";
import type { TargetColumn, WriteRequest } from "../../common/connector.js";
import type { FileTable } from "../describe.js";

/** A condition for values that a delimited file would read back as others: a year that has two digits there, or its text for NULL. */
function misreadBy({ csv }: FileTable, name: string, type: SqlType): TargetColumn["rejects"] {
  const spelling = csv?.spellings.get(name);
  if (!csv || (spelling && !/^(DATE|TIMESTAMP)$/.test(type.id))) return undefined;
  return (value) =>
    `${csv.cellValue(name, `CAST(${spelling?.write?.(value) ?? value} AS VARCHAR)`)} IS DISTINCT FROM ${value}`;
}

/** A partition column is in the folders' names, and some tools put it in the files as well. */
export function isStored({ partitionedBy, storedPartitions = [] }: FileTable, column: string): boolean {
  return !partitionedBy.includes(column) || storedPartitions.includes(column);
}

export function targetColumn(
  offered: Field,
  table: FileTable | undefined,
  partitionedBy: readonly string[],
): TargetColumn {
  const stored = table?.columns.find(({ name }) => name === offered.name);
  const isText = table !== undefined && table.format !== "parquet" && table.format !== "arrow";
  // A text file's DOUBLE is only a guess at its numbers, and no reason to round new ones.
  const keepsOffered =
    !stored ||
    table?.untyped?.includes(offered.name) ||
    (isText && stored.type.id === "DOUBLE" && isExactNumber(offered.type));
  const type = keepsOffered ? offered.type : (stored.exposedType ?? stored.type);
  // A folder of that name stands for NULL.
  if (type.id === "VARCHAR" && partitionedBy.includes(offered.name))
    return { name: offered.name, type, rejects: (value) => `upper(${value}) = '__HIVE_DEFAULT_PARTITION__'` };
  if (type.id === "HUGEINT" && !isText)
    return { name: offered.name, type, rejects: (value) => `length(ltrim(CAST(${value} AS VARCHAR), '-')) > 38` };
  if (table?.csv && !keepsOffered && !partitionedBy.includes(offered.name))
    return { name: offered.name, type, rejects: misreadBy(table, offered.name, type) };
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

export function checkPartitioning({ columns, creation: { partitionedBy }, label }: WriteRequest): void {
  const unfit = columns.find(
    ({ name, type }) => partitionedBy.includes(name) && (isNested(type) || type.id === "BLOB"),
  );
  if (unfit || partitionedBy.length >= columns.length) {
    const reason = unfit
      ? `${unfit.name} is of a type that a folder's name cannot hold`
      : "at least one column must be left for the files";
    throw new BraidError("INVALID_OPTION", `${label} cannot be partitioned like this: ${reason}.`, { dataset: label });
  }
}
