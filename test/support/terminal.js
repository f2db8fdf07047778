// The command line in a pseudo-terminal, with an emulator to show what a user would see.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import xterm from "@xterm/headless";
import { BRAID, until } from "./cli.js";

export const KEYS = {
  up: "\x1b[A",
  left: "\x1b[D",
  backspace: "\x7f",
  interrupt: "\x03",
  end: "\x04",
  search: "\x12",
  clearLine: "\x15",
};

export function startTerminal(args, { rows = 30, columns = 80, env = {}, cwd } = {}) {
  const relay = fileURLToPath(new URL("terminal.py", import.meta.url));
  const { NO_COLOR: _, CI: __, ...inherited } = process.env;
  const child = spawn("python3", [relay, rows, columns, process.execPath, BRAID, ...args].map(String), {
    env: { ...inherited, TERM: "xterm-256color", ...env },
    cwd,
  });
  const screen = new xterm.Terminal({ rows, cols: columns, allowProposedApi: true });
  child.stdout.on("data", (bytes) => screen.write(bytes));
  const { active } = screen.buffer;
  const lines = () => Array.from({ length: active.length }, (_, row) => active.getLine(row).translateToString(true));
  const text = () => lines().join("\n").trimEnd();
  return {
    text,
    exited: once(child, "close").then(([code]) => new Promise((resolve) => screen.write("", () => resolve(code)))),
    type: (keys) => child.stdin.write(keys),
    hangUp: () => child.stdin.end(),
    async sees(pattern) {
      await until(() => pattern.test(text()), `the screen showed ${pattern}`).catch((error) => {
        throw new Error(`${error.message}:\n${text()}`);
      });
    },
    /** The cell with which the last `word` on the screen starts. */
    cellOf(word) {
      const row = lines().findLastIndex((line) => line.includes(word));
      return active.getLine(row).getCell(lines()[row].lastIndexOf(word));
    },
  };
}
