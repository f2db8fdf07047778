import { excusing } from "../common/attempts.js";
import { WorkerError } from "../sql/workers/worker-process.js";

const NO_RIGHT = [3523, 3524, 5315];
const MISSING = [3807, 3802];

const ADVICE: readonly (readonly [readonly number[], string])[] = [
  [[8017], "Check the user, the password and LOGMECH."],
  [NO_RIGHT, "The user lacks a privilege."],
  [MISSING, "The table or database does not exist."],
  [[2646], "The user is out of spool space. Filter more, or ask for more spool."],
  [[2644], "The database is full. gimel.jdbc.temp.db can put staging tables elsewhere."],
  [[2631], "It lost a deadlock. teradata.accessLock=true reads without waiting for writers."],
  [[2636, 2652], "The table is in use by a load job."],
  [[3151], "Workload management refused the request. Try fewer partitions or sessions."],
  [[2801, 2802, 2803], "A row repeats a unique key or a row of a SET table."],
  [[3604, 3811], "A NOT NULL column was given NULL."],
  [[6706], "A character does not fit the column's character set."],
  [[3933], "A row is too long. Narrow its text columns with createTableColumnTypes."],
  [[2826], "The request completed, but its answer was lost. Check before running it again."],
];

/** The request was rolled back and can be sent again. 2826 is not among them: it completed. */
const TRANSIENT = [2631, 2639, 2641, 2825, 2828, 2835, 3111, 3120];
const DATABASE_FULL = 2644;
const TOO_MANY_SESSIONS = 8024;
/** The server could not compute this, and DuckDB may. A limit, an abort or an unknown error must not start a larger read. */
const COMPUTATION = [
  // Arithmetic: a bad argument, an overflow or a division by zero.
  ...[2603, 2604, 2605, 2606, 2607, 2616, 2617, 2618, 2619, 2622],
  // Text and conversions.
  ...[2620, 2621, 2662, 2663, 3535, 3798, 3996, 6706, 9134],
  // Dates, times and intervals.
  ...[2665, 2666, 5404, 5407, 6760, 7453, 7454],
  // A subquery with several rows, and SQL that this release does not take.
  ...[3669, 3504, 3515, 3706, 3707, 3771, 3800, 6916, 6926],
];

function withoutTags(line: string): string {
  return line.replace(/^\s*(Caused by )?(\[[^\]]*\]\s*)*/, "").trim();
}

/** The last cause under each address that the driver tried. It tries the HTTPS port too, and lists that last. */
function causesIn(lines: readonly string[]): string[] {
  const causes = new Map<string, string>();
  let address = "";
  for (const cause of lines.filter((line) => /^\s*Caused by/.test(line)).map(withoutTags)) {
    const attempted = /connection attempt to (\S+)/.exec(cause)?.[1];
    address = attempted ?? address;
    if (!attempted) causes.set(address, cause);
  }
  return [...causes].map(([tried, cause]) => {
    const port = tried && `${tried.startsWith("https") ? "HTTPS" : "database"} port ${tried.split(":").at(-1)}: `;
    const reason = cause.replace(/^(dial|read|write) tcp \S+ ((connect|read|write): )?/, "");
    return port + reason.replace(/^(i\/o timeout|context deadline exceeded)$/, "no answer in time");
  });
}

/** The driver's message runs to some sixty lines of Go stack frames, with the number somewhere in the first. */
export function condense(message: string): { readonly message: string; readonly code: string } {
  const [first = "", ...rest] = message.split("\n");
  const number = /\[Teradata Database\] \[Error (\d+)\]/.exec(first)?.[1];
  const causes = causesIn(rest).join("; ");
  const advice = ADVICE.find(([numbers]) => numbers.includes(Number(number)))?.[1];
  const text = [number && `error ${number}:`, withoutTags(first), causes && `(${causes})`, advice]
    .filter(Boolean)
    .join(" ");
  return { message: text, code: number ?? (/\[Teradata SQL Driver\]/.test(first) ? "DRIVER" : "") };
}

function numberOf(error: unknown): number {
  return error instanceof WorkerError ? Number.parseInt(error.code, 10) : Number.NaN;
}

function among(numbers: readonly number[]): (error: unknown) => boolean {
  return (error) => numbers.includes(numberOf(error));
}

export const isTransient = among(TRANSIENT);
export const isComputationError = among(COMPUTATION);
export const lacksRight = among(NO_RIGHT);
export const isMissing = among(MISSING);
export const isConnectionLimit = among([TOO_MANY_SESSIONS]);
/** A database with no space of its own, as one for views has, answers as a full one does. */
export const cannotCreate = among([...NO_RIGHT, DATABASE_FULL]);

/** For something that Braid can do without. After any failure but a numbered error, the session cannot be trusted. */
export const unlessRefused = excusing((error) => numberOf(error) > 0);
