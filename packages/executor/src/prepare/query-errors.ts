import { at, BraidError, didYouMean, errorAt, type Field, type RenderedQuery, TOO_DEEP } from "@braid/parser";
import { DuckError } from "../duckdb/errors.js";

const MISSING_COLUMN =
  /Referenced column "(.*?)" not found|does not have a column named "(.*?)"|Referenced column (.*?) not found/;

/** What DuckDB may be missing, to suggest in its place. */
export interface KnownNames {
  readonly columns: readonly Field[];
  readonly views: readonly string[];
}

function explained({ detail, message }: DuckError, known: KnownNames): BraidError {
  const column = MISSING_COLUMN.exec(message)?.slice(1).find(Boolean);
  const offered = [...(/Candidate bindings:(.*)/.exec(message)?.[1] ?? "").matchAll(/"(?:[^"]*\.)?([^"]+)"/g)].map(
    (match) => at(match, 1),
  );
  if (column !== undefined) {
    const others = [...offered, ...known.columns.map(({ name }) => name)].filter(
      (name) => name.toLowerCase() !== column.toLowerCase(),
    );
    return new BraidError("UNKNOWN_COLUMN", `Unknown column ${column}.${didYouMean(column, others)}`);
  }
  const table = /^Table with name "?(.*?)"? does not exist/.exec(message)?.[1];
  if (table !== undefined) {
    const advice = didYouMean(table, known.views) || " A dataset's name is UDC.<Storage>.<system>.<database>.<table>.";
    return new BraidError("UNKNOWN_DATASET", `Unknown table or view ${table}.${advice}`);
  }
  if (/max expression depth|maximum tree depth|recursion depth/i.test(message)) return tooDeep();
  return new BraidError(detail.exception_type === "Parser" ? "SYNTAX" : "INVALID_QUERY", message.trim());
}

export function tooDeep(): BraidError {
  return new BraidError("LIMIT_EXCEEDED", TOO_DEEP);
}

/** Has DuckDB bind `text`, and turns what it says into an error at the user's own line. `prefix` precedes `text` in the SQL. */
export async function checked<T>(
  text: RenderedQuery,
  prefix: string,
  known: KnownNames,
  bind: (sql: string) => Promise<T>,
): Promise<T> {
  try {
    return await bind(prefix + text.sql);
  } catch (error) {
    if (!(error instanceof DuckError)) throw error;
    const { code, message } = explained(error, known);
    // DuckDB counts bytes here.
    const offset =
      Buffer.from(prefix + text.sql)
        .subarray(0, Number(error.detail.position ?? 0))
        .toString().length - prefix.length;
    throw errorAt(text.positionOf(Math.max(0, offset)), code, message);
  }
}
