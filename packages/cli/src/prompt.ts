import { createInterface } from "node:readline";
import type { Session } from "@braid/executor";
import { endsStatement } from "@braid/parser";
import type { Format } from "./arguments.js";
import { Destination } from "./destination.js";
import { report, reportError, runScript } from "./run-script.js";

const [FIRST_PROMPT, NEXT_PROMPT] = ["braid> ", "   ... "];

/** Reads statements from a terminal. Ctrl-C cancels the one that is running or being typed, and Ctrl-D leaves. */
export async function prompt(session: Session, format: Format): Promise<void> {
  const lines = createInterface({ input: process.stdin, output: process.stderr, prompt: FIRST_PROMPT });
  const destination = new Destination(undefined);
  let script = "";
  let running: AbortController | undefined;
  const ask = (): void => {
    lines.setPrompt(script ? NEXT_PROMPT : FIRST_PROMPT);
    lines.prompt();
  };
  lines.on("SIGINT", () => {
    if (running) return running.abort();
    script = "";
    lines.write(null, { ctrl: true, name: "u" });
    report("");
    return ask();
  });
  report("End a statement with ; and leave with Ctrl-D.");
  ask();
  for await (const line of lines) {
    script += line.trim() || script ? `${line}\n` : "";
    if (endsStatement(script)) {
      running = new AbortController();
      await runScript(session, script, format, destination, running.signal).catch(reportError);
      [script, running] = ["", undefined];
    }
    if (process.stdin.readable) ask();
  }
}
