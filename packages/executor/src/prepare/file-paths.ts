import { type QueryText, sameName } from "@braid/parser";
import type { Preparing } from "./context.js";
import type { Dataset } from "./datasets.js";

/** Columns that DuckDB's own readers add to a file's when a query names them. */
const VIRTUAL_COLUMNS = ["filename", "file_index", "file_row_number"];

/** The query with its paths as datasets, except those that name a view or registered data. */
export function withPathsAsDatasets(text: QueryText, { names: { views, tables } }: Preparing): QueryText {
  return text.withPaths((path) => !views.has(path.toLowerCase()) && !tables.has(path.toLowerCase()));
}

/** Whether a query wants a column that only DuckDB's own readers have, so that its paths must be left to them. */
export function needsOwnReaders(texts: readonly QueryText[], datasets: readonly Dataset[], step: Preparing): boolean {
  if (datasets.every(({ path }) => path === undefined)) return false;
  const wanted = VIRTUAL_COLUMNS.find(
    (name) =>
      texts.some(({ words }) => words.has(name)) &&
      !datasets.some(({ table }) => table.columns.some((column) => sameName(column.name, name))),
  );
  if (wanted)
    step.notify(
      `The query names ${wanted}, so DuckDB's own readers take its files, and guess their types from the first rows.`,
    );
  return wanted !== undefined;
}
