import { at, type Field, isNested, quoteString, typeSql } from "@braid/parser";
import { headOf } from "../csv/text.js";
import type { FileTable } from "../describe.js";
import { jsonObject, jsonValue } from "../json-text.js";
import { openJsonFile } from "../jsonl/survey.js";
import { isStored } from "./target-columns.js";
import type { Cell, TextFormat, TextSyntax } from "./text.js";

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\],:]/g;

interface Member {
  readonly key: string;
  /** Where its value is spelled. */
  readonly start: number;
  readonly end: number;
}

/** The members of a line's object, which the reader has found to be well formed. Parsing it would round its numbers. */
function membersOf(line: string): Member[] {
  const members: Member[] = [];
  let [depth, key, start] = [0, "", -1];
  for (const { 0: token, index } of line.matchAll(TOKEN)) {
    if (depth === 1 && start < 0) {
      if (token === ":") start = index + 1;
      else if (token.startsWith('"')) key = JSON.parse(token) as string;
    } else if (depth === 1 && (token === "," || token === "}")) {
      const value = line.slice(start, index);
      members.push({ key, start: index - value.trimStart().length, end: start + value.trimEnd().length });
      start = -1;
    }
    if (token === "{" || token === "[") depth++;
    else if (token === "}" || token === "]") depth--;
  }
  return members;
}

function withMember(line: string, key: string, json: Cell): string {
  const members = membersOf(line);
  const own = members.filter((member) => member.key === key);
  if (own.length > 0)
    return own.reduceRight((text, { start, end }) => text.slice(0, start) + json + text.slice(end), line);
  if (json === "null") return line;
  const end = members.at(-1)?.end ?? line.indexOf("{") + 1;
  return `${line.slice(0, end)}${members.length > 0 ? "," : ""}${JSON.stringify(key)}:${json}${line.slice(end)}`;
}

export async function jsonLinesFormat(table: FileTable, paths: readonly string[]): Promise<TextFormat> {
  const model = at(paths, 0);
  const keyOf = (column: string): string => table.storedNames?.get(column) ?? column;
  const { text: head } = await headOf(model, (await openJsonFile(model)).encoding);
  if (!/^\s*(null\s+)*(\{|$)/.test(head))
    throw new Error("its lines are not JSON objects, and Braid writes only those.");
  const newLine = /\r?\n/.exec(head)?.[0] ?? "\n";
  const syntax: Omit<TextSyntax, "encoding"> = {
    newLine,
    headRecords: 0,
    recordEnd: (text, from) => text.indexOf("\n", from) + 1 || text.length,
    reader: (columns) => (line) => {
      const members = membersOf(line);
      return columns.map((column) => {
        const member = members.find(({ key }) => key === keyOf(column));
        const json = member ? line.slice(member.start, member.end) : "null";
        return json === "null" || json.startsWith('"') ? (JSON.parse(json) as Cell) : json;
      });
    },
    editor: (columns) => (line, cells) =>
      columns.reduce((text, column, index) => withMember(text, keyOf(column), cells[index] ?? null), line),
  };
  return {
    extension: /\.ndjson(\.gz)?$/i.test(model) ? "ndjson" : "jsonl",
    model,
    copyOptions: `FORMAT csv, HEADER false, new_line ${quoteString(newLine)}, quote '', escape ''`,
    select: (given) => {
      const stored = table.columns.filter(({ name }) => isStored(table, name));
      const members = stored.flatMap(({ name }) => {
        const value = given(name);
        return value ? [{ name: keyOf(name), type: value.type, value: value.name }] : [];
      });
      return [
        `${
          members.length > 0
            ? jsonObject(
                members,
                members.map(({ value }) => value),
              )
            : "'{}'"
        } AS line`,
      ];
    },
    syntaxOf: async (path) => ({ ...syntax, encoding: (await openJsonFile(path)).encoding }),
    valueOf: ({ type }: Field, text) =>
      `TRY_CAST(${isNested(type) ? `TRY_CAST(${text} AS JSON)` : text} AS ${typeSql(type)})`,
    textOf: ({ type }, value) => jsonValue(value, type),
  };
}
