import { counted, type Outcome, printable, type Session } from "@braid/executor";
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
  // An incremental read's marks move only once its rows are in their file.
  const unfinished: Outcome[] = [];
  try {
    for await (const outcome of session.run(script, { signal }, (notice) => report(`Notice: ${notice}`))) {
      const { rows, rowsAffected, run, increments } = outcome;
      try {
        if (rows && !outcome.isLastResult && SINGLE_RESULT_FORMATS.includes(format)) await rows.discard();
        else if (rows) {
          await PRINTERS[format]({ ...outcome, rows }, destination);
          // A table may leave rows out, so it is only a look at them.
          if (increments && format !== "table")
            await (destination.isFile ? unfinished.push(outcome) : increments.finish());
        }
        if (rowsAffected !== undefined) report(`${counted(rowsAffected, "row")} written`);
      } finally {
        if (!unfinished.includes(outcome)) await run.end();
      }
    }
    await destination.commit();
    for (const { increments } of unfinished) await increments?.finish();
  } finally {
    await Promise.all(unfinished.map(({ run }) => run.end()));
  }
}
