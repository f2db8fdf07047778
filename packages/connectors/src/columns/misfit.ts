import { BraidError, typeSql } from "@braid/parser";
import type { FetchedColumn } from "@braid/planner";

const LONGEST_SHOWN_VALUE = 60;

/** Thrown by a decoder, which knows the value but not the column. */
export class Misfit extends Error {
  constructor(value: string) {
    super(value.length > LONGEST_SHOWN_VALUE ? `${value.slice(0, LONGEST_SHOWN_VALUE)}...` : value);
  }
}

/** The system failed at work that DuckDB may be able to do, so a plan that pushes less is worth trying. */
export class SourceGaveUp extends BraidError {}

export function misfitError(column: FetchedColumn, value: string, system: string, engine?: string): BraidError {
  const type = `${engine ? `${engine}'s ` : ""}${typeSql(column.type)}`;
  if (!column.origin) {
    return new SourceGaveUp(
      "VALUE_DOES_NOT_FIT",
      `${system} computed ${value} for ${column.name}, which ${type} cannot hold.`,
      { system },
    );
  }
  const { table, column: stored } = column.origin;
  const remedy =
    column.type.id === "VARCHAR"
      ? `SET sql.dialect=native, and CAST(${stored.name} AS BLOB)`
      : `SET ${table.label}.customSchema=${stored.name} VARCHAR`;
  const message = `Column ${stored.name} of ${table.label} holds ${value}, which ${type} cannot hold. Read it as another type, as in: ${remedy}`;
  return new BraidError("VALUE_DOES_NOT_FIT", message, { system, dataset: table.label });
}
