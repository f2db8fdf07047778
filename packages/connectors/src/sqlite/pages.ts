import { readSync } from "node:fs";
import { viewOf } from "../columns/batch.js";

/** Walks a table's b-tree in SQLite's file format (https://sqlite.org/fileformat2.html). The caller holds a read lock. */

const FILE_HEADER = 100;
const [INTERIOR_PAGE, LEAF_PAGE] = [5, 13];
const DEEPEST_TREE = 20;

/** Where the last varint ended. Shared, so that none needs an object. */
export const varint = { end: 0 };

/** A varint of at most 53 bits: a size or a serial type. */
export function readVarint(view: DataView, start: number): number {
  let position = start;
  let byte = view.getUint8(position++);
  let value = byte & 0x7f;
  for (let count = 1; byte > 0x7f && count < 9; count++) {
    byte = view.getUint8(position++);
    value = value * 128 + (byte & 0x7f);
  }
  varint.end = position;
  return value;
}

export function readRowId(view: DataView, start: number): bigint {
  let value = 0n;
  for (let count = 0; count < 8; count++) {
    const byte = view.getUint8(start + count);
    value = (value << 7n) | BigInt(byte & 0x7f);
    if (byte <= 0x7f) return value;
  }
  return BigInt.asIntN(64, (value << 8n) | BigInt(view.getUint8(start + 8)));
}

export function corrupt(): Error {
  return new Error("database disk image is malformed");
}

/** From the first row id, up to and not including the second. */
export type RowIdRange = readonly [bigint | undefined, bigint | undefined];

/** A leaf page, and where those of its cells that are in range start. It is overwritten by the next. */
export interface Leaf {
  readonly view: DataView;
  readonly cells: readonly number[];
}

export class Pages {
  private readonly size: number;
  private readonly usable: number;
  /** One for each level of the tree. */
  private readonly buffers: Buffer[] = [];

  constructor(private readonly file: number) {
    const header = Buffer.alloc(FILE_HEADER);
    readSync(file, header, 0, FILE_HEADER, 0);
    this.size = header.readUInt16BE(16) === 1 ? 65_536 : header.readUInt16BE(16);
    this.usable = this.size - header.readUInt8(20);
  }

  /** The most bytes of a record that its leaf holds. */
  get mostLocal(): number {
    return this.usable - 35;
  }

  *leaves(page: number, range: RowIdRange, depth = 0): Generator<Leaf> {
    if (depth >= DEEPEST_TREE) throw corrupt();
    const view = viewOf(this.read(page, depth));
    const kind = view.getUint8(0);
    if (kind !== LEAF_PAGE && kind !== INTERIOR_PAGE) throw corrupt();
    const cells: number[] = [];
    for (let index = 0, count = view.getUint16(3); index < count; index++)
      cells.push(view.getUint16((kind === LEAF_PAGE ? 8 : 12) + 2 * index));
    if (kind === LEAF_PAGE) yield { view, cells: inRange(view, cells, range) };
    else yield* this.children(view, cells, range, depth);
  }

  /** The whole of a record of `length` bytes that starts at `start` of a leaf and goes on in overflow pages. */
  spilled(leaf: DataView, start: number, length: number): DataView {
    const { usable } = this;
    const least = Math.floor(((usable - 12) * 32) / 255) - 23;
    const surplus = least + ((length - least) % (usable - 4));
    let filled = surplus <= this.mostLocal ? surplus : least;
    const record = Buffer.allocUnsafe(length);
    record.set(new Uint8Array(leaf.buffer, leaf.byteOffset + start, filled));
    for (let next = leaf.getUint32(start + filled); filled < length; ) {
      const page = this.read(next, DEEPEST_TREE);
      filled += page.copy(record, filled, 4, usable);
      next = page.readUInt32BE(0);
    }
    return viewOf(record);
  }

  /** Each cell is a child's page and the greatest row id that it can hold. The header names the last child. */
  private *children(view: DataView, cells: readonly number[], [from, to]: RowIdRange, depth: number): Generator<Leaf> {
    let lower = from;
    for (const cell of cells) {
      const greatest = readRowId(view, cell + 4);
      if (lower !== undefined && greatest < lower) continue;
      const endsHere = to !== undefined && greatest >= to;
      yield* this.leaves(view.getUint32(cell), [lower, endsHere ? to : undefined], depth + 1);
      if (endsHere) return;
      lower = undefined;
    }
    yield* this.leaves(view.getUint32(8), [lower, to], depth + 1);
  }

  private read(page: number, slot: number): Buffer {
    this.buffers[slot] ??= Buffer.alloc(this.size);
    const buffer = this.buffers[slot];
    if (page < 2 || readSync(this.file, buffer, 0, this.size, (page - 1) * this.size) < this.size) throw corrupt();
    return buffer;
  }
}

function inRange(view: DataView, cells: number[], [from, to]: RowIdRange): number[] {
  if (from === undefined && to === undefined) return cells;
  return cells.filter((cell) => {
    readVarint(view, cell);
    const rowId = readRowId(view, varint.end);
    return (from === undefined || rowId >= from) && (to === undefined || rowId < to);
  });
}
