import { at, BraidError, type Field, quoteIdentifier, quoteString, sameName } from "@braid/parser";
import { uniqueNames } from "@braid/planner";
import type { DescribeRequest } from "../../connector.js";
import { pathSql } from "../layout.js";
import type { CsvDialect } from "./dialect.js";
import { inferTypes } from "./inference.js";
import { openSource, type Source, tidied } from "./source.js";
import { GUESSED_ENCODING } from "./text.js";

/** Turns a table's delimited files into a query. DuckDB reads every field as text, and the query converts it. */

export interface CsvReading {
  readonly sql: string;
  readonly fields: readonly Field[];
  readonly csv: CsvDialect;
  readonly rows: number;
  readonly notices: readonly string[];
}

export interface CsvTable {
  readonly paths: readonly string[];
  readonly isTabbed: boolean;
  readonly partitions: readonly Field[];
  /** The arguments with which DuckDB reads those from the paths. */
  readonly hive: readonly string[];
}

const BLANKS = quoteString(" \t\u00a0");

function namesOf({ header }: Source): string[] {
  return uniqueNames(header.map((name, index) => name.replace(/\s+/g, " ").trim() || `column${index}`));
}

/** Files that are laid out alike share one scan. */
function scansOf(sources: readonly Source[], { hive, partitions }: CsvTable): string {
  const scans = new Map<string, { select: string; options: string; paths: string[] }>();
  for (const source of sources) {
    const { delimiter, skippedLines, readable, isTidied } = source;
    const names = namesOf(source);
    const own = names.flatMap((name, index) =>
      partitions.some((each) => sameName(each.name, name)) ? [] : [`braid_${index} AS ${quoteIdentifier(name)}`],
    );
    const select = [...own, ...partitions.map(({ name }) => quoteIdentifier(name))].join(", ");
    const options = [
      `auto_detect = false, header = true, allow_quoted_nulls = false, quote = '"', skip = ${skippedLines}`,
      `delim = ${quoteString(delimiter)}, escape = ${quoteString(isTidied ? '"' : source.escape)}`,
      `columns = {${names.map((_, index) => `braid_${index}: 'VARCHAR'`).join(", ")}}`,
      ...hive,
    ].join(", ");
    const scan = scans.get(select + options) ?? { select, options, paths: [] };
    scan.paths.push(pathSql(readable));
    scans.set(select + options, scan);
  }
  const selects = [...scans.values()].map(
    ({ select, options, paths }) => `SELECT ${select} FROM read_csv([${paths.join(", ")}], ${options})`,
  );
  return `(${selects.join(" UNION ALL BY NAME ")})`;
}

function noticesAbout({ path, encoding, above }: Source, { csv = {} }: DescribeRequest): string[] {
  const title = above.flat().find((cell) => cell.trim() !== "" && !/^sep=/i.test(cell));
  return [
    ...(encoding === GUESSED_ENCODING && !csv.encoding
      ? [`${path} is not UTF-8, so it is read as Windows-1252. For another encoding, set csv.encoding.`]
      : []),
    ...(title !== undefined && csv.skipRows === undefined
      ? [
          `The header of ${path} is taken to be row ${above.length + 1}, below the title "${title.slice(0, 60)}". If it is not, set csv.skipRows.`,
        ]
      : []),
  ];
}

async function readSources(sources: readonly Source[], table: CsvTable, request: DescribeRequest): Promise<CsvReading> {
  const { host, label, textColumns, csv = {} } = request;
  const first = at(sources, 0);
  const from = scansOf(sources, table);
  const partitions = table.partitions.map(({ name }) => name);
  const all = (await host.fields(`FROM ${from}`)).map(({ name }) => name).filter((name) => !partitions.includes(name));
  // A file with a blank after each delimiter has them in its header too.
  const isSpaced = first.header.length > 1 && first.header.slice(1).every((name) => name.startsWith(" "));
  const textOf = (name: string): string => {
    const text = isSpaced ? `nullif(trim(${quoteIdentifier(name)}), '')` : quoteIdentifier(name);
    return csv.nullValue === undefined ? text : `nullif(${text}, ${quoteString(csv.nullValue)})`;
  };
  const trimmed = (name: string): string => `nullif(trim(${textOf(name)}, ${BLANKS}), '')`;
  const isFilled = `coalesce(${all.map(quoteIdentifier).join(", ")}) IS NOT NULL`;
  const counts = ["count(*)", `count(*) FILTER (${isFilled})`, ...all.map((name) => `count(${quoteIdentifier(name)})`)];
  const [total = 0, filled = 0, ...values] = at(await host.rows(`SELECT ${counts.join(", ")} FROM ${from}`), 0).map(
    Number,
  );

  const kept = all.findLastIndex((_, index) => first.header[index]?.trim() !== "" || at(values, index) > 0) + 1;
  const names = all.slice(0, Math.max(1, kept));
  const typed = names.filter((name) => !textColumns.has(name.toLowerCase()));
  const assumed = first.delimiter === ";" ? undefined : ".";
  const inferred = await inferTypes(
    typed.map((name) => ({ name, sql: trimmed(name) })),
    from,
    assumed,
    request,
  );
  const spellings = new Map(typed.map((name, index) => [name, at(inferred, index).spelling]));
  const select = names.map(
    (name) => `${spellings.get(name)?.read(trimmed(name)) ?? textOf(name)} AS ${quoteIdentifier(name)}`,
  );
  const skipped = csv.keepEmptyRows ? 0 : total - filled;
  const sql = `(SELECT ${[...select, ...partitions.map(quoteIdentifier)].join(", ")} FROM ${from}${skipped > 0 ? ` WHERE ${isFilled}` : ""})`;
  return {
    sql,
    fields: await host.fields(`FROM ${sql}`),
    rows: total - skipped,
    csv: { ...first, spellings, blankColumns: all.length - names.length },
    notices: [
      ...sources.flatMap((source) => noticesAbout(source, request)).slice(0, 2),
      ...inferred.flatMap(({ notice }) => notice ?? []),
      ...(skipped > 0
        ? [`${label} has empty rows, ${skipped} in all, which are skipped. To keep them, set csv.keepEmptyRows=true.`]
        : []),
    ],
  };
}

export async function readCsv(table: CsvTable, request: DescribeRequest): Promise<CsvReading> {
  const sources: Source[] = [];
  for (const path of table.paths) {
    request.signal.throwIfAborted();
    const source = await openSource(path, table.isTabbed, request.csv ?? {});
    if (source) sources.push(source);
  }
  if (sources.length === 0) throw new Error(`${table.paths[0]} is empty, so it has no header to name its columns.`);
  try {
    return await readSources(sources, table, request);
  } catch (error) {
    if (!(error instanceof BraidError) || error.code !== "QUERY_FAILED") throw error;
    // DuckDB is strict about the shape of a file. Tidying it either mends that, or names the line at fault.
    const copies: Source[] = [];
    for (const source of sources) copies.push(await tidied(source));
    return readSources(copies, table, request);
  }
}
