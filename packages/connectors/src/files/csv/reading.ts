import { at, BraidError, quoteIdentifier, quoteString, TYPES } from "@braid/parser";
import type { DescribeRequest } from "../../common/connector.js";
import { pathListSql } from "../layout.js";
import { asItIs, NO_PATH_COLUMNS, type PathColumns, type Reading, selectSql } from "../reading.js";
import { doubtHeaders } from "./headers.js";
import { inferTypes, trimmed } from "./inference.js";
import { columnNames, openSource, type Source, tidied } from "./source.js";
import { GUESSED_ENCODING } from "./text.js";

/** Turns a table's delimited files into a query. DuckDB reads every field as text, and the query converts it. */

/** Files that are laid out alike share one scan. */
function scansOf(sources: readonly Source[]): (added: PathColumns) => string {
  const scans = new Map<string, { names: string[]; options: string; paths: string[] }>();
  for (const source of sources) {
    const { delimiter, skippedLines, readable, isTidied, hasHeader } = source;
    const names = columnNames(source);
    const options = [
      `auto_detect = false, header = ${hasHeader}, allow_quoted_nulls = false, quote = '"', skip = ${skippedLines}`,
      `delim = ${quoteString(delimiter)}, escape = ${quoteString(isTidied ? '"' : source.escape)}`,
      `columns = {${names.map((_, index) => `braid_${index}: 'VARCHAR'`).join(", ")}}`,
    ].join(", ");
    const key = JSON.stringify([names, options]);
    const scan = scans.get(key) ?? { names, options, paths: [] };
    scan.paths.push(readable);
    scans.set(key, scan);
  }
  return (added) => {
    const selects = [...scans.values()].map(({ names, options, paths }) =>
      selectSql(
        [...names.map((name, index) => ({ name, sql: `braid_${index}` })), ...added.columns],
        `read_csv(${[pathListSql(paths), options, ...added.arguments].join(", ")})`,
      ),
    );
    return `(${selects.join(" UNION ALL BY NAME ")})`;
  };
}

/** The columns of all the files, each as the first to have it spells it. */
function namesIn(sources: readonly Source[]): string[] {
  const names = new Map<string, string>();
  for (const name of sources.flatMap(columnNames))
    if (!names.has(name.toLowerCase())) names.set(name.toLowerCase(), name);
  return [...names.values()];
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

async function readSources(
  sources: readonly Source[],
  doubts: readonly string[],
  request: DescribeRequest,
): Promise<Reading> {
  const { label, textColumns, csv = {} } = request;
  const first = at(sources, 0);
  const scans = scansOf(sources);
  const all = namesIn(sources);
  // A file with a blank after each delimiter has them in its header too.
  const isSpaced = first.header.length > 1 && first.header.slice(1).every((name) => name.startsWith(" "));
  const textOf = (field: string): string => {
    const text = isSpaced ? `nullif(trim(${field}), '')` : field;
    return csv.nullValue === undefined ? text : `nullif(${text}, ${quoteString(csv.nullValue)})`;
  };
  const anyField = `coalesce(${all.map(quoteIdentifier).join(", ")})`;
  const named = all.findLastIndex((_, index) => first.header[index]?.trim() !== "") + 1;
  const typed = all.filter((name) => !textColumns.has(name.toLowerCase()));
  const { inferred, counts } = await inferTypes(
    typed.map((name) => ({ name, sql: textOf(quoteIdentifier(name)) })),
    ["''", anyField, ...all.slice(named).map(quoteIdentifier)],
    scans(NO_PATH_COLUMNS),
    first.delimiter === ";" ? undefined : ".",
    request,
  );
  const [total = 0, filled = 0, ...unnamed] = counts;
  const names = all.slice(0, Math.max(1, named + unnamed.findLastIndex((count) => count > 0) + 1));
  const types = new Map(typed.map((name, index) => [name, at(inferred, index)]));
  const spellings = new Map([...types].map(([name, { spelling }]) => [name, spelling]));
  const cellValue = (name: string, field: string): string => {
    const { spelling, isPadded } = types.get(name) ?? {};
    return spelling?.read(isPadded ? trimmed(textOf(field)) : textOf(field)) ?? textOf(field);
  };
  const columns = names.map((name) => ({ name, sql: cellValue(name, quoteIdentifier(name)) }));
  const skipped = csv.keepEmptyRows ? 0 : total - filled;
  const where = skipped > 0 ? ` WHERE ${anyField} IS NOT NULL` : "";
  return {
    sql: (added) => `(${selectSql([...columns, ...added.columns.map(asItIs)], scans(added))}${where})`,
    fields: names.map((name) => ({ name, type: spellings.get(name)?.type ?? TYPES.VARCHAR })),
    rows: total - skipped,
    csv: { ...first, spellings, cellValue },
    notices: [
      ...doubts,
      ...sources.flatMap((source) => noticesAbout(source, request)).slice(0, 2),
      ...inferred.flatMap(({ notice }) => notice ?? []),
      ...(skipped > 0
        ? [`${label} has empty rows, ${skipped} in all, which are skipped. To keep them, set csv.keepEmptyRows=true.`]
        : []),
    ],
  };
}

export async function readCsv(paths: readonly string[], isTabbed: boolean, request: DescribeRequest): Promise<Reading> {
  const sources: Source[] = [];
  for (const path of paths) {
    request.signal.throwIfAborted();
    const source = await openSource(path, isTabbed, request.csv ?? {});
    if (source) sources.push(source);
  }
  if (sources.length === 0) throw new Error(`${paths[0]} is empty, so it has no header to name its columns.`);
  const doubts = request.csv?.header === undefined ? doubtHeaders(sources) : [];
  try {
    return await readSources(sources, doubts, request);
  } catch (error) {
    if (!(error instanceof BraidError) || error.code !== "QUERY_FAILED") throw error;
    // DuckDB is strict about the shape of a file. Tidying it either mends that, or names the line at fault.
    const copies: Source[] = [];
    for (const source of sources) copies.push(await tidied(source));
    return readSources(copies, doubts, request);
  }
}
