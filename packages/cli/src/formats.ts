import { basename } from "node:path";

export const FORMATS = ["table", "csv", "tsv", "json", "jsonl", "arrow", "feather", "parquet"] as const;
export type Format = (typeof FORMATS)[number];

export const BINARY_FORMATS: readonly Format[] = ["arrow", "feather", "parquet"];
/** A file in one of these formats holds one result, so a script's last is the one that is written. */
export const SINGLE_RESULT_FORMATS: readonly Format[] = ["json", ...BINARY_FORMATS];

const BY_EXTENSION = new Map<string, Format>([
  ...FORMATS.map((format) => [format, format] as const),
  ...["", "txt", "text", "log", "out"].map((extension) => [extension, "table"] as const),
  ["tab", "tsv"],
  ["ndjson", "jsonl"],
  ["arrows", "arrow"],
  ["ipc", "feather"],
  ["parq", "parquet"],
  ["pq", "parquet"],
]);

/** Whoever opens a file with one of these expects data, and would get a drawing of a table. */
const OTHER_DATA_EXTENSION =
  /^(xls[xmb]?|ods|numbers|orc|avro|xml|html?|ya?ml|toml|psv|ssv|dat|sql|db|sqlite3?|duckdb|dbf|mdb|accdb|h(df)?5|pkl|pickle|np[yz]|rds|rdata|sav|dta|sas7bdat|geojson|json5|ldjson|jsonlines|bson|msgpack|pdf|docx?|zip|zstd?|bz2|xz|lz4|br|snappy|7z|tar|tgz|gzip)$/;

export function isGzipped(path: string): boolean {
  return /\.gz$/i.test(path);
}

/** What the name of an output file says of its format. `format` is undefined if Braid writes none of that name. */
export function formatNamedBy(path: string): { format: Format | undefined; extension: string; isData: boolean } {
  const name = basename(path).toLowerCase().replace(/\.gz$/, "");
  const extension = /.\.([^.]+)$/.exec(name)?.[1] ?? "";
  return { format: BY_EXTENSION.get(extension), extension, isData: OTHER_DATA_EXTENSION.test(extension) };
}
