import { isUtf8 } from "node:buffer";
import { type FileHandle, open } from "node:fs/promises";
import { type Data, DataType, Type } from "apache-arrow";
import {
  CONTINUATION,
  FlatTable,
  framedMessage,
  leafFields,
  type StoredField,
  storedFields,
} from "../arrow/ipc-metadata.js";

/** `apache-arrow` trusts a file: a damaged one makes it hang, or invent values. These checks throw the reason. */

const MAGIC = "ARROW1";
const [SCHEMA, DICTIONARY, BATCH] = [1, 2, 3];
const BLOCK_BYTES = 24;
const PAIR_BYTES = 16;
/** A batch of nulls needs no bytes, so its length is bounded only by this. */
const LONGEST_BATCH = 2 ** 31;

const wide = (bytes: Buffer, offset: number): number => Number(bytes.readBigInt64LE(offset));

function demand(condition: unknown, problem = "it is damaged"): asserts condition {
  if (!condition) throw new Error(problem);
}

function nodeCount({ isDictionary, children }: StoredField): number {
  return isDictionary ? 1 : children.reduce((sum, child) => sum + nodeCount(child), 1);
}

class Framing {
  private fields: readonly StoredField[] = [];

  constructor(
    private readonly file: FileHandle,
    private readonly size: number,
  ) {}

  async check(): Promise<void> {
    const start = (await this.read(0, 8)).toString("latin1");
    demand(!start.startsWith("FEA1"), "it is in version 1 of Feather");
    await (start.startsWith(MAGIC) ? this.checkFile() : this.checkStream());
  }

  private async read(offset: number, length: number): Promise<Buffer> {
    demand(offset >= 0 && length >= 0 && offset + length <= this.size, "it is cut short, or is something else");
    return (await this.file.read(Buffer.alloc(length), 0, length, offset)).buffer;
  }

  private async checkFile(): Promise<void> {
    const end = this.size - 4 - MAGIC.length;
    const tail = await this.read(end, 4 + MAGIC.length);
    demand(tail.toString("latin1", 4) === MAGIC, "it is cut short");
    const footer = FlatTable.root(await this.read(end - tail.readInt32LE(), tail.readInt32LE()));
    footer.pairs(4);
    this.checkSchema(footer.table(1));
    for (const [place, kind] of [[2, DICTIONARY] as const, [3, BATCH] as const]) {
      for (const block of footer.structs(place, BLOCK_BYTES)) {
        const { message } = await this.messageAt(wide(block, 0));
        demand(message?.integer(1, 1) === kind);
        this.checkBatch(message);
      }
    }
  }

  private async checkStream(): Promise<void> {
    for (let offset = 0; offset < this.size; ) {
      const { message, end } = await this.messageAt(offset);
      if (offset === 0) this.checkSchema(message?.integer(1, 1) === SCHEMA ? message.table(2) : undefined);
      else if (message) this.checkBatch(message);
      else demand(end === this.size, "it goes on after the end of its stream");
      offset = end;
    }
  }

  private async messageAt(offset: number): Promise<{ message?: FlatTable; end: number }> {
    const prefix = (await this.read(offset, 4)).readInt32LE() === CONTINUATION ? 8 : 4;
    const length = (await this.read(offset + prefix - 4, 4)).readInt32LE();
    if (length === 0) return { end: offset + prefix };
    const message = framedMessage(await this.read(offset, prefix + length));
    message.pairs(4);
    const end = offset + prefix + length + message.integer(3, 8);
    demand(end > offset && message.integer(3, 8) >= 0 && end <= this.size, "it is cut short");
    return { message, end };
  }

  private checkSchema(schema: FlatTable | undefined): void {
    demand(schema);
    demand(schema.integer(0, 2) === 0, "it is big-endian");
    schema.pairs(2);
    this.fields = storedFields(schema);
    demand(this.fields.length > 0, "it has no columns");
    for (const { name, unreadable } of this.fields.flatMap(leafFields))
      demand(!unreadable, `${name} holds ${unreadable}`);
  }

  private checkBatch(message: FlatTable): void {
    const kind = message.integer(1, 1);
    const batch = kind === DICTIONARY ? message.table(2)?.table(1) : message.table(2);
    demand(batch && (kind === DICTIONARY || kind === BATCH));
    demand(!batch.table(3), "it is compressed. Write it with compression='uncompressed'");
    batch.structs(4, 8);
    for (const buffer of batch.structs(2, PAIR_BYTES))
      demand(
        wide(buffer, 0) >= 0 && wide(buffer, 8) >= 0 && wide(buffer, 0) + wide(buffer, 8) <= message.integer(3, 8),
      );
    const nodes = batch.structs(1, PAIR_BYTES);
    for (const node of nodes)
      demand(wide(node, 8) >= 0 && wide(node, 8) <= wide(node, 0) && wide(node, 0) < LONGEST_BATCH);
    let next = 0;
    for (const count of kind === BATCH ? this.fields.map(nodeCount) : [nodes.length]) {
      const node = nodes[next];
      demand(node && wide(node, 0) === batch.integer(0, 8));
      next += count;
    }
    demand(next === nodes.length);
  }
}

/** Checks that a file is whole, and that each length and offset in its metadata is within it. */
export async function checkFraming(path: string): Promise<void> {
  const file = await open(path);
  try {
    await new Framing(file, (await file.stat()).size).check();
  } catch (error) {
    throw error instanceof RangeError ? new Error("it is damaged") : error;
  } finally {
    await file.close();
  }
}

function checkOffsets({ valueOffsets, length, values, type }: Data, limit: number): void {
  demand(valueOffsets.length > length && valueOffsets[0] >= 0 && valueOffsets[length] <= limit);
  for (let index = 0; index < length; index++) demand(valueOffsets[index] <= valueOffsets[index + 1]);
  if (type.typeId !== Type.Utf8 && type.typeId !== Type.LargeUtf8) return;
  demand(isUtf8(values.subarray(Number(valueOffsets[0]), Number(valueOffsets[length]))), "its text is not UTF-8");
}

/** A view holds a short value itself, and points into a buffer for a longer one. */
function checkViews(data: Data): void {
  const views = Buffer.from(data.values.buffer, data.values.byteOffset, data.values.byteLength);
  demand(views.length >= 16 * data.length);
  for (let index = 0; index < data.length; index++) {
    const [size = 0, , buffer = 0, offset = 0] = [0, 4, 8, 12].map((at) => views.readInt32LE(16 * index + at));
    const isWithin = offset >= 0 && offset + size <= (data.variadicBuffers[buffer]?.length ?? 0);
    demand(!data.getValid(index) || (size >= 0 && (size <= 12 || isWithin)));
  }
}

/** Checks that a column's buffers hold all that its length and offsets promise. */
export function checkData(data: Data): void {
  const { type, length, values, children, dictionary } = data;
  if (length === 0 || DataType.isNull(type)) return;
  demand(data.nullCount === 0 || data.nullBitmap.length * 8 >= length);
  if (data.valueOffsets) checkOffsets(data, children[0]?.length ?? values.length);
  else if (children.length > 0) demand(children.every((child) => child.length >= length * data.stride));
  else if (type.typeId === Type.Utf8View || type.typeId === Type.BinaryView) checkViews(data);
  else demand(values.length >= (DataType.isBool(type) ? length / 8 : length * data.stride));
  for (let index = 0; dictionary && index < length; index++)
    demand(!data.getValid(index) || (values[index] >= 0 && values[index] < dictionary.length));
  for (const part of [...children, ...(dictionary?.data ?? [])]) checkData(part);
}
