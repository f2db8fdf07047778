import { readdir } from "node:fs/promises";
import { OPTION_SPELLINGS, rowsOf, type Session } from "@braid/executor";
import { DATASET_PREFIXES, dottedName, TYPES } from "@braid/parser";
import { FORMATS } from "../formats.js";
import { COMMAND_NAMES } from "./commands.js";
import type { Draft } from "./draft.js";
import { KEYWORDS } from "./keywords.js";

const PATIENCE_MS = 3000;
const PART = String.raw`(?:[\p{L}\p{N}_]+|"[^"]*")`;
const NAME_SO_FAR = new RegExp(String.raw`(?<![\p{L}\p{N}_])((?:${PART}\.)*)([\p{L}\p{N}_]*|"[^"]*)$`, "u");
const TABLE = new RegExp(
  String.raw`(?:\b(?:from|join|into|table)\s|,)\s*(${PART}(?:\.${PART})*)(?=(?:\s+(?:as\s+)?(${PART}))?)`,
  "giu",
);
const BEFORE_TABLE = /(\b(from|join|into|overwrite|table|describe|truncate)|^\s*[\\.]dt?)\s+$/i;

export interface Completions {
  /** Where the text that they replace starts. */
  readonly start: number;
  readonly candidates: readonly string[];
}

function partsOf(dotted: string): string[] {
  return dotted.match(new RegExp(PART, "gu")) ?? [];
}

async function filesLike(typed: string): Promise<string[]> {
  const folder = typed.slice(0, typed.lastIndexOf("/") + 1);
  const entries = await readdir(folder || ".", { withFileTypes: true }).catch(() => []);
  return entries.map((entry) => `${folder}${entry.name}${entry.isDirectory() ? "/" : ""}`);
}

/** Offers what could come next. It asks the systems through SHOW and DESCRIBE, and keeps quiet if they do not answer. */
export class Completer {
  private readonly answers = new Map<string, string[]>();

  constructor(private readonly session: Session) {}

  /** Call after anything that may have changed the tables. */
  forget(): void {
    this.answers.clear();
  }

  async complete({ text, cursor }: Draft): Promise<Completions> {
    const before = text.slice(text.lastIndexOf(";", cursor - 1) + 1, cursor);
    const [typed, all] = await this.choices(before, before + (text.slice(cursor).split(";")[0] ?? ""));
    const fits = (candidate: string): boolean =>
      candidate.replace(/^"/, "").toLowerCase().startsWith(typed.replace(/^"/, "").toLowerCase());
    return { start: cursor - typed.length, candidates: [...new Set(all.filter(fits))] };
  }

  /** What has been typed of the name at the cursor, and what could stand there. */
  private async choices(before: string, statement: string): Promise<readonly [string, readonly string[]]> {
    const [, command = "", argument] = /^\s*([\\.]\S*)(?:\s+(.*))?$/.exec(before) ?? [];
    if (command && argument === undefined) return [command, COMMAND_NAMES.map((name) => command[0] + name)];
    if (/^.(i|read)$/.test(command)) return [argument ?? "", await filesLike(argument ?? "")];
    if (/^.(f|format|mode)$/.test(command)) return [argument ?? "", FORMATS];

    const [whole = "", path = "", typed = ""] = NAME_SO_FAR.exec(before.slice(-500)) ?? [];
    const [parts, lead] = [partsOf(path), before.slice(0, before.length - whole.length)];
    const isDataset = DATASET_PREFIXES.includes(parts[0]?.toUpperCase() ?? "");
    if (isDataset && parts.length < 5) return [typed, await this.nextParts(parts)];
    if (/^\s*(re)?set\s+$/i.test(lead))
      return [isDataset ? [...parts.slice(5), typed].join(".") : whole, OPTION_SPELLINGS];
    if (parts.length > 0) return [typed, await this.columns(statement, parts.at(-1))];
    if (BEFORE_TABLE.test(lead)) return [typed, ["UDC.", ...(await this.ask("SHOW TABLES"))]];
    const keywords = /^[a-z]/.test(typed) ? KEYWORDS.map((word) => word.toLowerCase()) : KEYWORDS;
    return [typed, [...(await this.columns(statement)), ...(typed ? [...keywords, "UDC."] : [])]];
  }

  private async nextParts(parts: readonly string[]): Promise<string[]> {
    const systems = this.session.systems.map((name) => name.split("."));
    const storage = parts[1]?.replaceAll('"', "").toLowerCase();
    const names =
      parts.length === 1
        ? systems.map(([first = ""]) => first)
        : parts.length === 2
          ? systems.flatMap(([first = "", second = ""]) => (first.toLowerCase() === storage ? [second] : []))
          : await this.ask(`SHOW ${parts.length === 3 ? "DATABASES" : "TABLES"} FROM ${parts.join(".")}`);
    return names.map((name) => dottedName([name]) + (parts.length < 4 ? "." : ""));
  }

  /** The columns of the statement's datasets and views, or of the one that goes by `qualifier`. */
  private async columns(statement: string, qualifier?: string): Promise<string[]> {
    const known = (await this.ask("SHOW TABLES")).map((name) => name.toLowerCase());
    const tables = [...statement.matchAll(TABLE)].filter(([, name = "", alias]) => {
      const goesBy = [alias, partsOf(name).at(-1)].some((each) => each?.toLowerCase() === qualifier?.toLowerCase());
      return (partsOf(name).length === 5 || known.includes(name.toLowerCase())) && (qualifier === undefined || goesBy);
    });
    const columns = await Promise.all(tables.map(([, name]) => this.ask(`DESCRIBE ${name}`)));
    return columns.flat().map((name) => dottedName([name]));
  }

  /** The first column of a statement's rows. */
  private async ask(sql: string): Promise<string[]> {
    const known = this.answers.get(sql);
    if (known) return known;
    const names: string[] = [];
    try {
      for await (const { rows, run } of this.session.run(
        sql,
        { signal: AbortSignal.timeout(PATIENCE_MS) },
        () => undefined,
      )) {
        try {
          for await (const batch of rows?.batches() ?? []) names.push(...rowsOf(batch, [TYPES.VARCHAR]).map(String));
        } finally {
          await run.lifetime.end();
        }
      }
    } catch {
      // Running the statement will say what is wrong.
    }
    this.answers.set(sql, names);
    return names;
  }
}
