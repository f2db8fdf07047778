import { stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { at, BraidError, type Field, quoteIdentifier, quoteString, sameName, sameType, typeSql } from "@braid/parser";
import { plainColumn } from "@braid/planner";
import type { DescribeRequest, SourceTable, TableName } from "../connector.js";
import type { CsvDialect } from "./csv/dialect.js";
import { unreadFormat } from "./foreign.js";
import { partitionColumns, partitionsOn } from "./hive-partitions.js";
import { type Entry, type Format, formatOf, pathSql } from "./layout.js";
import { Readings } from "./readings.js";
import { readNotes, type TableNotes } from "./table-notes.js";

const GUESSED_CELL_BYTES = 8;

export interface FileTable extends SourceTable {
  readonly entry: Entry;
  readonly format: Format;
  /** Relative to a folder; for a table that is one file, its whole path. */
  readonly files: readonly string[];
  readonly partitionedBy: readonly string[];
  readonly csv?: CsvDialect | undefined;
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

function hiveArguments(entry: Entry, partitions: readonly Field[], label: string): string[] {
  if (partitions.length === 0) return ["hive_partitioning = false"];
  const clash = partitionsOn(entry.path).find(([key]) => partitions.some(({ name }) => sameName(name, key)));
  if (clash)
    throw new BraidError("SOURCE_FAILED", `${label} is partitioned by ${clash[0]}, and so is a folder above it.`, {
      dataset: label,
    });
  const types = partitions.map(({ name, type }) => `${quoteString(name)}: '${typeSql(type)}'`);
  return ["hive_partitioning = true", `hive_types = {${types.join(", ")}}`];
}

interface Reading {
  readonly sql: string;
  readonly fields: readonly Field[];
  readonly csv?: CsvDialect;
  readonly rows?: number;
  readonly notices?: readonly string[];
}

const readings = new Readings<Reading>();

async function readFiles(
  format: Format,
  paths: readonly string[],
  hive: readonly string[],
  request: DescribeRequest,
): Promise<Reading> {
  const { host } = request;
  const common = [`[${paths.map(pathSql).join(", ")}]`, ...hive, "union_by_name = true"].join(", ");
  const sql =
    format === "jsonl"
      ? `read_json(${common}, format = 'newline_delimited', sample_size = -1, dateformat = 'iso', timestampformat = 'iso')`
      : `read_parquet(${common})`;
  const fields = await host.fields(`FROM ${sql}`);
  return format === "jsonl"
    ? { sql, fields }
    : { sql, fields, rows: Number((await host.rows(`SELECT count(*) FROM ${sql}`))[0]?.[0]) };
}

function emptyReading({ columns }: TableNotes): Reading {
  const nulls = columns.map(({ name, type }) => `NULL::${typeSql(type)} AS ${quoteIdentifier(name)}`);
  return { sql: `(SELECT ${nulls.join(", ")} WHERE false)`, fields: columns, rows: 0 };
}

/** A folder with no data files and no notes is no table yet. */
export async function describeFiles(
  name: TableName,
  entry: Entry,
  files: readonly string[],
  request: DescribeRequest,
): Promise<FileTable | undefined> {
  const { label } = request;
  const notes = entry.isFolder ? await readNotes(entry.path) : undefined;
  if (files.length === 0 && !notes) return undefined;
  const paths = entry.isFolder ? files.map((file) => join(entry.path, file)) : files;
  const format = formatOfAll(paths, label);
  const noted = (field: Field): Field => notes?.columns.find((each) => each.name === field.name) ?? field;
  const partitions = entry.isFolder ? partitionColumns(files).map(noted) : [];
  const stats = await Promise.all(paths.map((path) => stat(path)));
  const bytes = stats.reduce((sum, { size }) => sum + size, 0);
  const table = {
    name,
    label,
    entry,
    format,
    files,
    bytes,
    primaryKey: [],
    partitionedBy: notes?.partitionedBy ?? partitions.map((each) => each.name),
  };

  if (format === "arrow") {
    if (partitions.length > 0)
      throw new BraidError("UNSUPPORTED", `${label}: Arrow files cannot be in partition folders.`, { dataset: label });
    const { arrowBatches, arrowFields } = await import("./arrow-files.js");
    const fields = await arrowFields(at(paths, 0));
    const load: SourceTable["load"] = async (sink) => {
      for await (const batch of arrowBatches(paths, fields)) await sink(batch);
    };
    return {
      ...table,
      sql: request.host.newTableName(),
      columns: fields.map((each) => plainColumn(each.name, each.type)),
      load,
    };
  }
  const hive = hiveArguments(entry, partitions, label);
  const isDelimited = format === "csv" || format === "tsv";
  const reading =
    notes && files.length === 0
      ? emptyReading(notes)
      : await readings.of(
          JSON.stringify([paths, hive, [...request.textColumns], request.csv, label]),
          stats,
          async () =>
            isDelimited
              ? (await import("./csv/reading.js")).readCsv(
                  { paths, isTabbed: format === "tsv", hive, partitions },
                  request,
                )
              : readFiles(format, paths, hive, request),
        );
  // DuckDB adds partition columns in alphabetical order, and takes folders above the table for partitions too.
  const outside = partitions.length > 0 ? partitionsOn(dirname(join(entry.path, "."))).map(([key]) => key) : [];
  const order = [
    ...(notes?.columns ?? []),
    ...reading.fields.filter((field) => !partitions.some((each) => each.name === field.name)),
    ...partitions,
  ].map((each) => each.name);
  const fields = reading.fields
    .filter((field) => !outside.includes(field.name))
    .toSorted((a, b) => order.indexOf(a.name) - order.indexOf(b.name));
  const columns = fields.map((field) => ({
    ...plainColumn(field.name, field.type),
    exposedType: sameType(noted(field).type, field.type) ? undefined : noted(field).type,
  }));
  return {
    ...table,
    sql: reading.sql,
    columns,
    csv: reading.csv,
    notices: reading.notices,
    rows: reading.rows ?? bytes / (GUESSED_CELL_BYTES * columns.length),
  };
}
