import { type ServiceError, status } from "@grpc/grpc-js";

const LONGEST_MESSAGE = 600;
const STAGE_FAILURE = /^.*?Lost task .*? executor \w+\): /s;
const ENVIRONMENT =
  /^\[(TABLE_OR_VIEW_(NOT_FOUND|ALREADY_EXISTS)|SCHEMA_NOT_FOUND|INVALID_HANDLE|OPERATION_CANCELED|FAILED_READ_FILE)/;

export type Failure = Pick<ServiceError, "code" | "details">;

/** What a cluster said, without its stack frames and plans. */
export class SparkError extends Error {
  /** The cluster was reached, and took the request. */
  readonly isAnswer: boolean;

  constructor({ code, details = "" }: Failure) {
    const cause = details.replace(STAGE_FAILURE, "").replace(/^org\.apache\.spark\.[\w.]+: /, "");
    const text = (cause.split(/\n\s*at |;? line \d+ pos \d+|;\n|\n== |\n\nJVM|\nDriver stacktrace/)[0] ?? "")
      .slice(0, LONGEST_MESSAGE)
      .trim();
    super(
      code === status.UNAUTHENTICATED ? `the token was refused (${text})` : text.replace(/\.? Resolution note:.*/s, ""),
    );
    this.isAnswer = code === status.INTERNAL || code === status.UNKNOWN;
  }
}

export function isComputationError(error: unknown): boolean {
  return (
    error instanceof SparkError &&
    error.isAnswer &&
    /^\[[A-Z_.]+\]/.test(error.message) &&
    !ENVIRONMENT.test(error.message)
  );
}
