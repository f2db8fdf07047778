/** Arrow's metadata, read with every offset checked. `apache-arrow` checks none, and is slow to load. */

/** A FlatBuffers table. Its members go by their places in Arrow's Schema.fbs, Message.fbs and File.fbs. */
export class FlatTable {
  private constructor(
    private readonly bytes: Buffer,
    private readonly start: number,
  ) {}

  static root(bytes: Buffer): FlatTable {
    return new FlatTable(bytes, bytes.readUInt32LE(0));
  }

  integer(place: number, size: 1 | 2 | 4 | 8, fallback = 0): number {
    const offset = this.offsetOf(place);
    if (offset === undefined) return fallback;
    return size === 8 ? Number(this.bytes.readBigInt64LE(offset)) : this.bytes.readIntLE(offset, size);
  }

  table(place: number): FlatTable | undefined {
    const offset = this.offsetOf(place);
    return offset === undefined ? undefined : new FlatTable(this.bytes, this.follow(offset));
  }

  tables(place: number): FlatTable[] {
    return this.items(place, 4).map((offset) => new FlatTable(this.bytes, this.follow(offset)));
  }

  structs(place: number, size: number): Buffer[] {
    return this.items(place, size).map((offset) => this.bytes.subarray(offset, offset + size));
  }

  text(place: number): string {
    const { start, count } = this.vector(place, 1);
    return this.bytes.toString("utf8", start, start + count);
  }

  pairs(place: number): Map<string, string> {
    return new Map(this.tables(place).map((pair) => [pair.text(0), pair.text(1)]));
  }

  private offsetOf(place: number): number | undefined {
    const layout = this.start - this.bytes.readInt32LE(this.start);
    const entry = 4 + 2 * place;
    // Read as signed, since `apache-arrow` does: what is checked must be what it will see.
    const size = this.bytes.readInt16LE(layout);
    const offset = entry < size ? this.bytes.readInt16LE(layout + entry) : 0;
    if (size < 0 || offset < 0) throw new RangeError("a table's layout is too large");
    return offset === 0 ? undefined : this.start + offset;
  }

  private follow(offset: number): number {
    return offset + this.bytes.readUInt32LE(offset);
  }

  private vector(place: number, size: number): { start: number; count: number } {
    const offset = this.offsetOf(place);
    if (offset === undefined) return { start: 0, count: 0 };
    const [start, count] = [this.follow(offset) + 4, this.bytes.readUInt32LE(this.follow(offset))];
    if (start + count * size > this.bytes.length) throw new RangeError("a list runs past the end of its metadata");
    return { start, count };
  }

  private items(place: number, size: number): number[] {
    const { start, count } = this.vector(place, size);
    return Array.from({ length: count }, (_, index) => start + index * size);
  }
}

/** What a column's schema says beyond the type that holds its values. */
export interface StoredField {
  readonly name: string;
  readonly isDictionary: boolean;
  /** What it holds, if that would be misread as the type that stores it. */
  readonly unreadable: string | undefined;
  /** Of a duration. */
  readonly ticksPerSecond: number | undefined;
  readonly children: readonly StoredField[];
}

const [INTEGER, DURATION] = [2, 18];
const MILLISECOND = 1;
/** Starts each message, except in files older than Arrow 0.15. */
export const CONTINUATION = -1;

function storedField(field: FlatTable): StoredField {
  const [kind, type] = [field.integer(2, 1), field.table(3)];
  const isPeriod = field.pairs(6).get("ARROW:extension:name") === "pandas.period";
  const isHuge = kind === INTEGER && type?.integer(0, 4) === 128;
  return {
    name: field.text(0),
    isDictionary: field.table(4) !== undefined,
    unreadable: isPeriod
      ? "periods of pandas, which have no SQL type"
      : isHuge
        ? "128-bit integers, which are not standard"
        : undefined,
    ticksPerSecond: kind === DURATION ? 1000 ** (type?.integer(0, 2, MILLISECOND) ?? MILLISECOND) : undefined,
    children: field.tables(5).map(storedField),
  };
}

export function storedFields(schema: FlatTable): StoredField[] {
  return schema.tables(1).map(storedField);
}

export function leafFields(field: StoredField): StoredField[] {
  return field.children.length > 0 ? field.children.flatMap(leafFields) : [field];
}

/** The message in bytes that start with its length. */
export function framedMessage(bytes: Buffer): FlatTable {
  return FlatTable.root(bytes.subarray(bytes.readInt32LE(0) === CONTINUATION ? 8 : 4));
}
