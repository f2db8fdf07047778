import { BraidError, messageOf } from "@braid/parser";

/** Starts the message of a check that a write's SQL makes on its values. */
export const MISFIT_PREFIX = "braid-misfit: ";

interface ErrorJson {
  readonly exception_type?: string;
  readonly exception_message?: string;
  readonly position?: string;
  readonly name?: string;
  readonly type?: string;
  readonly candidates?: string;
}

/** An error from DuckDB, with what it said about the place and the name concerned. */
export class DuckError extends BraidError {
  constructor(readonly detail: ErrorJson) {
    const message = detail.exception_message ?? "";
    const isMisfit = message.startsWith(MISFIT_PREFIX);
    super(isMisfit ? "VALUE_DOES_NOT_FIT" : "QUERY_FAILED", isMisfit ? message.slice(MISFIT_PREFIX.length) : message);
    Object.defineProperty(this, "detail", { enumerable: false });
  }
}

export function duckError(error: unknown): DuckError {
  const message = messageOf(error);
  try {
    return new DuckError(JSON.parse(message.slice(message.indexOf("{"))) as ErrorJson);
  } catch {
    return new DuckError({ exception_message: message.replace(/^[\w ]+ Error: /, "") });
  }
}
