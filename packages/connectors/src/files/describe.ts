import { stat } from "node:fs/promises";
import { extname, join } from "node:path";
import { at, BraidError, type Field, sameType, typeSql } from "@braid/parser";
import { plainColumn } from "@braid/planner";
import type { DescribeRequest, SourceTable, TableName } from "../common/connector.js";
import { unreadFormat } from "./foreign.js";
import { partitionColumns } from "./hive-partitions.js";
import { type Entry, type Format, formatOf } from "./layout.js";
import { type WholeReading, withPartitions } from "./partitioned-reading.js";
import { type Reading, selectSql } from "./reading.js";
import { Readings, versionOf } from "./readings.js";
import { readNotes, type TableNotes } from "./table-notes.js";

export interface FileTable extends SourceTable, Pick<Reading, "csv" | "storedNames" | "converted" | "untyped"> {
  readonly entry: Entry;
  readonly format: Format;
  /** Relative to a folder; for a table that is one file, its whole path. */
  readonly files: readonly string[];
  /** Those of them that are not empty markers. */
  readonly dataFiles: readonly string[];
  readonly hasNotes: boolean;
  readonly partitionedBy: readonly string[];
  /** Partition columns that the files hold too. */
  readonly storedPartitions?: readonly string[];
}

function formatOfAll(files: readonly string[], label: string): Format {
  // Hive's files have no extension.
  const unread = files.find((file) => !formatOf(file) && /\.\w+$/.test(file));
  if (unread) throw unreadFormat(unread, label);
  const formats = new Set(files.map((file) => formatOf(file) ?? "parquet"));
  const [format = "parquet"] = formats;
  if (formats.size <= 1) return format;
  throw new BraidError(
    "SOURCE_FAILED",
    `The folder of ${label} must hold data files of one format, but it holds ${[...formats].slice(0, 3).join(" and ")}.`,
    { dataset: label },
  );
}

const readings = new Readings<WholeReading>();

async function readFiles(format: Format, paths: readonly string[], request: DescribeRequest): Promise<Reading> {
  if (format === "jsonl") return (await import("./jsonl/reading.js")).readJsonLines(paths, request);
  if (format === "parquet") return (await import("./parquet/reading.js")).readParquet(paths, request);
  return (await import("./csv/reading.js")).readCsv(paths, format === "tsv", request);
}

function emptyReading({ columns }: TableNotes): WholeReading {
  const nulls = columns.map(({ name, type }) => ({ name, sql: `NULL::${typeSql(type)}` }));
  return { sql: `(${selectSql(nulls, "range(0)")})`, fields: columns, rows: 0, notices: [], storedPartitions: [] };
}

async function arrowTable(
  paths: readonly string[],
  { host }: DescribeRequest,
): Promise<Pick<FileTable, "sql" | "columns" | "load" | "storedNames">> {
  const { loadArrowFiles, arrowColumns } = await import("./arrow-files.js");
  const { fields, ...names } = await arrowColumns(at(paths, 0));
  const load: SourceTable["load"] = (sink) => loadArrowFiles(paths, fields, sink);
  return { ...names, sql: host.newTableName(), columns: fields.map((each) => plainColumn(each.name, each.type)), load };
}

/** A folder with no data files and no notes is no table yet. */
export async function describeFiles(
  name: TableName,
  entry: Entry,
  files: readonly string[],
  request: DescribeRequest,
): Promise<FileTable | undefined> {
  const { label } = request;
  const notes = entry.isFolder ? await readNotes(entry.path, files, request.host) : undefined;
  const all = entry.isFolder ? files.map((file) => join(entry.path, file)) : files;
  const stats = await Promise.all(all.map((path) => stat(path)));
  // Reading a pipe would wait for ever, and its types would use up its rows.
  const special = all.find((_, index) => !at(stats, index).isFile());
  if (special) throw new Error(`${special} is not a regular file.`);
  // Hive's empty buckets and object stores' folder markers have no bytes and no extension.
  const hasData = (_: string, index: number): boolean => at(stats, index).size > 0 || extname(at(all, index)) !== "";
  const paths = all.filter(hasData);
  const dataFiles = files.filter(hasData);
  if (paths.length === 0 && !notes) return undefined;
  const format = formatOfAll(paths, label);
  const notedAt = new Map(notes?.columns.map((column, index) => [column.name, index]));
  const noted = (field: Field): Field => notes?.columns[notedAt.get(field.name) ?? -1] ?? field;
  const partitions = entry.isFolder
    ? partitionColumns(dataFiles).map((column) => ({ ...column, type: noted(column).type }))
    : [];
  const table = {
    name,
    label,
    entry,
    format,
    files,
    dataFiles,
    hasNotes: notes !== undefined,
    version: versionOf(stats),
    bytes: stats.reduce((sum, { size }) => sum + size, 0),
    primaryKey: [],
    partitionedBy: notes?.partitionedBy ?? partitions.map((each) => each.name),
  };

  if (format === "arrow") {
    if (partitions.length > 0)
      throw new BraidError("UNSUPPORTED", `${label}: Arrow files cannot be in partition folders.`, { dataset: label });
    return { ...table, ...(await arrowTable(paths, request)) };
  }
  const question = [paths, partitions, [...request.textColumns], request.csv, label];
  const { fields, ...reading } =
    notes && paths.length === 0
      ? emptyReading(notes)
      : await readings.of(JSON.stringify(question), stats, async () =>
          withPartitions(await readFiles(format, paths, request), partitions, entry.path, request),
        );
  const place = (field: Field): number => notedAt.get(field.name) ?? notedAt.size;
  const columns = fields
    .toSorted((a, b) => place(a) - place(b))
    .map((field) => ({
      ...plainColumn(field.name, field.type),
      exposedType: sameType(noted(field).type, field.type) ? undefined : noted(field).type,
    }));
  return { ...table, ...reading, columns };
}
