import { at, formatDecimal, type SqlType, scaleOf, unscaledRange } from "@braid/parser";
import type { VectorBuilder } from "../columns/builder.js";
import { INFINITE_DAYS, INFINITE_MICROS } from "../columns/calendar.js";
import { Misfit } from "../columns/misfit.js";
import { POWERS_OF_TEN, safeRange } from "../columns/text-decoders.js";
import type { ColumnDecoder } from "../sql/wire/row-collector.js";

/** Postgres counts from 2000-01-01. */
export const EPOCH_DAYS = 10_957;
export const EPOCH_MICROS = 946_684_800_000_000n;
export const NEGATIVE_SIGN = 0x4000;
const EPOCH_HIGH = Number(EPOCH_MICROS >> 32n);
const EPOCH_LOW = Number(EPOCH_MICROS & 0xffff_ffffn);
const SPECIAL_NUMERICS: Readonly<Record<number, string>> = { 49152: "NaN", 53248: "Infinity", 61440: "-Infinity" };
const HEX = Buffer.from("0123456789abcdef");

/** Stores in `row` the value whose `length` bytes start at `start`. */
type CellDecoder = (view: DataView, start: number, length: number, row: number) => void;

function slowNumeric(builder: VectorBuilder, view: DataView, start: number, row: number): void {
  const sign = view.getUint16(start + 4);
  if (sign > NEGATIVE_SIGN) throw new Misfit(SPECIAL_NUMERICS[sign] ?? "an unknown number");
  const count = view.getUint16(start);
  let digits = 0n;
  for (let i = 0; i < count; i++) digits = digits * 10_000n + BigInt(view.getUint16(start + 8 + 2 * i));
  if (sign === NEGATIVE_SIGN) digits = -digits;
  const exponent = 4 * (view.getInt16(start + 2) + 1 - count);
  const shift = exponent + scaleOf(builder.type);
  const unit = 10n ** BigInt(Math.abs(shift));
  const value = shift >= 0 ? digits * unit : digits / unit;
  const [least, greatest] = unscaledRange(builder.type);
  if ((shift < 0 && digits % unit !== 0n) || value < least || value > greatest) {
    throw new Misfit(
      exponent >= 0 ? `${digits * 10n ** BigInt(exponent)}` : formatDecimal(digits, -exponent).replace(/0+$/, ""),
    );
  }
  builder.setBigInteger(row, value);
}

/** A numeric is a count of base-10000 digits, the weight of the first, a sign, a scale, and the digits. */
function numeric(builder: VectorBuilder): CellDecoder {
  const scale = scaleOf(builder.type);
  const [, greatest] = safeRange(builder.type);
  return (view, start, _, row) => {
    const count = view.getUint16(start);
    const sign = view.getUint16(start + 4);
    const shift = 4 * (view.getInt16(start + 2) + 1 - count) + scale;
    let digits = 0;
    for (let i = 0; i < count; i++) digits = digits * 10_000 + view.getUint16(start + 8 + 2 * i);
    const value = shift >= 0 ? digits * (POWERS_OF_TEN[shift] as number) : digits / (POWERS_OF_TEN[-shift] as number);
    if (sign <= NEGATIVE_SIGN && digits < 1e15 && value <= greatest && Number.isInteger(value))
      builder.setWideInteger(row, sign === 0 ? value : -value);
    else slowNumeric(builder, view, start, row);
  };
}

function timestamp(builder: VectorBuilder): CellDecoder {
  return (view, start, _, row) => {
    const high = view.getInt32(start);
    if (high < 0x7000_0000 && high > -0x7000_0000) {
      const low = view.getUint32(start + 4) + EPOCH_LOW;
      builder.view.setUint32(row * 8, low, true);
      builder.view.setInt32(row * 8 + 4, high + EPOCH_HIGH + (low > 0xffff_ffff ? 1 : 0), true);
      return;
    }
    const micros = view.getBigInt64(start);
    const infinite = micros === INFINITE_MICROS || micros === -INFINITE_MICROS - 1n;
    if (!infinite && micros + EPOCH_MICROS >= INFINITE_MICROS) throw new Misfit("a moment after the year 294246");
    builder.setBigInteger(row, infinite ? (high > 0 ? INFINITE_MICROS : -INFINITE_MICROS) : micros + EPOCH_MICROS);
  };
}

function uuid(builder: VectorBuilder): CellDecoder {
  return (view, start, _, row) => {
    builder.reserveBytes(36);
    for (let i = 0; i < 16; i++) {
      if (i === 4 || i === 6 || i === 8 || i === 10) builder.values[builder.used++] = 45;
      builder.values[builder.used++] = HEX[view.getUint8(start + i) >> 4] as number;
      builder.values[builder.used++] = HEX[view.getUint8(start + i) & 15] as number;
    }
    builder.offsets[row + 1] = builder.used;
  };
}

function array(builder: VectorBuilder, elementType: SqlType): CellDecoder {
  const elements = at(builder.children, 0);
  const decode = cellDecoder(elements, elementType);
  return (view, start, _, row) => {
    const dimensions = view.getInt32(start);
    if (dimensions > 1) throw new Misfit(`an array of ${dimensions} dimensions`);
    const count = dimensions === 0 ? 0 : view.getInt32(start + 12);
    elements.reserve(builder.used + count);
    for (let i = 0, position = start + 20; i < count; i++) {
      const length = view.getInt32(position);
      if (length < 0) elements.setNull(builder.used++);
      else decode(view, position + 4, length, builder.used++);
      position += 4 + Math.max(length, 0);
    }
    builder.offsets[row + 1] = builder.used;
  };
}

function swap64(builder: VectorBuilder, view: DataView, start: number, target: number): void {
  builder.view.setInt32(target, view.getInt32(start + 4), true);
  builder.view.setInt32(target + 4, view.getInt32(start), true);
}

function cellDecoder(builder: VectorBuilder, type: SqlType): CellDecoder {
  switch (type.id) {
    case "BOOLEAN":
      return (view, start, _, row) => builder.view.setUint8(row, view.getUint8(start));
    case "TINYINT":
    case "SMALLINT":
      return (view, start, _, row) => builder.setInteger(row, view.getInt16(start));
    case "INTEGER":
    case "FLOAT":
      return (view, start, _, row) => builder.view.setInt32(row * 4, view.getInt32(start), true);
    case "BIGINT":
    case "DOUBLE":
    case "TIME":
      return (view, start, _, row) => swap64(builder, view, start, row * 8);
    case "DATE":
      return (view, start, _, row) => {
        const days = view.getInt32(start);
        builder.view.setInt32(
          row * 4,
          days === INFINITE_DAYS ? days : days < -INFINITE_DAYS ? -INFINITE_DAYS : days + EPOCH_DAYS,
          true,
        );
      };
    case "TIMESTAMP":
    case "TIMESTAMPTZ":
      return timestamp(builder);
    case "INTERVAL":
      return (view, start, _, row) => {
        if (Math.abs(view.getInt32(start + 12)) >= INFINITE_DAYS) throw new Misfit("an infinite interval");
        builder.view.setInt32(row * 16, view.getInt32(start + 12), true);
        builder.view.setInt32(row * 16 + 4, view.getInt32(start + 8), true);
        swap64(builder, view, start, row * 16 + 8);
      };
    case "DECIMAL":
    case "HUGEINT":
      return numeric(builder);
    case "UUID":
      return uuid(builder);
    case "LIST":
      return array(builder, type.element);
    default:
      return (view, start, length, row) => builder.setBytes(row, view, start, length);
  }
}

/** The size that a type's cells have on the wire, where it is fixed. */
function wireSize(builder: VectorBuilder): number {
  const { id } = builder.type;
  return id === "DECIMAL" || id === "HUGEINT" ? 0 : id === "TINYINT" ? 2 : builder.width;
}

/** Decodes one column of binary COPY rows, where each cell is its length, or -1 for NULL, and its bytes. */
export function columnDecoder(builder: VectorBuilder, type: SqlType): ColumnDecoder {
  const decode = cellDecoder(builder, type);
  const size = wireSize(builder);
  return (view, cursors, count, first) => {
    for (let i = 0; i < count; i++) {
      const start = (cursors[i] as number) + 4;
      const length = view.getInt32(start - 4);
      if (length < 0) {
        builder.setNull(first + i);
        cursors[i] = start;
      } else {
        // Binary COPY names no types, so this is the only sign of a column that was altered after it was described.
        if (size !== 0 && length !== size) throw new Misfit(`a value of ${length} bytes`);
        decode(view, start, length, first + i);
        cursors[i] = start + length;
      }
    }
  };
}
