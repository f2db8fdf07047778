import type { Session } from "@braid/executor";
import { Destination } from "../destination.js";
import type { Format } from "../formats.js";
import { report, reportError } from "../report.js";
import { runScript } from "../run-script.js";
import { isCommand, type Preferences, runCommand } from "./commands.js";
import { Completer } from "./completion.js";
import { Editor } from "./editor.js";
import { History } from "./history.js";
import { Keyboard } from "./keyboard.js";
import { Screen } from "./screen.js";

function greeting({ systems }: Session): string {
  const known =
    systems.length > 0 ? `Systems: ${systems.join(", ")}.` : "No systems are configured; braid init writes a config.";
  return `${known}\nEnd a statement with ; and complete names with Tab. \\? helps, and \\q leaves.`;
}

function duration(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(2)} s`;
}

/** Reads statements and commands from a terminal, until the user leaves. */
export async function repl(session: Session, format: Format): Promise<void> {
  report(greeting(session));
  const preferences: Preferences = { format, showsTime: true, isLeaving: false };
  const [history, completer, destination] = [
    new History(session.home),
    new Completer(session),
    new Destination(undefined),
  ];
  const keyboard = new Keyboard(process.stdin, process.stderr);
  const editor = new Editor(keyboard, new Screen(process.stderr), history, completer);
  const perform = async (entry: string): Promise<void> => {
    const controller = new AbortController();
    keyboard.onInterrupt = () => controller.abort();
    const script = isCommand(entry) ? await runCommand(entry, preferences) : entry;
    if (script === undefined) return;
    const startedAt = performance.now();
    await runScript(session, script, preferences, destination, controller.signal);
    if (preferences.showsTime) report(`Time: ${duration(performance.now() - startedAt)}`);
  };
  try {
    while (!preferences.isLeaving) {
      const entry = (await editor.read())?.trim();
      if (entry === undefined) return;
      if (entry === "") continue;
      history.add(entry);
      await perform(entry).catch(reportError);
      keyboard.onInterrupt = undefined;
      completer.forget();
    }
  } finally {
    keyboard.close();
  }
}
