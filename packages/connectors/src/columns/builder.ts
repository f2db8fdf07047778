import { isNested, type SqlType } from "@braid/parser";
import { type Batch, childTypesOf, type Vector, viewOf, widthOf } from "./batch.js";

const NO_BYTES = new Uint8Array(0);
const GUESSED_TEXT_BYTES = 16;
/** Below this length a loop beats making a subarray to copy from. */
const SHORT_COPY = 96;
const MOST_BATCH_BYTES = 16 << 20;

/** Fills one vector in place. Decoders write to `view` and `offsets` directly, after `reserve`. */
export class VectorBuilder {
  readonly width: number;
  readonly children: readonly VectorBuilder[];
  values: Uint8Array = NO_BYTES;
  view = viewOf(NO_BYTES);
  offsets = new Int32Array(1);
  /** The bytes of text, or the child rows of a list, so far. */
  used = 0;
  private validity: Uint8Array | undefined;
  private capacity = 0;
  private lastUsed = 0;

  constructor(readonly type: SqlType) {
    this.width = widthOf(type);
    this.children = childTypesOf(type).map((child) => new VectorBuilder(child));
  }

  private get hasOffsets(): boolean {
    return this.width === 0 && this.type.id !== "STRUCT";
  }

  reserve(rows: number): void {
    if (rows <= this.capacity) return;
    this.capacity = Math.max(rows, this.capacity * 2);
    if (this.width > 0) this.resize(this.capacity * this.width);
    else if (!isNested(this.type) && this.values.length === 0)
      this.resize(Math.ceil(this.lastUsed * 1.1) || rows * GUESSED_TEXT_BYTES);
    if (this.hasOffsets) {
      const offsets = new Int32Array(this.capacity + 1);
      offsets.set(this.offsets);
      this.offsets = offsets;
    }
    if (this.validity) this.growValidity();
  }

  /** Marks a row that has been written already. */
  markNull(row: number): void {
    const validity = this.validity ?? this.growValidity();
    validity[row >> 3] = (validity[row >> 3] as number) & ~(1 << (row & 7));
  }

  setNull(row: number): void {
    this.markNull(row);
    if (this.width === 0 && this.hasOffsets) this.offsets[row + 1] = this.used;
  }

  /** Makes room for more text. */
  reserveBytes(count: number): void {
    if (this.used + count > this.values.length) this.resize(Math.max(this.used + count, this.values.length * 2));
  }

  setBytes(row: number, source: DataView, start: number, length: number): void {
    this.reserveBytes(length);
    const { view, used } = this;
    if (length > SHORT_COPY) {
      this.values.set(new Uint8Array(source.buffer, source.byteOffset + start, length), used);
    } else {
      let i = 0;
      for (; i + 4 <= length; i += 4) view.setInt32(used + i, source.getInt32(start + i, true), true);
      for (; i < length; i++) view.setUint8(used + i, source.getUint8(start + i));
    }
    this.used = used + length;
    this.offsets[row + 1] = this.used;
  }

  setText(row: number, text: string): void {
    this.reserveBytes(text.length * 3);
    this.used += (this.values as Buffer).write(text, this.used);
    this.offsets[row + 1] = this.used;
  }

  /** Stores a whole number of at most 53 bits in a vector of 64 or 128 bits. */
  setWideInteger(row: number, value: number): void {
    const position = row * this.width;
    const high = Math.floor(value / 0x1_0000_0000);
    this.view.setInt32(position, value - high * 0x1_0000_0000, true);
    this.view.setInt32(position + 4, high, true);
    if (this.width === 16) {
      this.view.setInt32(position + 8, high >> 31, true);
      this.view.setInt32(position + 12, high >> 31, true);
    }
  }

  /** Stores a whole number of at most 53 bits that the type is known to hold. */
  setInteger(row: number, value: number): void {
    if (this.width === 4) this.view.setInt32(row * 4, value, true);
    else if (this.width >= 8) this.setWideInteger(row, value);
    else if (this.width === 2) this.view.setInt16(row * 2, value, true);
    else this.view.setInt8(row, value);
  }

  setBigInteger(row: number, value: bigint): void {
    if (this.width < 8) {
      this.setInteger(row, Number(value));
      return;
    }
    this.view.setBigUint64(row * this.width, BigInt.asUintN(64, value), true);
    if (this.width === 16) this.view.setBigInt64(row * 16 + 8, value >> 64n, true);
  }

  /** Hands over the first `length` rows and starts afresh. */
  finish(length: number): Vector {
    const bytes = this.width > 0 ? length * this.width : isNested(this.type) ? 0 : this.used;
    const vector: Vector = {
      length,
      validity: this.validity,
      values: new Uint8Array(this.values.buffer, this.values.byteOffset, bytes),
      offsets: this.hasOffsets ? this.offsets.subarray(0, length + 1) : undefined,
      children: this.children.map((child) => child.finish(this.hasOffsets ? this.used : length)),
    };
    this.lastUsed = this.used;
    this.values = NO_BYTES;
    this.offsets = new Int32Array(1);
    this.validity = undefined;
    this.used = 0;
    this.capacity = 0;
    return vector;
  }

  private resize(bytes: number): void {
    // Text is always written before it is read; a NULL's slot in a fixed-width vector is not.
    const values = this.width > 0 ? Buffer.alloc(bytes) : Buffer.allocUnsafeSlow(bytes);
    values.set(this.values);
    this.values = values;
    this.view = viewOf(values);
  }

  private growValidity(): Uint8Array {
    const validity = new Uint8Array(Math.ceil(this.capacity / 64) * 8).fill(0xff);
    if (this.validity) validity.set(this.validity);
    this.validity = validity;
    return validity;
  }
}

/** Builds batches of at most `batchRows` rows, and fewer when the rows are wide. */
export class BatchBuilder {
  readonly columns: readonly VectorBuilder[];
  length = 0;
  private expectsFullBatch = false;

  constructor(
    types: readonly SqlType[],
    private readonly batchRows: number,
  ) {
    this.columns = types.map((type) => new VectorBuilder(type));
  }

  get room(): number {
    return this.batchRows - this.length;
  }

  get isFull(): boolean {
    return this.room <= 0 || this.columns.reduce((sum, column) => sum + column.used, 0) >= MOST_BATCH_BYTES;
  }

  /** Makes room for more rows. A small result never pays for a whole batch. */
  reserve(rows: number): void {
    for (const column of this.columns)
      column.reserve(Math.max(this.expectsFullBatch ? this.batchRows : 0, this.length + rows));
  }

  finish(): Batch {
    const { length } = this;
    this.expectsFullBatch = this.room <= 0;
    this.length = 0;
    return { length, vectors: this.columns.map((column) => column.finish(length)) };
  }
}
