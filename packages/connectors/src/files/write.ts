import { mkdir, realpath, rmdir } from "node:fs/promises";
import { basename, join, relative } from "node:path";
import { at, BraidError, type Field, isExactNumber, sameType } from "@braid/parser";
import type { TargetColumn, WriteRequest } from "../connector.js";
import type { FileTable } from "./describe.js";
import { readablePath } from "./hive-partitions.js";
import { dataFilesIn, findEntry, pathSegment, tablesIn } from "./layout.js";
import { joinFiles } from "./single-file.js";
import { flush, type Journal, Staging } from "./staging.js";
import { NOTES_FILE, parquetType, writeNotes } from "./table-notes.js";
import { type FileShape, writeParts } from "./write-parts.js";

const DATA = "data";

function targetColumn(offered: Field, table: FileTable | undefined): TargetColumn {
  const stored = table?.columns.find(({ name }) => name === offered.name);
  const isText = table !== undefined && table.format !== "parquet" && table.format !== "arrow";
  // A text file's DOUBLE is only a guess at its numbers, and no reason to round new ones.
  if (!stored || (isText && stored.type.id === "DOUBLE" && isExactNumber(offered.type))) {
    const rejects =
      offered.type.id === "HUGEINT"
        ? (value: string): string => `length(ltrim(CAST(${value} AS VARCHAR), '-')) > 38`
        : undefined;
    return { ...offered, rejects };
  }
  // Parquet's own intervals are unsigned and count milliseconds.
  const isLossy = stored.type.id === "INTERVAL" && table?.format === "parquet";
  const rejects = isLossy
    ? (value: string): string => `(contains(CAST(${value} AS VARCHAR), '-') OR microsecond(${value}) % 1000 <> 0)`
    : undefined;
  return { name: stored.name, type: stored.exposedType ?? stored.type, rejects };
}

function shapeOf(table: FileTable | undefined, filled: readonly TargetColumn[]): FileShape {
  if (!table)
    return {
      format: "parquet",
      fields: filled.map(({ name, type }) => ({ name, type: parquetType(type) })),
      partitionedBy: [],
      header: true,
    };
  const { format, partitionedBy, csv, entry } = table;
  const fields = table.columns.map(({ name, type, exposedType }) => ({
    name,
    type: exposedType ? type : (filled.find((each) => each.name === name)?.type ?? type),
  }));
  return { format, fields, partitionedBy, csv, header: entry.isFolder };
}

async function newTable(
  database: string,
  staging: Staging,
  shape: FileShape,
  request: WriteRequest,
): Promise<Journal["moves"]> {
  const { name, label, columns } = request;
  const rival = findEntry(name.table, await tablesIn(database));
  // An empty folder was no table, so it can make way.
  if (
    rival &&
    !(
      rival.isFolder &&
      (await rmdir(rival.path).then(
        () => true,
        () => false,
      ))
    )
  ) {
    throw new BraidError("ALREADY_EXISTS", `Cannot create ${label}: ${rival.path} is in the way.`, { dataset: label });
  }
  if (columns.some(({ type }, index) => !sameType(type, at(shape.fields, index).type))) {
    await writeNotes(staging.path(DATA), {
      columns: columns.map(({ name: column, type }) => ({ name: column, type })),
      partitionedBy: [],
    });
    await flush(staging.path(DATA, NOTES_FILE));
  }
  return [{ from: staging.relative(DATA), to: rival?.name ?? name.table }];
}

/** New files are made in a staging folder, and a journal then moves them all into the table. */
export async function writeFiles(database: string, request: WriteRequest): Promise<number> {
  const { host, signal } = request;
  const table = request.existing as FileTable | undefined;
  const name = table?.name.table ?? pathSegment(request.name.table, request.label);
  const filled = request.columns.map((column) => targetColumn(column, table));
  const shape = shapeOf(table, filled);
  const staging = await Staging.open(database);
  try {
    await mkdir(staging.path(DATA));
    const stem = `part-${Date.now().toString(36)}-${staging.id}`;
    const count = await writeParts(staging.path(DATA), stem, shape, filled, request.rows(filled), host);
    if (table && count === 0) return 0;
    const parts = await dataFilesIn(staging.path(DATA));
    await Promise.all(parts.map((part) => flush(staging.path(DATA, part))));
    await staging.claim(name, signal);
    let moves: Journal["moves"];
    if (!table) {
      moves = await newTable(database, staging, shape, request);
    } else if (table.entry.isFolder) {
      moves = parts.map((part) => ({
        from: staging.relative(DATA, part),
        to: join(basename(table.entry.path), readablePath(part)),
      }));
    } else {
      await joinFiles(
        table.entry.path,
        parts.map((part) => staging.path(DATA, part)),
        staging.path("joined"),
        shape,
        host,
      );
      await flush(staging.path("joined"));
      moves = [
        { from: staging.relative("joined"), to: relative(await realpath(database), await realpath(table.entry.path)) },
      ];
    }
    signal.throwIfAborted();
    await staging.commit({ table: name, moves, removals: [] });
    return count;
  } finally {
    await staging.close();
  }
}
