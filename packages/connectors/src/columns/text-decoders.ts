import { isExactNumber, parseDecimal, type SqlType, scaleOf, unscaledRange } from "@braid/parser";
import { bufferOf, viewOf } from "./batch.js";
import type { VectorBuilder } from "./builder.js";
import { daysFromCivil, isCivilDate, MICROS_PER_SECOND, parseMoment, SECONDS_PER_DAY } from "./calendar.js";
import { Misfit } from "./misfit.js";

/** Stores in `row` the value that is spelled in `source` from `start` to `end`. */
export type TextDecoder = (source: DataView, start: number, end: number, row: number) => void;

const ZERO = 48;
const MINUS = 45;
const POINT = 46;
/** A double holds every whole number of this many digits. */
const SAFE_DIGITS = 15;
export const POWERS_OF_TEN = Float64Array.from({ length: 39 }, (_, exponent) => Number(`1e${exponent}`));

export function textAt(source: DataView, start: number, end: number): string {
  return bufferOf(new Uint8Array(source.buffer, source.byteOffset + start, end - start)).toString();
}

/** Where `scanNumber` found the point, as digits after it. Shared, so that no cell needs an object. */
let fractionDigits = 0;

/** The digits of a short plain number with the point removed, or NaN if it is not one. */
function scanNumber(source: DataView, start: number, end: number): number {
  const negative = start < end && source.getUint8(start) === MINUS;
  let position = negative ? start + 1 : start;
  if (end - position > SAFE_DIGITS || position === end) return Number.NaN;
  let digits = 0;
  fractionDigits = 0;
  for (; position < end; position++) {
    const digit = source.getUint8(position) - ZERO;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (digit === POINT - ZERO && fractionDigits === 0) fractionDigits = end - position - 1;
    else return Number.NaN;
  }
  return negative ? -digits : digits;
}

/** Stores an exact number given as text, refusing to lose a digit. */
export function setExactText(builder: VectorBuilder, row: number, text: string): void {
  const [least, greatest] = unscaledRange(builder.type);
  const value = parseDecimal(text, scaleOf(builder.type));
  if (value === undefined || value < least || value > greatest) throw new Misfit(text);
  builder.setBigInteger(row, value);
}

/** The range of a type's unscaled values that doubles can represent. */
export function safeRange(type: SqlType): readonly [number, number] {
  const [least, greatest] = unscaledRange(type);
  return [Math.max(Number(least), Number.MIN_SAFE_INTEGER), Math.min(Number(greatest), Number.MAX_SAFE_INTEGER)];
}

function exactDecoder(builder: VectorBuilder): TextDecoder {
  const scale = scaleOf(builder.type);
  const [least, greatest] = safeRange(builder.type);
  return (source, start, end, row) => {
    const digits = scanNumber(source, start, end);
    const value = fractionDigits <= scale ? digits * (POWERS_OF_TEN[scale - fractionDigits] as number) : Number.NaN;
    if (value >= least && value <= greatest) builder.setInteger(row, value);
    else setExactText(builder, row, textAt(source, start, end));
  };
}

function parseDouble(source: DataView, start: number, end: number): number {
  // Both numbers are exact, so the one division rounds correctly.
  const short = scanNumber(source, start, end) / (POWERS_OF_TEN[fractionDigits] as number);
  if (!Number.isNaN(short)) return short;
  const text = textAt(source, start, end);
  if (text === "" || Number.isNaN(Number(text))) throw new Misfit(text);
  return Number(text);
}

/** -1 if they are not both digits. NaN would slow all the arithmetic that follows. */
function twoDigits(source: DataView, position: number): number {
  const pair = source.getUint16(position) ^ 0x3030;
  return (pair | (pair + 0x0606)) & 0xf0f0 ? -1 : (pair >> 8) * 10 + (pair & 0xff);
}

/** The days since 1970 of `YYYY-MM-DD` at `start`, or NaN if that is no day of the years 1 to 9999. */
export function scanDate(source: DataView, start: number): number {
  const century = twoDigits(source, start);
  const inCentury = twoDigits(source, start + 2);
  const year = century * 100 + inCentury;
  const month = twoDigits(source, start + 5);
  const day = twoDigits(source, start + 8);
  const dashed = source.getUint8(start + 4) === MINUS && source.getUint8(start + 7) === MINUS;
  return dashed && inCentury >= 0 && year > 0 && isCivilDate(year, month, day)
    ? daysFromCivil(year, month, day)
    : Number.NaN;
}

/** The microseconds of `HH:MM:SS[.ffffff]`, or NaN if that is not all there is. */
function scanTime(source: DataView, start: number, end: number): number {
  const digits = end - start - 9;
  if (
    digits < -1 ||
    digits === 0 ||
    digits > 6 ||
    source.getUint8(start + 2) !== 58 ||
    source.getUint8(start + 5) !== 58
  )
    return Number.NaN;
  const [hours, minutes, seconds] = [
    twoDigits(source, start),
    twoDigits(source, start + 3),
    twoDigits(source, start + 6),
  ];
  if (
    (hours | minutes | seconds) < 0 ||
    hours > 23 ||
    minutes > 59 ||
    seconds > 59 ||
    (digits > 0 && source.getUint8(start + 8) !== POINT)
  )
    return Number.NaN;
  const fraction = digits > 0 ? scanNumber(source, start + 9, end) * (POWERS_OF_TEN[6 - digits] as number) : 0;
  return (hours * 3600 + minutes * 60 + seconds) * MICROS_PER_SECOND + fraction;
}

function timestampDecoder(builder: VectorBuilder): TextDecoder {
  return (source, start, end, row) => {
    const plain = end - start >= 19 && source.getUint8(start + 10) === 32;
    const micros = plain
      ? scanDate(source, start) * SECONDS_PER_DAY * MICROS_PER_SECOND + scanTime(source, start + 11, end)
      : Number.NaN;
    if (Math.abs(micros) < 9e15) return builder.setWideInteger(row, micros);
    const exact = parseMoment(textAt(source, start, end));
    if (exact === undefined) throw new Misfit(textAt(source, start, end));
    return builder.setBigInteger(row, exact);
  };
}

function required(value: number, source: DataView, start: number, end: number): number {
  if (Number.isNaN(value)) throw new Misfit(textAt(source, start, end));
  return value;
}

/** A decoder for values as SQL systems print them. */
export function textDecoder(builder: VectorBuilder): TextDecoder {
  if (isExactNumber(builder.type)) return exactDecoder(builder);
  switch (builder.type.id) {
    case "BOOLEAN":
      return (source, start, end, row) => builder.setInteger(row, parseDouble(source, start, end) === 0 ? 0 : 1);
    case "FLOAT":
      return (source, start, end, row) => builder.view.setFloat32(row * 4, parseDouble(source, start, end), true);
    case "DOUBLE":
      return (source, start, end, row) => builder.view.setFloat64(row * 8, parseDouble(source, start, end), true);
    case "DATE":
      return (source, start, end, row) =>
        builder.setInteger(
          row,
          required(end - start === 10 ? scanDate(source, start) : Number.NaN, source, start, end),
        );
    case "TIME":
      return (source, start, end, row) =>
        builder.setWideInteger(row, required(scanTime(source, start, end), source, start, end));
    case "TIMESTAMP":
    case "TIMESTAMPTZ":
      return timestampDecoder(builder);
    default:
      return (source, start, end, row) => builder.setBytes(row, source, start, end - start);
  }
}

/** The same for drivers that hand over strings. */
export function stringDecoder(builder: VectorBuilder): (text: string, row: number) => void {
  if (builder.width === 0) return (text, row) => builder.setText(row, text);
  const decode = textDecoder(builder);
  const scratch = Buffer.alloc(256);
  const view = viewOf(scratch);
  return (text, row) => {
    if (text.length > scratch.length / 3) throw new Misfit(text);
    decode(view, 0, scratch.write(text), row);
  };
}
