import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { cancelled, Session } from "@braid/executor";
import { decodeText } from "@braid/parser";
import { type Arguments, parseArguments, USAGE, UsageError } from "./arguments.js";
import { Destination, OutputClosed } from "./destination.js";
import { BINARY_FORMATS } from "./formats.js";
import { report, reportError } from "./report.js";
import { runScript } from "./run-script.js";
import { readScriptFile } from "./script-file.js";

const EXIT = { success: 0, failure: 1, usage: 2, interrupted: 130 } as const;

/** None means the REPL. */
async function readScripts({ scripts }: Arguments): Promise<string[]> {
  const texts: string[] = [];
  for (const { isFile, value } of scripts.length > 0 ? scripts : [{ isFile: true, value: "-" }]) {
    if (isFile && value === "-" && process.stdin.isTTY && scripts.length <= 1) break;
    if (!isFile) texts.push(value);
    else texts.push(value === "-" ? decodeText(await buffer(process.stdin)) : await readScriptFile(value));
  }
  return texts;
}

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;

async function runOnce(session: Session, scripts: string[], { format, output, notice }: Arguments): Promise<number> {
  if (notice) report(`Notice: ${notice}`);
  const controller = new AbortController();
  const destination = new Destination(output, controller.signal);
  if (destination.isTerminal && BINARY_FORMATS.includes(format))
    throw new UsageError(`${format} is binary. Name a file with -o, or use a pipe.`);
  const stop = (): void => controller.abort(cancelled());
  // A second signal finds no handler, and ends the process at once.
  for (const name of STOP_SIGNALS) process.once(name, stop);
  try {
    await runScript(session, scripts, { format }, destination, controller.signal);
    return EXIT.success;
  } catch (error) {
    await destination.discard();
    if (error instanceof OutputClosed) return EXIT.success;
    reportError(error);
    return controller.signal.aborted ? EXIT.interrupted : EXIT.failure;
  } finally {
    for (const name of STOP_SIGNALS) process.off(name, stop);
  }
}

async function version(): Promise<string> {
  const manifest = await readFile(new URL("../package.json", import.meta.url), "utf8");
  return (JSON.parse(manifest) as { version: string }).version;
}

async function run(args: Arguments): Promise<number> {
  if (args.help || args.version) {
    process.stdout.write(args.help ? USAGE : `${await version()}\n`);
    return EXIT.success;
  }
  if (args.verb === "init") await (await import("./init.js")).init(args.config);
  if (args.verb === "pipe") await (await import("./pipe.js")).serve();
  if (args.verb === "init" || args.verb === "pipe") return EXIT.success;
  const scripts = args.verb ? [] : await readScripts(args);
  const session = await Session.open({ config: args.config });
  try {
    if (args.verb)
      return (await (await import("./check.js")).check(session, args, await version())) ? EXIT.success : EXIT.failure;
    if (scripts.length > 0) return await runOnce(session, scripts, args);
    if (args.output !== undefined || BINARY_FORMATS.includes(args.format))
      throw new UsageError(
        "The REPL prints text to the terminal. For a file or a binary format, give the SQL with -c or -f.",
      );
    await (await import("./repl/index.js")).repl(session, args.format);
    return EXIT.success;
  } finally {
    await session.close();
  }
}

/** Runs the command line, and returns its exit code. */
export async function main(argv: readonly string[]): Promise<number> {
  try {
    const code = await run(parseArguments(argv));
    // Output that nobody takes would keep the process alive.
    if (code === EXIT.interrupted && process.stdout.writableLength > 0) process.exit(code);
    return code;
  } catch (error) {
    reportError(error);
    if (error instanceof UsageError) report("Run braid --help for the options.");
    return error instanceof UsageError ? EXIT.usage : EXIT.failure;
  }
}
