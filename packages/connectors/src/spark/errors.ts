import { type ServiceError, status } from "@grpc/grpc-js";
import { excusing } from "../common/attempts.js";

const LONGEST_MESSAGE = 600;
const STAGE_FAILURE = /^.*?Lost task .*? executor \w+\): /s;
/** SQLSTATEs: too many rows from a subquery, a bad value, an unsupported feature, and one of Braid's own guards. */
const COMPUTATION_STATES = /^(21000|22...|0A000|P0001)$/;
/** The analyzer's objections to SQL that Braid wrote. Their SQLSTATEs also cover missing tables and rights. */
const PLANNING_ERRORS =
  /^\[(DATATYPE_MISMATCH|PARSE_SYNTAX_ERROR|UNRESOLVED_(COLUMN|ROUTINE)|MISSING_(AGGREGATION|ATTRIBUTES|GROUP_BY)|GROUP(ING|_BY)_|AMBIGUOUS_|INCOMPATIBLE_COLUMN_TYPE|INVALID_(LIMIT_LIKE_EXPRESSION|NON_DETERMINISTIC|SUBQUERY|WHERE_CONDITION|WINDOW)|(IN)?DETERMINATE_COLLATION|COLLATION_MISMATCH|UNSUPPORTED_(EXPR|GROUPING|SUBQUERY))/;
/** What the cluster says when the session or the job is gone, by what it means to a user. */
const LOSSES: readonly (readonly [RegExp, string])[] = [
  [
    /^\[INVALID_HANDLE\.SESSION_/,
    "the cluster no longer has Braid's session: it has restarted, or the session timed out",
  ],
  [/^\[INVALID_HANDLE\.OPERATION_/, "the cluster gave the job up while Braid was out of touch"],
];

export type Failure = Pick<ServiceError, "code" | "details">;

/** What a cluster said, without its stack frames and plans. */
export class SparkError extends Error {
  /** The cluster was reached, and ran the request until it failed. */
  readonly isAnswer: boolean;
  readonly sqlState: string | undefined;

  constructor({ code, details = "" }: Failure) {
    const cause = details.replace(STAGE_FAILURE, "").replace(/^org\.apache\.spark\.[\w.]+: /, "");
    const whole = cause.split(/\n\s*at |;? line \d+ pos \d+|;\n|\n== |\n\nJVM|\nDriver stacktrace/)[0] ?? "";
    const text = whole.slice(0, LONGEST_MESSAGE).trim();
    const loss = LOSSES.find(([pattern]) => pattern.test(text))?.[1];
    super(
      code === status.UNAUTHENTICATED
        ? `the token was refused (${text})`
        : (loss ?? text.replace(/\.? Resolution note:.*/s, "")),
    );
    this.isAnswer = !loss && (code === status.INTERNAL || code === status.UNKNOWN);
    this.sqlState = /^\[[A-Z_.]+\].*?SQLSTATE: (\w{5})/s.exec(whole)?.[1];
  }
}

/** Whether a call failed for its link's sake, so that the job behind it may still be running. */
export function isLinkFailure({ code, details = "" }: Failure): boolean {
  if (code === status.INTERNAL) return /^Received RST_STREAM|^\[INVALID_CURSOR\.DISCONNECTED/.test(details);
  return code === status.UNAVAILABLE || code === status.CANCELLED;
}

export function isComputationError(error: unknown): boolean {
  return (
    error instanceof SparkError &&
    error.isAnswer &&
    (COMPUTATION_STATES.test(error.sqlState ?? "") || PLANNING_ERRORS.test(error.message))
  );
}

export const unlessMissing = excusing(
  (error) => error instanceof SparkError && /^\[(TABLE_OR_VIEW|SCHEMA|PATH)_NOT_FOUND/.test(error.message),
);
