import { at, type SqlType, scaleOf } from "@braid/parser";
import { type Batch, isValid, type Vector, viewOf } from "../columns/batch.js";
import { INFINITE_DAYS, INFINITE_MICROS } from "../columns/calendar.js";
import { POWERS_OF_TEN } from "../columns/text-decoders.js";
import { readInt128 } from "../columns/values.js";
import { EPOCH_DAYS, EPOCH_MICROS, NEGATIVE_SIGN } from "./decoders.js";
import { BINARY_TYPES } from "./types.js";

export const COPY_SIGNATURE = Buffer.concat([Buffer.from("PGCOPY\n\xff\r\n\0", "latin1"), Buffer.alloc(8)]);
export const COPY_TRAILER = Buffer.from([0xff, 0xff]);

/** The most bytes that a cell takes beyond its text: a length, and a numeric or an array's header. */
const MOST_CELL_BYTES = 40;
const SHORT_COPY = 64;
const EARLIEST_MICROS = EPOCH_MICROS - INFINITE_MICROS;

export interface EncodedColumn {
  readonly type: SqlType;
  /** The name of the Postgres type, or of an array's elements. */
  readonly base: string;
}

/** Writes one value's bytes at `position`, and returns where they end. */
type CellEncoder = (target: DataView, position: number, row: number) => number;

function numeric(source: DataView, scale: number): CellEncoder {
  const padding = (4 - (scale % 4)) % 4;
  const unit = POWERS_OF_TEN[padding] as number;
  const digits = new Uint16Array(12);
  return (target, position, row) => {
    const high = source.getInt32(row * 16 + 4, true);
    const sign = source.getInt32(row * 16 + 12, true);
    let count = 0;
    if (sign === high >> 31 && source.getInt32(row * 16 + 8, true) === sign && high < 2048 && high > -2048) {
      let rest = Math.abs(high * 0x1_0000_0000 + source.getUint32(row * 16, true)) * unit;
      while (rest > 0) {
        // The remainder operator is slow on numbers past 32 bits.
        const next = Math.floor(rest / 10_000);
        digits[count++] = rest - next * 10_000;
        rest = next;
      }
    } else {
      let rest = readInt128(source, row * 16) * BigInt(sign < 0 ? -unit : unit);
      for (; rest > 0n; rest /= 10_000n) digits[count++] = Number(rest % 10_000n);
    }
    target.setUint16(position, count);
    target.setInt16(position + 2, count - 1 - (scale + padding) / 4);
    target.setUint16(position + 4, sign < 0 ? NEGATIVE_SIGN : 0);
    target.setUint16(position + 6, scale);
    for (let i = 0; i < count; i++) target.setUint16(position + 8 + 2 * i, digits[count - 1 - i] as number);
    return position + 8 + 2 * count;
  };
}

function bytes({ values, offsets }: Vector, source: DataView): CellEncoder {
  return (target, position, row) => {
    const start = offsets?.[row] ?? 0;
    const length = (offsets?.[row + 1] ?? 0) - start;
    if (length > SHORT_COPY) {
      new Uint8Array(target.buffer, target.byteOffset + position).set(values.subarray(start, start + length));
    } else {
      let i = 0;
      for (; i + 4 <= length; i += 4) target.setInt32(position + i, source.getInt32(start + i, true), true);
      for (; i < length; i++) target.setUint8(position + i, source.getUint8(start + i));
    }
    return position + length;
  };
}

function array(vector: Vector, element: EncodedColumn): CellEncoder {
  const items = at(vector.children, 0);
  const encode = cellEncoder(items, element);
  return (target, position, row) => {
    const [start, end] = [vector.offsets?.[row] ?? 0, vector.offsets?.[row + 1] ?? 0];
    const header = [1, 0, BINARY_TYPES[element.base]?.oid ?? 0, end - start, 1];
    for (const [index, word] of header.entries()) target.setInt32(position + 4 * index, word);
    let next = position + 4 * header.length;
    for (let item = start; item < end; item++) next = writeCell(items, encode, target, next, item);
    return next;
  };
}

function swap64(target: DataView, position: number, source: DataView, start: number): number {
  target.setInt32(position, source.getInt32(start + 4, true));
  target.setInt32(position + 4, source.getInt32(start, true));
  return position + 8;
}

/** The earliest moments would wrap round into the far future. The server refuses them as they are. */
function sinceEpoch(micros: bigint): bigint {
  return micros < EARLIEST_MICROS ? micros : micros - EPOCH_MICROS;
}

function cellEncoder(vector: Vector, { type, base }: EncodedColumn): CellEncoder {
  const source = viewOf(vector.values);
  switch (type.id) {
    case "BOOLEAN":
      return (target, position, row) => {
        target.setUint8(position, source.getUint8(row));
        return position + 1;
      };
    case "SMALLINT":
      return (target, position, row) => {
        target.setInt16(position, source.getInt16(row * 2, true));
        return position + 2;
      };
    case "INTEGER":
    case "FLOAT":
      return (target, position, row) => {
        target.setInt32(position, source.getInt32(row * 4, true));
        return position + 4;
      };
    case "BIGINT":
    case "DOUBLE":
    case "TIME":
      return (target, position, row) => swap64(target, position, source, row * 8);
    case "DATE":
      return (target, position, row) => {
        const days = source.getInt32(row * 4, true);
        target.setInt32(
          position,
          days === INFINITE_DAYS
            ? days
            : days === -INFINITE_DAYS
              ? days - 1
              : Math.max(days - EPOCH_DAYS, -INFINITE_DAYS),
        );
        return position + 4;
      };
    case "TIMESTAMP":
    case "TIMESTAMPTZ":
      return (target, position, row) => {
        const micros = source.getBigInt64(row * 8, true);
        target.setBigInt64(
          position,
          micros === INFINITE_MICROS ? micros : micros === -INFINITE_MICROS ? micros - 1n : sinceEpoch(micros),
        );
        return position + 8;
      };
    case "INTERVAL":
      return (target, position, row) => {
        target.setInt32(position + 8, source.getInt32(row * 16 + 4, true));
        target.setInt32(position + 12, source.getInt32(row * 16, true));
        return swap64(target, position, source, row * 16 + 8) + 8;
      };
    case "DECIMAL":
    case "HUGEINT":
      return numeric(source, scaleOf(type));
    case "UUID":
      return (target, position, row) => {
        const text = Buffer.from(vector.values.subarray(vector.offsets?.[row], vector.offsets?.[row + 1])).toString();
        return (
          position + Buffer.from(target.buffer, target.byteOffset + position, 16).write(text.replaceAll("-", ""), "hex")
        );
      };
    case "LIST":
      return array(vector, { type: type.element, base });
    default: {
      const text = bytes(vector, source);
      if (base !== "jsonb") return text;
      return (target, position, row) => {
        target.setUint8(position, 1);
        return text(target, position + 1, row);
      };
    }
  }
}

function writeCell(vector: Vector, encode: CellEncoder, target: DataView, position: number, row: number): number {
  if (!isValid(vector, row)) {
    target.setInt32(position, -1);
    return position + 4;
  }
  const end = encode(target, position + 4, row);
  target.setInt32(position, end - position - 4);
  return end;
}

function mostBytes(vector: Vector): number {
  return vector.children.reduce(
    (sum, child) => sum + mostBytes(child),
    vector.length * MOST_CELL_BYTES + vector.values.length,
  );
}

/** Turns batches into binary COPY rows. */
export function rowEncoder(columns: readonly EncodedColumn[]): (batch: Batch) => Buffer {
  // Room for the worst case is several times the need. Taking it anew for each batch would keep the collector busy.
  let room = Buffer.alloc(0);
  return ({ length, vectors }) => {
    const encoders = columns.map((column, index) => cellEncoder(at(vectors, index), column));
    const most = vectors.reduce((sum, vector) => sum + mostBytes(vector), 2 * length);
    if (most > room.length) room = Buffer.allocUnsafeSlow(most + (most >>> 3));
    const target = viewOf(room);
    let position = 0;
    for (let row = 0; row < length; row++) {
      target.setInt16(position, encoders.length);
      position += 2;
      for (let index = 0; index < encoders.length; index++)
        position = writeCell(vectors[index] as Vector, encoders[index] as CellEncoder, target, position, row);
    }
    return Buffer.from(room.subarray(0, position));
  };
}
