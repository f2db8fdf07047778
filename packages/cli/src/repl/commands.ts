import { homedir } from "node:os";
import { didYouMean } from "@braid/parser";
import { BINARY_FORMATS, FORMATS, type Format } from "../formats.js";
import type { Look } from "../output.js";
import { report } from "../report.js";
import { readScriptFile } from "../script-file.js";

/** What the commands change. */
export type Preferences = { -readonly [Key in keyof Look]: Look[Key] } & { showsTime: boolean; isLeaving: boolean };

interface Command {
  /** As in psql, then as in DuckDB's shell. */
  readonly names: readonly string[];
  readonly takes?: string;
  readonly help: string;
  /** Returns any SQL that it stands for. */
  run(argument: string, preferences: Preferences): Promise<string> | string | undefined;
}

const KEYS = `End a statement with ; and press Enter.

  Tab               complete a keyword, option, system, dataset or column
  Up, Down          move between lines, and then through the history
  Ctrl-R            search the history
  Alt-Enter         add a line to a finished statement
  Ctrl-C            cancel the statement that is running or being typed
  Ctrl-D            leave`;

function toggled(argument: string, current: boolean, what: string): boolean {
  if (!/^(on|off|)$/i.test(argument)) throw new Error(`${what} can be on or off.`);
  const isOn = argument ? /on/i.test(argument) : !current;
  report(`${what} is ${isOn ? "on" : "off"}.`);
  return isOn;
}

function formatNamed(name: string): Format {
  const textual = FORMATS.filter((format) => !BINARY_FORMATS.includes(format));
  const format = textual.find((each) => each === name.toLowerCase());
  if (format) return format;
  throw new Error(`The format can be ${textual.join(", ")}.`);
}

/** A command that changes or shows something, and runs no SQL. */
function local(act: (argument: string, preferences: Preferences) => unknown): Command["run"] {
  return (argument, preferences) => void act(argument, preferences);
}

function help(): void {
  const lines = COMMANDS.map(({ names, takes = "", help: text }) => `  ${`\\${names[0]} ${takes}`.padEnd(18)}${text}`);
  report([KEYS, "", ...lines, "", "DuckDB's spellings, such as .help, .tables, .mode and .read, work too."].join("\n"));
}

const COMMANDS: readonly Command[] = [
  { names: ["?", "h", "help"], help: "show this text", run: local(help) },
  {
    names: ["l", "databases"],
    takes: "[SYSTEM]",
    help: "list the systems, or one's databases",
    run: (name) => (name ? `SHOW DATABASES FROM ${name}` : "SHOW SYSTEMS"),
  },
  {
    names: ["dt", "tables"],
    takes: "[PLACE]",
    help: "list a system's or database's tables, or the session's views",
    run: (name) => `SHOW TABLES${name && ` FROM ${name}`}`,
  },
  {
    names: ["d", "describe", "schema"],
    takes: "NAME",
    help: "show the columns of a dataset or view",
    run: (name) => (name ? `DESCRIBE ${name}` : "SHOW TABLES"),
  },
  {
    names: ["i", "read"],
    takes: "FILE",
    help: "run a script",
    run: (file) =>
      file
        ? readScriptFile(file.replace(/^(['"])(.*)\1$/, "$2").replace(/^~(?=\/)/, homedir()))
        : Promise.reject(new Error("Name a file to run.")),
  },
  {
    names: ["f", "format", "mode"],
    takes: "[FORMAT]",
    help: "print results as table, csv, json or jsonl",
    run: local((name, preferences) => {
      if (name) preferences.format = formatNamed(name);
      report(`The format is ${preferences.format}.`);
    }),
  },
  {
    names: ["x"],
    takes: "[on|off]",
    help: "show each row as a block, with nothing cut",
    run: local((argument, preferences) => {
      preferences.isExpanded = toggled(argument, preferences.isExpanded ?? false, "Expanded display");
    }),
  },
  {
    names: ["rows", "maxrows"],
    takes: "COUNT",
    help: "set how many rows a table shows",
    run: local((count, preferences) => {
      if (!/^[1-9]\d{0,4}$/.test(count)) throw new Error("The count must be a whole number from 1 to 99999.");
      preferences.mostRows = Number(count);
    }),
  },
  {
    names: ["timing", "timer"],
    takes: "[on|off]",
    help: "show how long each entry takes",
    run: local((argument, preferences) => {
      preferences.showsTime = toggled(argument, preferences.showsTime, "Timing");
    }),
  },
  {
    names: ["q", "quit", "exit"],
    help: "leave",
    run: local((_, preferences) => Object.assign(preferences, { isLeaving: true })),
  },
];

export const COMMAND_NAMES = COMMANDS.flatMap(({ names }) => names);

export function isCommand(entry: string): boolean {
  return /^\s*([\\.][a-z?]|(help|quit|exit)\s*;?\s*$)/i.test(entry);
}

/** Carries a command out, and returns any SQL that it stands for. */
export async function runCommand(entry: string, preferences: Preferences): Promise<string | undefined> {
  const [, mark = "", name = "", argument = ""] =
    /^([\\.]?)(\S+)\s*(.*)$/s.exec(entry.trim().replace(/\s*;$/, "")) ?? [];
  const command = COMMANDS.find(({ names }) => names.includes(name.toLowerCase()));
  if (command) return command.run(argument, preferences);
  const advice = didYouMean(
    mark + name,
    COMMAND_NAMES.map((each) => mark + each),
  );
  throw new Error(`Unknown command ${mark}${name}.${advice} For a list, type \\?`);
}
