import { type Field, quoteString } from "@braid/parser";
import type { CsvOptions } from "../../common/connector.js";
import { columnNames, openSource, type Source } from "../csv/source.js";
import type { CsvDialect } from "../csv-dialect.js";
import type { FileTable } from "../describe.js";
import { castTo } from "./sql.js";
import { isStored } from "./target-columns.js";
import type { Cell, TextFormat, TextSyntax } from "./text.js";

function literally(text: string): string {
  return text.replace(/[^\w\s]/g, "\\$&");
}

function syntaxOf(source: Source): TextSyntax {
  const { delimiter, escape: escaping, path } = source;
  const names = columnNames(source);
  // A quote that is never closed runs to the end of the text, so that the rest of it is waited for.
  const inside = escaping === '"' ? '[^"]*(?:""[^"]*)*' : '[^"\\\\]*(?:\\\\[^]?[^"\\\\]*)*';
  const cell = new RegExp(`(?: *"${inside}(?:"|$))?[^${literally(delimiter)}\\r\\n]*`, "y");
  const quoted = new RegExp(`^ *"(${inside})" *$`);
  const special = escaping === '"' ? /"/g : /["\\]/g;
  const escaped = escaping === '"' ? /"(")/g : /\\(["\\])/g;

  const cellsAt = (text: string, from: number): { cells: string[]; end: number } => {
    const cells: string[] = [];
    for (let next = from; ; next = cell.lastIndex + delimiter.length) {
      cell.lastIndex = next;
      cells.push(cell.exec(text)?.[0] ?? "");
      if (!text.startsWith(delimiter, cell.lastIndex)) return { cells, end: cell.lastIndex };
    }
  };
  const textIn = (spelled = ""): Cell => quoted.exec(spelled)?.[1]?.replace(escaped, "$1") ?? (spelled || null);
  const spell = (text: Cell, old = ""): string => {
    if (text === null) return "";
    const needsQuotes = quoted.test(old) || /^$|["\r\n]/.test(text) || text.includes(delimiter);
    return needsQuotes ? `"${text.replace(special, (found) => escaping + found)}"` : text;
  };
  return {
    ...source,
    headRecords: source.above.length + (source.hasHeader ? 1 : 0),
    recordEnd: (text, from) => {
      const { end } = cellsAt(text, from);
      return Math.min(text.length, end + (text.startsWith("\r\n", end) ? 2 : 1));
    },
    reader: (columns) => {
      const places = columns.map((name) => names.indexOf(name));
      return (record) => {
        const { cells } = cellsAt(record, 0);
        return places.map((place) => textIn(cells[place]));
      };
    },
    editor: (columns) => {
      const places = columns.map((name) => names.indexOf(name));
      if (places.includes(-1)) throw new Error(`${path} has no column ${columns[places.indexOf(-1)]} to set.`);
      return (record, texts) => {
        const { cells, end } = cellsAt(record, 0);
        for (const [index, place] of places.entries()) cells[place] = spell(texts[index] ?? null, cells[place]);
        return cells.join(delimiter) + record.slice(end);
      };
    },
  };
}

export async function csvFormat(
  table: FileTable & { readonly csv: CsvDialect },
  paths: readonly string[],
  filled: readonly Field[],
  options: CsvOptions,
): Promise<TextFormat> {
  const open = (path: string): Promise<Source | undefined> => openSource(path, table.format === "tsv", options);
  const needed = filled.filter(({ name }) => isStored(table, name));
  let model: Source | undefined;
  for (const path of paths) {
    const source = await open(path);
    const names = source ? columnNames(source) : [];
    if (needed.every(({ name }) => names.includes(name))) model = source;
    if (model) break;
  }
  if (!model)
    throw new Error("none of its files has all of the written columns, so a new one has no header to follow.");
  const { delimiter, escape: escaping, newLine } = model;
  const names = columnNames(model);
  const textOf = ({ name }: Field, value: string): string => table.csv.spellings.get(name)?.write?.(value) ?? value;
  return {
    extension: table.format,
    model: model.path,
    copyOptions: `FORMAT csv, HEADER false, new_line ${quoteString(newLine)}, delim ${quoteString(delimiter)}, quote '"', escape ${quoteString(escaping)}`,
    select: (given) =>
      names.map((name, index) => {
        const value = given(name);
        return `${value ? textOf({ ...value, name }, value.name) : "NULL"} AS f${index}`;
      }),
    syntaxOf: async (path) => syntaxOf((await open(path)) ?? { ...model, path }),
    valueOf: (column, text) => castTo(column, table.csv.cellValue(column.name, text)),
    textOf,
  };
}
