import { viewOf } from "../columns/batch.js";
import type { VectorBuilder } from "../columns/builder.js";
import { stringDecoder } from "../columns/text-decoders.js";
import { cellText } from "../sql/workers/replies.js";
import { IntervalType } from "./intervals.js";

/** With `teradata_values` off, whatever a number would round comes as a string. */
export type Cell = number | bigint | string | Uint8Array;

export function cellWriter(builder: VectorBuilder, code: string): (cell: Cell, row: number) => void {
  const interval = builder.type.id === "INTERVAL" ? IntervalType.of(code) : undefined;
  if (interval) return (cell, row) => interval.decode(builder, row, String(cell));
  switch (builder.type.id) {
    case "DOUBLE":
      return (cell, row) => builder.view.setFloat64(row * 8, Number(cell), true);
    case "BLOB":
      return (cell, row) => builder.setBytes(row, viewOf(cell as Uint8Array), 0, (cell as Uint8Array).length);
    default: {
      const decode = stringDecoder(builder);
      // The driver pads CHAR beyond even its declared length.
      return code === "CF"
        ? (cell, row) => decode(String(cell).replace(/ +$/, ""), row)
        : (cell, row) => decode(cellText(cell) ?? "", row);
    }
  }
}
