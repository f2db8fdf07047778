import { type Batch, BatchBuilder } from "@braid/connectors";
import { at, TYPES } from "@braid/parser";
import { QueryRows } from "./rows.js";
import type { Workspace } from "./workspace.js";

const BATCH_ROWS = 10_000;

export function textRows(
  names: readonly string[],
  rows: readonly (readonly (string | null)[])[],
  local: Workspace,
): QueryRows {
  const fields = names.map((name) => ({ name, type: TYPES.VARCHAR }));
  async function* batches(): AsyncGenerator<Batch> {
    for (let start = 0; start < rows.length; start += BATCH_ROWS) {
      const part = rows.slice(start, start + BATCH_ROWS);
      const builder = new BatchBuilder(
        fields.map(({ type }) => type),
        part.length + 1,
      );
      builder.reserve(part.length);
      for (const row of part) {
        for (const [index, column] of builder.columns.entries()) {
          const text = at(row, index);
          if (text === null) column.setNull(builder.length);
          else column.setText(builder.length, text);
        }
        builder.length++;
      }
      yield builder.finish();
    }
  }
  return QueryRows.streamed(fields, batches(), local);
}
