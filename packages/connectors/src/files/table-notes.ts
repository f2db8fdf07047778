import { readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import {
  BraidError,
  decimalType,
  type Field,
  MAX_DECIMAL_PRECISION,
  type SqlType,
  sameType,
  TYPES,
} from "@braid/parser";
import { withStandIns } from "../columns/batch.js";
import type { Host } from "../common/connector.js";
import { partitionValuesOf } from "./hive-partitions.js";
import { ifPresent, pathSql } from "./layout.js";

/** Notes are in the footers of a table's Parquet files where they can be, since Polars reads no folder that holds another file. */
export const NOTES_KEY = "braid:table";
export const NOTES_FILE = "_braid_table.json";
const OWN_PART = /^part-[\da-z]+-[\da-f]{16}-.*\.parquet$/;
const FORMAT_VERSION = 1;

/** What Parquet files cannot say about their table. */
export interface TableNotes {
  readonly columns: readonly Field[];
  readonly partitionedBy: readonly string[];
}

/** The type that holds a column in Parquet, chosen so that no digit is lost and Spark can read it. */
export function parquetType(type: SqlType): SqlType {
  return withStandIns(type, ({ id }) => {
    if (id === "HUGEINT") return decimalType(MAX_DECIMAL_PRECISION, 0);
    if (id === "TIMESTAMP_S" || id === "TIMESTAMP_MS") return TYPES.TIMESTAMP;
    return ["INTERVAL", "TIME", "UUID", "OTHER"].includes(id) ? TYPES.VARCHAR : undefined;
  });
}

/** DuckDB's spelling of an exotic type is SQL, which must not be taken from a file. */
function withoutOtherTypes(_: string, value: unknown): unknown {
  return (value as Partial<SqlType> | null)?.id === "OTHER" ? TYPES.VARCHAR : value;
}

function checkedMember(key: string, value: unknown): unknown {
  const isNumber = key === "precision" || key === "scale" || key === "size";
  if ((key === "id" && !/^[A-Z_]+$/.test(String(value))) || (isNumber && !Number.isInteger(value)))
    throw new Error(`${key} is not valid`);
  return withoutOtherTypes(key, value);
}

function parseNotes(text: string, path: string): TableNotes {
  const notes = JSON.parse(text, checkedMember) as TableNotes & { formatVersion: number };
  if (notes.formatVersion === FORMAT_VERSION) return notes;
  throw new BraidError("UNSUPPORTED", `${path} was written by a newer version of Braid.`);
}

/** Undefined for a table whose files say everything: no partitions, and no type that Parquet lacks. */
export function notesText(columns: readonly Field[], partitionedBy: readonly string[]): string | undefined {
  if (partitionedBy.length === 0 && columns.every(({ type }) => sameType(type, parquetType(type)))) return undefined;
  const notes = {
    formatVersion: FORMAT_VERSION,
    columns: columns.map(({ name, type }) => ({ name, type })),
    partitionedBy,
  };
  return `${JSON.stringify(notes, withoutOtherTypes)}\n`;
}

/** Other tools copy a footer into files with other columns or folders, so only a file under Braid's own name is believed. */
export async function notesInFooter(
  folder: string,
  files: readonly string[],
  host: Host,
): Promise<TableNotes | undefined> {
  const file = files.find((each) => OWN_PART.test(basename(each)));
  if (file === undefined) return undefined;
  const path = join(folder, file);
  const [[text] = []] = await host.rows(
    `SELECT decode(value) FROM parquet_kv_metadata(${pathSql(path)}) WHERE key = '${NOTES_KEY}'`,
  );
  const notes = typeof text === "string" ? parseNotes(text, path) : undefined;
  return notes?.partitionedBy.join() === [...partitionValuesOf(file).keys()].join() ? notes : undefined;
}

export async function readNotes(folder: string, files: readonly string[], host: Host): Promise<TableNotes | undefined> {
  const path = join(folder, NOTES_FILE);
  const text = await ifPresent(readFile(path, "utf8"));
  return text === undefined ? notesInFooter(folder, files, host) : parseNotes(text, path);
}
