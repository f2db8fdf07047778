import { viewOf } from "../columns/batch.js";
import type { VectorBuilder } from "../columns/builder.js";
import { Misfit } from "../columns/misfit.js";
import { stringDecoder } from "../columns/text-decoders.js";
import { cellText } from "../sql/worker-replies.js";

/** With `teradata_values` off, whatever a number would round comes as a string. */
export type Cell = number | bigint | string | Uint8Array;

/** An interval's fields, in the order that its text has them, by type code. */
const INTERVAL_FIELDS: Readonly<Record<string, string>> = {
  YR: "Y",
  YM: "YM",
  MO: "M",
  DY: "D",
  DH: "Dh",
  DM: "Dhm",
  DS: "Dhms",
  HR: "h",
  HM: "hm",
  HS: "hms",
  MI: "m",
  MS: "ms",
  SC: "s",
};

function setInterval(builder: VectorBuilder, row: number, text: string, code: string): void {
  const fields = INTERVAL_FIELDS[code] ?? "";
  const [, minus, digits = "", fraction = ""] = /^\s*([+-]?)([\d\s:-]+)(?:\.(\d{1,6}))?$/.exec(text) ?? [];
  const numbers = digits
    .trim()
    .split(/[\s:-]/)
    .map(Number);
  if (digits === "" || numbers.length !== fields.length) throw new Misfit(text);
  const sign = minus === "-" ? -1 : 1;
  const field = (name: string): number => sign * (numbers[fields.indexOf(name)] ?? 0);
  builder.view.setInt32(row * 16, field("Y") * 12 + field("M"), true);
  builder.view.setInt32(row * 16 + 4, field("D"), true);
  builder.view.setBigInt64(
    row * 16 + 8,
    BigInt(field("h") * 3600 + field("m") * 60 + field("s")) * 1_000_000n +
      BigInt(sign * Number(fraction.padEnd(6, "0"))),
    true,
  );
}

export function cellWriter(builder: VectorBuilder, code: string): (cell: Cell, row: number) => void {
  switch (builder.type.id) {
    case "DOUBLE":
      return (cell, row) => builder.view.setFloat64(row * 8, Number(cell), true);
    case "INTERVAL":
      return (cell, row) => setInterval(builder, row, String(cell), code);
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
