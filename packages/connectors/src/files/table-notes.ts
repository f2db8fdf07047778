import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { BraidError, decimalType, type Field, MAX_DECIMAL_PRECISION, type SqlType, TYPES } from "@braid/parser";
import { withStandIns } from "../columns/batch.js";
import { ifPresent } from "./layout.js";

export const NOTES_FILE = "_braid_table.json";
const FORMAT_VERSION = 1;

/** What Parquet files cannot say about their table. A table that needs none has no such file. */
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

export async function readNotes(folder: string): Promise<TableNotes | undefined> {
  const path = join(folder, NOTES_FILE);
  const text = await ifPresent(readFile(path, "utf8"));
  const notes =
    text === undefined ? undefined : (JSON.parse(text, checkedMember) as TableNotes & { formatVersion: number });
  if (notes && notes.formatVersion !== FORMAT_VERSION)
    throw new BraidError("UNSUPPORTED", `${path} was written by a newer version of Braid.`);
  return notes;
}

export function writeNotes(folder: string, notes: TableNotes): Promise<void> {
  return writeFile(
    join(folder, NOTES_FILE),
    `${JSON.stringify({ formatVersion: FORMAT_VERSION, ...notes }, withoutOtherTypes)}\n`,
  );
}
