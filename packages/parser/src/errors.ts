export type ErrorCode =
  | "SYNTAX"
  | "LIMIT_EXCEEDED"
  | "UNSUPPORTED"
  | "INVALID_QUERY"
  | "INVALID_PARAMETER"
  | "INVALID_CONFIG"
  | "INVALID_OPTION"
  | "UNKNOWN_OPTION"
  | "UNKNOWN_SYSTEM"
  | "UNKNOWN_DATASET"
  | "UNKNOWN_COLUMN"
  | "AMBIGUOUS_NAME"
  | "ALREADY_EXISTS"
  | "CONNECTION_FAILED"
  | "SOURCE_FAILED"
  | "VALUE_DOES_NOT_FIT"
  | "WRITE_FAILED"
  | "INVALID_KEY"
  | "NOT_ATOMIC"
  | "CREDENTIALS_FAILED"
  | "CATALOG_FAILED"
  | "STATE_FAILED"
  | "MARK_IN_USE"
  | "QUERY_FAILED"
  | "CANCELLED"
  | "TIMEOUT"
  | "CLOSED";

export interface ErrorContext {
  readonly system?: string | undefined;
  readonly dataset?: string | undefined;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
}

/** Carries no `cause`: a driver's own error object may hold a password. */
export class BraidError extends Error {
  override readonly name = "BraidError";
  readonly code: ErrorCode;
  readonly system: string | undefined;
  readonly dataset: string | undefined;
  readonly line: number | undefined;
  readonly column: number | undefined;

  constructor(code: ErrorCode, message: string, context: ErrorContext = {}) {
    super(message);
    this.code = code;
    this.system = context.system;
    this.dataset = context.dataset;
    this.line = context.line;
    this.column = context.column;
  }
}

export function messageOf(error: unknown): string {
  // Node reports a refused dual-stack connection as an AggregateError with no message.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** Reads a position that the caller knows to be filled. */
export function at<T>(items: ArrayLike<T>, index: number): T {
  const item = items[index];
  if (item === undefined) throw new Error(`Internal error: no item at position ${index}`);
  return item;
}
