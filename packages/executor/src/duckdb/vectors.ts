import { childTypesOf, isValid, type Vector, type VectorBuilder, viewOf, widthOf } from "@braid/connectors";
import { at, BraidError, type SqlType } from "@braid/parser";
import { type Vector as DuckVector, duckdb } from "./bindings.js";

/**
 * Copies between batches and DuckDB's vectors, a buffer at a time. All knowledge of DuckDB's memory layout is here:
 * a string is a 16-byte slot with its length and either up to 12 bytes inline or a 4-byte prefix and a pointer;
 * a list is a 64-bit offset and length; a decimal takes 2, 4, 8 or 16 bytes by its precision.
 */

const SLOT = 16;
const INLINE = 12;
/** Memory between two addresses this close is in one of their pages, so it is safe to read across. */
const PAGE = 4096;
const TWO_TO_THE_32 = 0x1_0000_0000;

function storedWidth(type: SqlType): number {
  if (type.id !== "DECIMAL") return widthOf(type);
  return type.precision <= 4 ? 2 : type.precision <= 9 ? 4 : type.precision <= 18 ? 8 : 16;
}

const SCRATCH = new Int32Array(4 * duckdb.vector_size());

/** Room that is free again once it has been copied in. A new buffer for each vector would keep the collector busy. */
function scratchWords(count: number): Int32Array {
  return count <= SCRATCH.length ? SCRATCH.subarray(0, count) : new Int32Array(count);
}

function copyIn(target: DuckVector, bytes: ArrayBufferView): void {
  duckdb.copy_data_to_vector(target, 0, bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.byteLength);
}

function writeValidity(target: DuckVector, source: Vector, start: number, count: number): void {
  if (!source.validity) return;
  let bits = source.validity.subarray(start >> 3, (start + count + 7) >> 3);
  if (start % 8 !== 0) {
    bits = new Uint8Array((count + 7) >> 3);
    for (let row = 0; row < count; row++)
      if (isValid(source, start + row)) bits[row >> 3] = (bits[row >> 3] as number) | (1 << (row & 7));
  }
  duckdb.vector_ensure_validity_writable(target);
  duckdb.copy_data_to_vector_validity(target, 0, bits.buffer as ArrayBuffer, bits.byteOffset, bits.length);
}

function narrowDecimals(source: DataView, start: number, count: number, width: number): ArrayBufferView {
  if (width === 2) return Int16Array.from({ length: count }, (_, row) => source.getInt16((start + row) * 16, true));
  const words = scratchWords((count * width) / 4);
  for (let row = 0, word = 0; row < count; row++) {
    words[word++] = source.getInt32((start + row) * 16, true);
    if (width === 8) words[word++] = source.getInt32((start + row) * 16 + 4, true);
  }
  return words;
}

/** Hands DuckDB all of the text as one string, which the vector then owns, and returns its address. */
function storeText(target: DuckVector, text: Uint8Array): readonly [number, number] {
  duckdb.vector_assign_string_element_len(target, 0, text);
  const slot = viewOf(duckdb.vector_get_data(target, SLOT));
  if (slot.getUint32(0, true) !== text.length)
    throw new BraidError("VALUE_DOES_NOT_FIT", "A text column holds bytes that are not valid UTF-8.");
  return [slot.getUint32(8, true), slot.getUint32(12, true)];
}

function writeStrings(target: DuckVector, values: Uint8Array, offsets: Int32Array, start: number, count: number): void {
  const first = offsets[start] as number;
  const source = viewOf(values);
  const words = scratchWords(count * 4).fill(0);
  const bytes = new Uint8Array(words.buffer);
  let address: readonly [number, number] | undefined;
  for (let row = 0; row < count; row++) {
    const from = offsets[start + row] as number;
    const length = (offsets[start + row + 1] as number) - from;
    words[row * 4] = length;
    if (length <= INLINE) {
      let i = 0;
      for (; i + 4 <= length; i += 4) words[row * 4 + 1 + (i >> 2)] = source.getInt32(from + i, true);
      for (; i < length; i++) bytes[row * SLOT + 4 + i] = values[from + i] as number;
      continue;
    }
    address ??= storeText(target, values.subarray(first, offsets[start + count]));
    const low = address[0] + from - first;
    words[row * 4 + 1] = source.getInt32(from, true);
    words[row * 4 + 2] = low;
    words[row * 4 + 3] = address[1] + (low >= TWO_TO_THE_32 ? 1 : 0);
  }
  copyIn(target, words);
}

function writeLists(
  target: DuckVector,
  element: SqlType,
  source: Vector,
  offsets: Int32Array,
  start: number,
  count: number,
): void {
  const first = offsets[start] as number;
  const total = (offsets[start + count] as number) - first;
  const entries = new Int32Array(count * 4);
  for (let row = 0; row < count; row++) {
    entries[row * 4] = (offsets[start + row] as number) - first;
    entries[row * 4 + 2] = (offsets[start + row + 1] as number) - (offsets[start + row] as number);
  }
  copyIn(target, entries);
  duckdb.list_vector_reserve(target, total);
  duckdb.list_vector_set_size(target, total);
  if (total > 0) writeVector(duckdb.list_vector_get_child(target), element, at(source.children, 0), first, total);
}

/** Fills a DuckDB vector with `count` rows of `source` from `start` on. `type` is a carrier type. */
export function writeVector(target: DuckVector, type: SqlType, source: Vector, start: number, count: number): void {
  const { values, offsets } = source;
  const children = childTypesOf(type);
  const width = widthOf(type);
  if (type.id === "STRUCT") {
    for (const [index, child] of children.entries())
      writeVector(duckdb.struct_vector_get_child(target, index), child, at(source.children, index), start, count);
  } else if (offsets && children.length > 0) {
    writeLists(target, at(children, 0), source, offsets, start, count);
  } else if (offsets) {
    writeStrings(target, values, offsets, start, count);
  } else {
    const stored = storedWidth(type);
    copyIn(
      target,
      stored === width
        ? values.subarray(start * width, (start + count) * width)
        : narrowDecimals(viewOf(values), start, count, stored),
    );
  }
  writeValidity(target, source, start, count);
}

/** Copies `count` rows of a DuckDB vector from `start` on, to a builder from `row` on. */
type RangeReader = (start: number, count: number, row: number) => void;
type IsNull = (index: number) => boolean;

function fixedWidthReader(source: DuckVector, size: number, builder: VectorBuilder): RangeReader {
  const width = storedWidth(builder.type);
  const data = duckdb.vector_get_data(source, size * width);
  if (width === builder.width)
    return (start, count, row) =>
      builder.values.set(data.subarray(start * width, (start + count) * width), row * width);
  const view = viewOf(data);
  return (start, count, row) => {
    const target = builder.view;
    for (let i = 0; i < count; i++) {
      const from = (start + i) * width;
      const low = width === 2 ? view.getInt16(from, true) : view.getInt32(from, true);
      const high = width === 8 ? view.getInt32(from + 4, true) : low >> 31;
      const to = (row + i) * 16;
      target.setInt32(to, low, true);
      target.setInt32(to + 4, high, true);
      target.setInt32(to + 8, high >> 31, true);
      target.setInt32(to + 12, high >> 31, true);
    }
  };
}

function stringReader(source: DuckVector, size: number, builder: VectorBuilder, isNull: IsNull): RangeReader {
  const data = duckdb.vector_get_data(source, size * SLOT);
  const slots = viewOf(data);
  const lengthAt = (index: number): number => (isNull(index) ? 0 : slots.getUint32(index * SLOT, true));
  // Some systems tag a pointer's top byte, which a double could not hold and a distance does not need.
  const addressAt = (index: number): number =>
    (slots.getUint32(index * SLOT + 12, true) & 0xf_ffff) * TWO_TO_THE_32 + slots.getUint32(index * SLOT + 8, true);
  let heap = slots;
  let [heapStart, heapEnd] = [0, 0];
  /** Long strings mostly lie one after another, so one call fetches a whole run of them. */
  const fetchRun = (first: number): void => {
    heapStart = addressAt(first);
    heapEnd = heapStart + lengthAt(first);
    for (let index = first + 1; index < size; index++) {
      if (lengthAt(index) <= INLINE) continue;
      const address = addressAt(index);
      if (address < heapStart || address - heapEnd >= PAGE) break;
      heapEnd = Math.max(heapEnd, address + lengthAt(index));
    }
    heap = viewOf(
      duckdb.get_data_from_pointer(data.buffer as ArrayBuffer, data.byteOffset + first * SLOT + 8, heapEnd - heapStart),
    );
  };
  return (start, count, row) => {
    for (let index = start; index < start + count; index++) {
      const length = lengthAt(index);
      if (length > INLINE && (addressAt(index) < heapStart || addressAt(index) + length > heapEnd)) fetchRun(index);
      if (length > INLINE) builder.setBytes(row + index - start, heap, addressAt(index) - heapStart, length);
      else builder.setBytes(row + index - start, slots, index * SLOT + 4, length);
    }
  };
}

function listReader(source: DuckVector, size: number, builder: VectorBuilder, isNull: IsNull): RangeReader {
  const entries = viewOf(duckdb.vector_get_data(source, size * SLOT));
  const total = duckdb.list_vector_get_size(source);
  const readElements =
    total > 0 ? vectorReader(duckdb.list_vector_get_child(source), total, at(builder.children, 0)) : undefined;
  return (start, count, row) => {
    for (let index = start; index < start + count; index++) {
      const length = isNull(index) ? 0 : entries.getUint32(index * SLOT + 8, true);
      if (length > 0) readElements?.(entries.getUint32(index * SLOT, true), length, builder.used);
      builder.used += length;
      builder.offsets[row + index - start + 1] = builder.used;
    }
  };
}

function structReader(source: DuckVector, size: number, builder: VectorBuilder): RangeReader {
  const readers = builder.children.map((child, index) =>
    vectorReader(duckdb.struct_vector_get_child(source, index), size, child),
  );
  return (start, count, row) => {
    for (const read of readers) read(start, count, row);
  };
}

/** Reads a DuckDB vector of `size` rows into a builder of the same carrier type. */
export function vectorReader(source: DuckVector, size: number, builder: VectorBuilder): RangeReader {
  const bits: Uint8Array | null = duckdb.vector_get_validity(source, Math.ceil(size / 64) * 8);
  const isNull: IsNull = (index) => bits !== null && ((bits[index >> 3] as number) & (1 << (index & 7))) === 0;
  const readerFor =
    builder.width > 0
      ? fixedWidthReader
      : builder.type.id === "STRUCT"
        ? structReader
        : builder.children.length > 0
          ? listReader
          : stringReader;
  const read = readerFor(source, size, builder, isNull);
  return (start, count, row) => {
    builder.reserve(row + count);
    read(start, count, row);
    if (bits) for (let i = 0; i < count; i++) if (isNull(start + i)) builder.markNull(row + i);
  };
}
