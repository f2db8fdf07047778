import { at, type Field, quoteIdentifier, quoteString, sameType } from "@braid/parser";
import type { Host } from "../../common/connector.js";
import type { FileTable } from "../describe.js";
import { pathListSql, pathSql } from "../layout.js";
import { type DeclaredColumn, declaredColumns } from "../parquet/schemas.js";
import { NOTES_KEY, notesText, parquetType } from "../table-notes.js";
import type { Contents, FormatWriter } from "./format-writer.js";
import { castTo, copying, edited, keysAmong } from "./sql.js";

/** Spark's older timestamps. Readers of those take today's as well. */
const INT96 = /\bint96\b/g;
const MILLISECONDS = "timestamp[millis]";

function scan(paths: readonly string[]): string {
  return `read_parquet(${pathListSql(paths)}, hive_partitioning = false, union_by_name = true)`;
}

function cannotKeep(name: string, reason: string): Error {
  return new Error(
    `its column ${name} ${reason}. Nothing was written. To give up the files' types, make the table anew with CREATE OR REPLACE.`,
  );
}

function otherType({ name, type }: DeclaredColumn, written: string | undefined): Error {
  return cannotKeep(name, `is stored as ${type}, and Braid would write ${written ?? "it under another name"}`);
}

/** DuckDB reads milliseconds as a TIMESTAMP, and writes them only from a type of their own. */
function withUnit(field: Field, declared: readonly DeclaredColumn[]): Field {
  const own = declared.filter(({ name }) => name === field.name);
  return own.length > 0 && own.every(({ type }) => type === MILLISECONDS)
    ? { ...field, type: { id: "TIMESTAMP_MS" } }
    : field;
}

function exactly(field: Field, value: string | undefined): string {
  const stored = castTo(field, value);
  if (field.type.id !== "TIMESTAMP_MS" || value === undefined) return stored;
  const message = quoteString(`its column ${field.name} keeps milliseconds, and cannot hold `);
  return `CASE WHEN microsecond(${value}) % 1000 <> 0 THEN error(${message} || ${value}) ELSE ${stored} END`;
}

/** The options with which COPY gives a file the codec and the metadata of `model`, such as pandas' index and Arrow's time zones. */
async function optionsLike(model: string, host: Host): Promise<string> {
  const path = pathSql(model);
  const pairs = await host.rows(`SELECT decode(key), hex(value) FROM parquet_kv_metadata(${path})`);
  if (pairs.some(([key]) => key === "geo")) throw new Error("it is GeoParquet, whose bounds Braid cannot keep true");
  const [[codec] = []] = await host.rows(`SELECT compression FROM parquet_metadata(${path}) LIMIT 1`);
  const metadata = pairs.map(([key, value]) => `${quoteString(String(key))}: from_hex('${value ?? ""}')`);
  return [
    "FORMAT parquet",
    ...(/^(UNCOMPRESSED|SNAPPY|GZIP|ZSTD|BROTLI|LZ4_RAW)$/.test(String(codec)) ? [`COMPRESSION '${codec}'`] : []),
    ...(metadata.length > 0 ? [`KV_METADATA {${metadata.join(", ")}}`] : []),
  ].join(", ");
}

class ParquetWriter implements FormatWriter {
  readonly extension = "parquet";
  readonly save: FormatWriter["save"];

  constructor(
    private readonly host: Host,
    /** The files' columns, which for a table with no files yet are those that it is to have. */
    private readonly fields: readonly Field[],
    private readonly declared: readonly DeclaredColumn[] = [],
    options = "FORMAT parquet",
  ) {
    this.save = copying(host, options, this.extension);
  }

  select(given: (column: string) => Field | undefined): string[] {
    return this.fields.map((field) => `${exactly(field, given(field.name)?.name)} AS ${quoteIdentifier(field.name)}`);
  }

  /** A file beside the old ones must agree with them, or other readers of the folder fail. */
  async adopt(parts: readonly string[]): Promise<void> {
    if (this.declared.length === 0 || parts.length === 0) return;
    const written = await declaredColumns([at(parts, 0)], this.host);
    for (const column of this.declared) {
      const type = written.find(({ name }) => name === column.name)?.type;
      const alike = this.declared.filter(({ name }) => name === column.name);
      if (!alike.some((each) => each.type.replace(INT96, "timestamp[micros]") === type)) throw otherType(column, type);
    }
  }

  async keysOf(path: string, keys: readonly Field[]): Promise<string> {
    return keysAmong(scan([path]), await this.host.fields(`FROM ${scan([path])}`), keys);
  }

  async rewrite(original: string, target: string, { keepsRows, edits, parts }: Contents): Promise<void> {
    const { host } = this;
    const declared = await declaredColumns([original], host);
    const source = scan([original]);
    const own = await host.fields(`FROM ${source}`);
    const isSet = (field: Field): boolean => edits?.columns.some(({ name }) => name === field.name) ?? false;
    const common = (field: Field): Field => this.fields.find(({ name }) => name === field.name) ?? field;
    const narrower = own.find((field) => isSet(field) && !sameType(withUnit(field, declared).type, common(field).type));
    if (narrower) throw cannotKeep(narrower.name, `has another type in ${original} than in the other files`);
    const added = this.fields.filter((field) => isSet(field) && !own.some(({ name }) => name === field.name));
    const fields = [...own.map((field) => withUnit(field, declared)), ...added];
    const rows = [
      ...(keepsRows ? [edits ? edited(source, own, edits, added) : `FROM ${source}`] : []),
      ...(parts.length > 0 ? [`FROM ${scan(parts)}`] : []),
    ];
    const select = fields.map((field, index) => `${exactly(field, `#${index + 1}`)} AS ${quoteIdentifier(field.name)}`);
    const query = `SELECT ${select.join(", ")} FROM ((${rows.join(") UNION ALL (")}))`;
    await copying(host, await optionsLike(original, host), this.extension)(query, target);
    if (!keepsRows) return this.adopt([target]);
    const written = await declaredColumns([target], host);
    for (const column of declared) {
      const now = written.find(({ name }) => name === column.name);
      if (now?.type !== column.type) throw otherType(column, now?.type);
      if (now.constraints !== column.constraints)
        throw cannotKeep(column.name, "is required or has a field id, which the rewritten rows would lose");
    }
  }
}

export function newParquetWriter(
  columns: readonly Field[],
  partitionedBy: readonly string[],
  host: Host,
): FormatWriter {
  const stored = columns.filter(({ name }) => !partitionedBy.includes(name));
  const notes = notesText(columns, partitionedBy);
  return new ParquetWriter(
    host,
    stored.map(({ name, type }) => ({ name, type: parquetType(type) })),
    [],
    notes && `FORMAT parquet, KV_METADATA {'${NOTES_KEY}': encode(${quoteString(notes)})}`,
  );
}

export async function parquetWriter(
  table: FileTable,
  paths: readonly string[],
  filled: readonly Field[],
  host: Host,
): Promise<FormatWriter> {
  if (paths.length === 0) return newParquetWriter(table.columns, table.partitionedBy, host);
  const fields = await host.fields(`FROM ${scan(paths)}`);
  for (const { name, type } of fields) {
    const column = table.columns.find((each) => each.name === name);
    if (
      column &&
      (!sameType(column.type, type) || table.converted?.includes(name)) &&
      filled.some((each) => each.name === name)
    )
      throw cannotKeep(name, "is stored as another type than it is read as");
  }
  const declared = await declaredColumns(paths, host);
  const model = at(paths, paths.length - 1);
  // A file's metadata describes its own columns, and no others.
  const isTypical = (await host.fields(`FROM ${scan([model])}`)).length === fields.length;
  const typed = fields.map((field) => withUnit(field, declared));
  return new ParquetWriter(host, typed, declared, isTypical ? await optionsLike(model, host) : undefined);
}
