import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isShareable } from "@braid/executor";
import { messageOf, parseScript } from "@braid/parser";
import { report } from "../report.js";

const MOST_ENTRIES = 2000;
const URL_WITH_LOGON = /:\/\/[^\s@]*:\S*@/;
const SECRET_WORD = String.raw`(pass(w(or)?d|phrase)|pwd|secret|token|logdata|(access|api|account)_?key)\w*`;
/** What can stand between such a word and its value: blanks, comments, brackets, and the escapes of SQL within a string. */
const GAP = String.raw`(\s|[(\\]|--.*\n|/\*[^*]*\*+([^/*][^*]*\*+)*/)*`;
const NAMED_SECRET = new RegExp(`${SECRET_WORD}(['"\`]?${GAP}[=:]|${GAP}((u&|[enx]|_\\w+)?['"]|\\$))`, "i");
const SECRET_CLAUSE = /\bidentified\s+(by|with|via)\b|\bcreate\s+(\w+\s+){0,3}secret\b|\.logon\b/i;

/** Errs on the side of leaving an entry out. */
export function mayHoldSecret(entry: string): boolean {
  if (URL_WITH_LOGON.test(entry) || NAMED_SECRET.test(entry) || SECRET_CLAUSE.test(entry)) return true;
  try {
    return parseScript(entry).some(
      (statement) =>
        (statement.kind === "set" && !isShareable(statement.key)) ||
        (statement.kind === "register" && Object.keys(statement.properties).some((key) => /pass|init/i.test(key))) ||
        (statement.kind === "query" &&
          /\bset\s+\S+\s*(=|to\b)/i.test(entry.slice(statement.query.position.offset).split(";")[0] ?? "")),
    );
  } catch {
    return /\b(set|tblproperties)\b/i.test(entry);
  }
}

function entryIn(line: string): string[] {
  try {
    const entry: unknown = JSON.parse(line);
    return typeof entry === "string" ? [entry] : [];
  } catch {
    return [];
  }
}

/** What has been entered, oldest first. Its file has one JSON string a line, and only its owner can read it. */
export class History {
  entries: string[] = [];
  private path: string | undefined;

  constructor(private readonly home: string) {
    this.path = join(home, "history.jsonl");
    this.onFile((path) => {
      const all = existsSync(path) ? readFileSync(path, "utf8").split("\n").flatMap(entryIn) : [];
      this.entries = all.slice(-MOST_ENTRIES);
      if (all.length > 2 * MOST_ENTRIES)
        writeFileSync(path, this.entries.map((entry) => `${JSON.stringify(entry)}\n`).join(""));
    });
  }

  /** An entry that may hold a secret can be recalled in this session only. */
  add(entry: string): void {
    if (entry === this.entries.at(-1)) return;
    this.entries.push(entry);
    if (mayHoldSecret(entry)) return;
    this.onFile((path) => {
      mkdirSync(this.home, { recursive: true, mode: 0o700 });
      appendFileSync(path, `${JSON.stringify(entry)}\n`, { mode: 0o600 });
    });
  }

  private onFile(work: (path: string) => void): void {
    try {
      if (this.path) work(this.path);
    } catch (error) {
      report(`Notice: History is not saved: ${messageOf(error)}`);
      this.path = undefined;
    }
  }
}
