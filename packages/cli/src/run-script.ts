import { counted, type Outcome, type Session } from "@braid/executor";
import type { Destination } from "./destination.js";
import { SINGLE_RESULT_FORMATS } from "./formats.js";
import { type Look, PRINTERS } from "./output.js";
import { ProgressDisplay } from "./progress.js";
import { report } from "./report.js";

/** Prints each query's result. Counts, notices and progress go to standard error. */
export async function runScript(
  session: Session,
  script: string | readonly string[],
  look: Look,
  destination: Destination,
  signal: AbortSignal,
): Promise<void> {
  const { format } = look;
  const progress = new ProgressDisplay(process.stderr);
  const say = (message: string): void => {
    progress.erase();
    report(message);
  };
  // Whatever reads standard output may print to the same terminal.
  destination.beforeWrite = destination.isFile ? undefined : () => progress.stop();
  // An incremental read's marks move only once its rows are in their file.
  const unfinished: Outcome[] = [];
  progress.start();
  try {
    const control = { signal, onProgress: progress.note, onStart: progress.note };
    for await (const outcome of session.run(script, control, (notice) => say(`Notice: ${notice}`))) {
      const { rows, rowsAffected, run, increments } = outcome;
      try {
        if (rows && !outcome.isLastResult && SINGLE_RESULT_FORMATS.includes(format)) await rows.discard();
        else if (rows) {
          await PRINTERS[format]({ ...outcome, rows }, destination, look);
          // A table may leave rows out, so it is only a look at them.
          if (increments && format !== "table")
            await (destination.isFile ? unfinished.push(outcome) : increments.finish());
        }
        if (rowsAffected !== undefined) say(`${counted(rowsAffected, "row")} written`);
      } finally {
        if (!unfinished.includes(outcome)) await run.lifetime.end();
      }
      progress.start();
    }
    await destination.commit();
    for (const { increments } of unfinished) await increments?.finish();
  } finally {
    progress.stop();
    await Promise.all(unfinished.map(({ run }) => run.lifetime.end()));
  }
}
