import { stat } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, resolve, sep } from "node:path";
import { at, BraidError, quoteString } from "@braid/parser";
import { plainColumn } from "@braid/planner";
import type { DescribeRequest, SourceTable } from "../common/connector.js";
import { describeFiles } from "./describe.js";
import { plainFilesIn, refuseOwnedAbove, unreadFormat } from "./foreign.js";
import { partitionsOf } from "./hive-partitions.js";
import { formatOf, ifPresent, isSkipped } from "./layout.js";

/** Tables that a query names by a path or a pattern. */

const WILDCARD = /[*?[]/;
/** Formats that only DuckDB's own reader knows. */
const DUCKDB_READS = /\.((json|ndjson)(\.gz)?|(csv|tsv|jsonl?|ndjson)\.zst|db|ddb|duckdb)$/i;

/** A wildcard passes over what a table's folder would skip, except a data file whose name starts with an underscore. */
function isMeant(file: string, pattern: string): boolean {
  const spelled = pattern.split(sep);
  return file.split(sep).every((step, index, { length }) => {
    const isFolder = index < length - 1;
    const name = !isFolder && formatOf(step) ? step.replace(/^_+/, "") : step;
    return spelled.includes(step) || !isSkipped({ name, isFolder });
  });
}

async function filesMatching(pattern: string, { host, label }: DescribeRequest): Promise<string[]> {
  const found = (await host.rows(`FROM glob(${quoteString(pattern)})`)).map(([file]) => String(file));
  await refuseOwnedAbove(
    found.map((file) => dirname(resolve(file))),
    label,
  );
  return found.filter((file) => isMeant(file, pattern));
}

async function asDuckDbReads(path: string, { host, label }: DescribeRequest): Promise<Omit<SourceTable, "name">> {
  const sql = `(FROM ${quoteString(path)})`;
  const columns = (await host.fields(`FROM ${sql}`)).map(({ name, type }) => plainColumn(name, type));
  const notices = /db$/i.test(path)
    ? []
    : [`DuckDB's own reader takes ${label}, so its types are guessed from its first rows.`];
  return { label, sql, columns, primaryKey: [], notices };
}

/** A relative path starts at the working directory, and its `key=value` folders are columns, both as in DuckDB. */
export async function describePath(given: string, request: DescribeRequest): Promise<SourceTable> {
  const { label } = request;
  const path = given.replace(/^~(?=\/)/, homedir());
  const name = { database: "", table: path };
  const stats = await ifPresent(stat(path));
  await refuseOwnedAbove([resolve(path)], label);
  let table: SourceTable | undefined;
  if (stats?.isDirectory()) {
    const entry = { name: basename(path), path: resolve(path), isFolder: true };
    table = await describeFiles(name, entry, await plainFilesIn(entry.path, label), request);
  } else {
    const files = stats ? [path] : WILDCARD.test(path) ? await filesMatching(path, request) : [];
    if (files.length > 0 && DUCKDB_READS.test(path)) return { name, ...(await asDuckDbReads(path, request)) };
    if (stats && !formatOf(path)) throw unreadFormat(path, label);
    const keys = new Set(files.map((file) => JSON.stringify(partitionsOf(file).map(({ key }) => key))));
    const isPartitioned = keys.size === 1 && partitionsOf(at(files, 0)).length > 0;
    const entry = { name: basename(path), path: isAbsolute(path) ? sep : resolve(), isFolder: isPartitioned };
    table = await describeFiles(name, entry, isPartitioned ? files : files.map((file) => resolve(file)), request);
  }
  if (table) return table;
  throw new BraidError("UNKNOWN_DATASET", `No files found that match ${label}.`, { dataset: label });
}
