import { counted, printable, type Session } from "@braid/executor";
import { messageOf } from "@braid/parser";
import type { Format } from "./arguments.js";
import type { Destination } from "./destination.js";
import { PRINTERS } from "./output.js";

/** A file in one of these formats holds one result, so a script's last is the one that is written. */
const SINGLE_RESULT_FORMATS: readonly Format[] = ["json", "arrow", "parquet"];

export function report(message: string): void {
  process.stderr.write(
    `${message
      .split("\n")
      .map((line) => line.split("\t").map(printable).join("\t"))
      .join("\n")}\n`,
  );
}

export function reportError(error: unknown): void {
  report(`Error: ${messageOf(error)}`);
}

/** Prints each query's result. Counts and notices go to standard error. */
export async function runScript(
  session: Session,
  script: string,
  format: Format,
  destination: Destination,
  signal: AbortSignal,
): Promise<void> {
  for await (const outcome of session.run(script, { signal }, (notice) => report(`Notice: ${notice}`))) {
    const { rows, rowsAffected, run } = outcome;
    try {
      if (rows && !outcome.isLastResult && SINGLE_RESULT_FORMATS.includes(format)) await rows.discard();
      else if (rows) await PRINTERS[format]({ ...outcome, rows }, destination);
      if (rowsAffected !== undefined) report(`${counted(rowsAffected, "row")} written`);
    } finally {
      await run.end();
    }
  }
}
