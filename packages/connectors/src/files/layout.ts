import { readdir, stat } from "node:fs/promises";
import { extname, join } from "node:path";
import { BraidError, findByName, quoteString } from "@braid/parser";
import { excusing } from "../common/attempts.js";

export type Format = "parquet" | "csv" | "tsv" | "jsonl" | "arrow";

const FORMATS: Readonly<Record<string, Format>> = {
  ...{ ".parquet": "parquet", ".parq": "parquet", ".csv": "csv", ".tsv": "tsv" },
  ...{ ".jsonl": "jsonl", ".ndjson": "jsonl", ".arrow": "arrow", ".arrows": "arrow", ".feather": "arrow" },
};

export function formatOf(fileName: string): Format | undefined {
  return FORMATS[extname(fileName.replace(/(?<=\.(csv|tsv|jsonl))\.gz$/i, "")).toLowerCase()];
}

export function stemOf(fileName: string): string {
  return fileName.replace(/\.\w+(\.gz)?$/i, "");
}

/** DuckDB takes every path as a pattern. */
export function pathSql(path: string): string {
  return quoteString(path.replace(/[*?[]/g, "[$&]"));
}

export function pathListSql(paths: readonly string[]): string {
  return `[${paths.map(pathSql).join(", ")}]`;
}

/** What desktops, editors, object stores and people leave beside data. */
const STRAY_FILE =
  /^(desktop\.ini|(eh)?thumbs\.db|icon\r|(readme|licen[cs]e)(\.(md|txt))?|~\$.*)$|(_\$folder\$|[:\uf03a]zone\.identifier|\.crc|~)$/i;
const STRAY_FOLDER = /^(\$recycle\.bin|system volume information|lost\+found|@eadir)$/i;

export function isSkipped({ name, isFolder }: Omit<Entry, "path">): boolean {
  // Hive and Spark keep their own bookkeeping under such names.
  const isHidden = name.startsWith(".") || (name.startsWith("_") && !(isFolder && name.includes("=")));
  return isHidden || (isFolder ? STRAY_FOLDER : STRAY_FILE).test(name);
}

export interface Entry {
  /** The database's or table's name. */
  readonly name: string;
  readonly path: string;
  readonly isFolder: boolean;
}

export const ifPresent = excusing(
  (error) => error instanceof Error && "code" in error && (error.code === "ENOENT" || error.code === "ENOTDIR"),
);

export async function namesIn(folder: string): Promise<string[]> {
  return (await ifPresent(readdir(folder))) ?? [];
}

export async function entriesOf(folder: string): Promise<Entry[]> {
  const found = (await ifPresent(readdir(folder, { withFileTypes: true }))) ?? [];
  const entries = found.map(async (each) => {
    const path = join(folder, each.name);
    return {
      name: each.name,
      path,
      isFolder: each.isSymbolicLink() ? ((await ifPresent(stat(path)))?.isDirectory() ?? false) : each.isDirectory(),
    };
  });
  return (await Promise.all(entries)).toSorted((a, b) => (a.name < b.name ? -1 : 1));
}

export async function databasesIn(root: string): Promise<Entry[]> {
  const folders = (await entriesOf(root)).filter(({ name, isFolder }) => isFolder && !name.startsWith("."));
  return folders.map((folder) => ({ ...folder, name: folder.name.replace(/\.db$/, "") }));
}

export async function tablesIn(database: string): Promise<Entry[]> {
  const entries = (await entriesOf(database)).filter(
    ({ name, isFolder }) => !name.startsWith(".") && (isFolder || formatOf(name)),
  );
  return entries.map((entry) => (entry.isFolder ? entry : { ...entry, name: stemOf(entry.name) }));
}

export function findEntry(wanted: string, entries: readonly Entry[]): Entry | undefined {
  const entry = findByName(wanted, entries, ({ name }) => name);
  const twins = entries.filter(({ name }) => name === entry?.name);
  if (twins.length > 1)
    throw new BraidError(
      "AMBIGUOUS_NAME",
      `"${wanted}" could be ${twins.map(({ path }) => path).join(" or ")}. Rename one of them.`,
    );
  return entry;
}

/** The data files below a table's folder, relative to it. `inspect` is shown each folder on the way. */
export async function dataFilesIn(
  folder: string,
  inspect?: (folder: string, names: readonly string[]) => Promise<void>,
): Promise<string[]> {
  const entries = await entriesOf(folder);
  await inspect?.(
    folder,
    entries.map(({ name }) => name),
  );
  const nested = entries
    .filter((entry) => !isSkipped(entry))
    .map(async ({ name, path, isFolder }) =>
      isFolder ? (await dataFilesIn(path, inspect)).map((file) => join(name, file)) : [name],
    );
  return (await Promise.all(nested)).flat();
}

/** A name from SQL that is to become one step of a path, and must not become more. */
export function pathSegment(name: string, label: string): string {
  if (name !== "" && !name.startsWith(".") && !/[/\\\p{Cc}]/u.test(name)) return name;
  throw new BraidError(
    "INVALID_QUERY",
    `Cannot create ${label}: a folder's name cannot be empty, start with a dot or hold a slash.`,
    { dataset: label },
  );
}
