import { isUtf8 } from "node:buffer";
import { isExactNumber, scaleOf, unscaledRange } from "@braid/parser";
import { viewOf } from "../columns/batch.js";
import type { VectorBuilder } from "../columns/builder.js";
import { Misfit } from "../columns/misfit.js";
import { POWERS_OF_TEN, safeRange, setExactText, stringDecoder } from "../columns/text-decoders.js";
import { DECIMAL_DIGITS, DECIMAL_TOLERANCE } from "./types.js";

/** Integers arrive as bigints and reals as numbers, so a cell's storage class can be told. */
export type Cell = bigint | number | string | Buffer;

export type CellWriter = (cell: Cell, row: number) => void;

function misfit(cell: Cell): never {
  throw new Misfit(typeof cell === "string" ? `'${cell}'` : Buffer.isBuffer(cell) ? "a blob" : String(cell));
}

function exactWriter(builder: VectorBuilder, asStored: boolean): CellWriter {
  const scale = asStored ? scaleOf(builder.type) : 0;
  const unit = 10n ** BigInt(scale);
  const [least, greatest] = unscaledRange(builder.type);
  const limit = Math.min(safeRange(builder.type)[1], 10 ** DECIMAL_DIGITS - 1);
  return (cell, row) => {
    if (typeof cell === "bigint") {
      const value = scale === 0 ? cell : cell * unit;
      return value >= least && value <= greatest ? builder.setBigInteger(row, value) : misfit(cell);
    }
    if (typeof cell !== "number" || !asStored || builder.type.id !== "DECIMAL") return misfit(cell);
    const scaled = cell * (POWERS_OF_TEN[scale] as number);
    const whole = Math.round(scaled);
    if (Math.abs(whole) > limit) return setExactText(builder, row, String(cell));
    return Math.abs(scaled - whole) <= Math.abs(scaled) * DECIMAL_TOLERANCE
      ? builder.setInteger(row, whole)
      : misfit(cell);
  };
}

export function strictText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  throw new Misfit(`bytes that are not UTF-8 (${bytes.toString()})`);
}

export function cellWriter(builder: VectorBuilder, asStored: boolean): CellWriter {
  if (isExactNumber(builder.type)) return exactWriter(builder, asStored);
  switch (builder.type.id) {
    case "BOOLEAN":
      return (cell, row) => (cell === 0n || cell === 1n ? builder.setInteger(row, Number(cell)) : misfit(cell));
    case "DOUBLE":
      return (cell, row) => {
        const exact = typeof cell === "number" || (typeof cell === "bigint" && BigInt(Number(cell)) === cell);
        return exact ? builder.view.setFloat64(row * 8, Number(cell), true) : misfit(cell);
      };
    case "VARCHAR":
      return (cell, row) =>
        builder.setText(row, typeof cell === "string" ? cell : Buffer.isBuffer(cell) ? strictText(cell) : String(cell));
    case "BLOB":
      return (cell, row) => {
        const bytes = typeof cell === "string" ? Buffer.from(cell) : Buffer.isBuffer(cell) ? cell : misfit(cell);
        builder.setBytes(row, viewOf(bytes), 0, bytes.length);
      };
    default: {
      const decode = stringDecoder(builder);
      return (cell, row) => (typeof cell === "string" ? decode(cell, row) : misfit(cell));
    }
  }
}
