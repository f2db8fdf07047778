import { WorkerError } from "../sql/worker-client.js";

const ADVICE: readonly (readonly [readonly number[], string])[] = [
  [[8017], "Check the user, the password and LOGMECH."],
  [[3523, 3524, 5315], "The user lacks a privilege."],
  [[3807, 3802], "The table or database does not exist."],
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
/** Trouble with access, space or the session. Any other numbered error is about the query. */
const ENVIRONMENT = [
  ...TRANSIENT,
  8017,
  3523,
  3524,
  5315,
  3807,
  3802,
  3803,
  2644,
  2636,
  2652,
  3110,
  3151,
  2826,
  2801,
  2802,
  2803,
  3604,
  3811,
];

/** The driver's message runs to some sixty lines of Go stack frames, with the number somewhere in the first. */
export function condense(message: string): { readonly message: string; readonly code: string } {
  const [first = "", ...rest] = message.split("\n");
  const number = /\[Teradata Database\] \[Error (\d+)\]/.exec(first)?.[1];
  const withoutTags = (line: string): string => line.replace(/^\s*(Caused by )?(\[[^\]]*\]\s*)*/, "").trim();
  const cause = rest.findLast((line) => /^\s*Caused by/.test(line));
  const advice = ADVICE.find(([numbers]) => numbers.includes(Number(number)))?.[1];
  const text = [number && `error ${number}:`, withoutTags(first), cause && `(${withoutTags(cause)})`, advice]
    .filter(Boolean)
    .join(" ");
  return { message: text, code: number ?? (/\[Teradata SQL Driver\]/.test(first) ? "DRIVER" : "") };
}

function numberOf(error: unknown): number {
  return error instanceof WorkerError ? Number.parseInt(error.code, 10) : Number.NaN;
}

/** The server answered, with a numbered error. After any other failure the session cannot be trusted. */
export function isRefusal(error: unknown): boolean {
  return numberOf(error) > 0;
}

export function isTransient(error: unknown): boolean {
  return TRANSIENT.includes(numberOf(error));
}

export function isComputationError(error: unknown): boolean {
  return isRefusal(error) && !ENVIRONMENT.includes(numberOf(error));
}
