import { isUtf8 } from "node:buffer";
import { isExactNumber, scaleOf } from "@braid/parser";
import type { VectorBuilder } from "../columns/builder.js";
import { POWERS_OF_TEN, safeRange, textDecoder } from "../columns/text-decoders.js";
import { type Cell, cellWriter, strictText } from "./cells.js";

/** Decodes the fields of SQLite's records. Common ones make no object; the rest go the way of the driver's cells. */

const [REAL, FIRST_BLOB] = [7, 12];
const FIXED_SIZES = Uint8Array.of(0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0);
const BLANK = 32;

export function fieldSize(serial: number): number {
  return serial < FIRST_BLOB ? (FIXED_SIZES[serial] as number) : (serial - FIRST_BLOB) >>> 1;
}

/** Past 53 bits it is not exact. */
function integerAt(view: DataView, start: number, serial: number): number {
  switch (serial) {
    case 1:
      return view.getInt8(start);
    case 2:
      return view.getInt16(start);
    case 3:
      return (view.getInt16(start) << 8) | view.getUint8(start + 2);
    case 4:
      return view.getInt32(start);
    case 5:
      return view.getInt16(start) * 0x1_0000_0000 + view.getUint32(start + 2);
    case 6:
      return view.getInt32(start) * 0x1_0000_0000 + view.getUint32(start + 4);
    default:
      return serial - 8;
  }
}

function bytesAt(view: DataView, start: number, end: number): Buffer {
  return Buffer.from(view.buffer, view.byteOffset + start, end - start);
}

function isText(view: DataView, start: number, end: number): boolean {
  let bits = 0;
  let position = start;
  for (; position + 4 <= end; position += 4) bits |= view.getInt32(position, true);
  for (; position < end; position++) bits |= view.getUint8(position);
  return (bits & 0x8080_8080) === 0 || isUtf8(bytesAt(view, start, end));
}

export interface FieldFacts {
  /** SQLite stores such a column's whole numbers as integers, and hands them out as reals. */
  readonly hasRealAffinity: boolean;
  readonly isPadded: boolean;
}

/** Stores in `row` the field of a serial type other than NULL that starts at `start`. */
export type FieldDecoder = (view: DataView, start: number, serial: number, row: number) => void;

function generalDecoder(builder: VectorBuilder, { hasRealAffinity, isPadded }: FieldFacts): FieldDecoder {
  const write = cellWriter(builder, true);
  const cellAt = (view: DataView, start: number, serial: number): Cell => {
    if (serial === REAL) return view.getFloat64(start);
    if (serial < FIRST_BLOB) {
      if (hasRealAffinity) return integerAt(view, start, serial);
      return serial === 6 ? view.getBigInt64(start) : BigInt(integerAt(view, start, serial));
    }
    const end = start + fieldSize(serial);
    const bytes = bytesAt(view, start, end);
    if (isPadded) return strictText(bytes).replace(/ +$/, "");
    return serial % 2 === 0 || builder.type.id === "BLOB" ? bytes : strictText(bytes);
  };
  return (view, start, serial, row) => write(cellAt(view, start, serial), row);
}

export function fieldDecoder(builder: VectorBuilder, facts: FieldFacts): FieldDecoder {
  const { type } = builder;
  const general = generalDecoder(builder, facts);
  if (isExactNumber(type) && !facts.hasRealAffinity) {
    const [least, greatest] = safeRange(type);
    const unit = POWERS_OF_TEN[scaleOf(type)] as number;
    return (view, start, serial, row) => {
      const value = serial < FIRST_BLOB && serial !== REAL ? integerAt(view, start, serial) * unit : Number.NaN;
      if (value >= least && value <= greatest) builder.setInteger(row, value);
      else general(view, start, serial, row);
    };
  }
  if (type.id === "VARCHAR") {
    return (view, start, serial, row) => {
      let end = start + fieldSize(serial);
      if (facts.isPadded) while (end > start && view.getUint8(end - 1) === BLANK) end--;
      if (serial >= FIRST_BLOB && isText(view, start, end)) builder.setBytes(row, view, start, end - start);
      else general(view, start, serial, row);
    };
  }
  if (!/^(DATE|TIME)/.test(type.id)) return general;
  const decode = textDecoder(builder);
  return (view, start, serial, row) => {
    if (serial > FIRST_BLOB && (serial & 1) === 1) decode(view, start, start + fieldSize(serial), row);
    else general(view, start, serial, row);
  };
}
