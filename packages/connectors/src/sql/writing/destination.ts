import { BraidError, type ErrorCode } from "@braid/parser";
import type { SourceTable, WriteRequest } from "../../common/connector.js";
import type { Connection } from "../driver/connection.js";
import type { Structure } from "../driver/structure.js";
import type { Writing } from "../driver/writing.js";

/** What each step of a write works with. */
export interface Destination {
  readonly connection: Connection;
  readonly writing: Writing;
  readonly request: WriteRequest;
  readonly table: SourceTable;
  readonly structure: Structure;
}

export function refusal(
  { label }: Pick<WriteRequest, "label">,
  cause: string,
  advice = "",
  code: ErrorCode = "WRITE_FAILED",
): BraidError {
  const message = `Cannot write to ${label}: ${cause}. Nothing was written.${advice && ` ${advice}`}`;
  return new BraidError(code, message, { dataset: label });
}

export function skippedRows({ request, structure }: Destination, what: string): BraidError {
  const suspects = [...structure.reactions, ...(structure.hidesRows ? ["row security"] : [])];
  return refusal(request, suspects.length > 0 ? `${what}, because of ${suspects.join(" or ")}` : what);
}

export function checkStored(destination: Destination, stored: number, given: number): number {
  if (destination.structure.redirectsRows) return given;
  if (stored >= given) return stored;
  // A Teradata SET table drops duplicate rows without a word.
  const reason = destination.structure.maySkipRows ? "" : ", since it holds no duplicate rows";
  throw skippedRows(destination, `it would keep ${stored} of the ${given} rows${reason}`);
}

export function insertInto({ writing, connection, request, structure }: Destination, table: string): string {
  const columns = request.columns.map(({ name }) => connection.dialect.quote(name)).join(", ");
  return writing.insertInto?.(table, columns, structure) ?? `INSERT INTO ${table} (${columns})`;
}
