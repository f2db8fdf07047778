import { viewOf } from "../columns/batch.js";
import type { VectorBuilder } from "../columns/builder.js";
import { type TextDecoder, textAt, textDecoder } from "../columns/text-decoders.js";
import type { StreamRequest } from "../sql/driver/connection.js";
import { PacketReader } from "../sql/wire/packet-reader.js";
import { type ColumnDecoder, RowCollector } from "../sql/wire/row-collector.js";

const HEADER = 4;
/** A packet of this size goes on in the next. */
export const LARGEST_PACKET = 0xff_ffff;
const NULL_CELL = 0xfb;
const END_OF_ROWS = 0xfe;
const ERROR = 0xff;
/** After the marker: a two-byte number, `#` and a five-character state. */
const ERROR_TEXT_START = 9;

export class ServerError extends Error {
  constructor(
    message: string,
    readonly errno: number,
  ) {
    super(message);
  }
}

/** Whether `YYYY-MM-DD` at `start` has a year, month or day of zero. */
function isZeroDate(view: DataView, start: number): boolean {
  return (
    view.getUint32(start) === 0x3030_3030 ||
    view.getUint16(start + 5) === 0x3030 ||
    view.getUint16(start + 8) === 0x3030
  );
}

function cellDecoder(builder: VectorBuilder): TextDecoder {
  const decode = textDecoder(builder);
  if (builder.type.id !== "DATE" && !builder.type.id.startsWith("TIMESTAMP")) return decode;
  return (view, start, end, row) =>
    end - start >= 10 && isZeroDate(view, start) ? builder.setNull(row) : decode(view, start, end, row);
}

/** Each cell is NULL's marker, or its length in one, three, four or nine bytes and then its text. */
function columnDecoder(builder: VectorBuilder): ColumnDecoder {
  const decode = cellDecoder(builder);
  return (view, cursors, count, first) => {
    for (let i = 0; i < count; i++) {
      let start = (cursors[i] as number) + 1;
      let length = view.getUint8(start - 1);
      if (length === NULL_CELL) {
        builder.setNull(first + i);
        cursors[i] = start;
        continue;
      }
      if (length > NULL_CELL) {
        const size = length === 0xfc ? 2 : length === 0xfd ? 3 : 8;
        length =
          size === 2
            ? view.getUint16(start, true)
            : view.getUint32(start, true) & (size === 3 ? LARGEST_PACKET : 0x7fff_ffff);
        start += size;
      }
      decode(view, start, start + length, first + i);
      cursors[i] = start + length;
    }
  };
}

/** Reads the packets that answer a query, with no object for a row. `mysql2` would make one, and one for each cell. */
export class ResultSetReader {
  isDone = false;
  readonly rows: RowCollector;
  private readonly packets: PacketReader;
  private inRows = false;
  private pieces: Buffer[] = [];

  constructor(request: StreamRequest, system: string) {
    this.rows = new RowCollector(request, system, columnDecoder);
    const sizeAt = (view: DataView, position: number): number =>
      HEADER + (view.getUint32(position, true) & LARGEST_PACKET);
    this.packets = new PacketReader(HEADER, sizeAt, (view) => {
      const { byteLength } = view;
      let position = 0;
      while (position + HEADER <= byteLength) {
        const end = position + sizeAt(view, position);
        if (end > byteLength) break;
        this.take(view, position + HEADER, end);
        position = end;
      }
      this.rows.decode(view);
      return position;
    });
  }

  push(chunk: Buffer): void {
    this.packets.push(chunk);
  }

  private take(view: DataView, start: number, end: number): void {
    if (end - start === LARGEST_PACKET || this.pieces.length > 0) {
      this.rows.decode(view);
      this.takePiece(Buffer.from(view.buffer, view.byteOffset + start, end - start));
      return;
    }
    const marker = view.getUint8(start);
    if (marker === ERROR)
      throw new ServerError(textAt(view, start + ERROR_TEXT_START, end), view.getUint16(start + 1, true));
    if (marker === END_OF_ROWS && end - start < 9) {
      // The first such packet ends the column definitions, and the second the rows.
      this.isDone = this.inRows;
      this.inRows = true;
    } else if (this.inRows) {
      this.rows.add(view, start);
    }
  }

  private takePiece(piece: Buffer): void {
    this.pieces.push(piece);
    if (piece.length === LARGEST_PACKET) return;
    const row = viewOf(Buffer.concat(this.pieces));
    this.pieces = [];
    this.rows.add(row, 0);
    this.rows.decode(row);
  }
}
