import { at } from "@braid/parser";
import { carrierOf } from "../../columns/batch.js";
import { BatchBuilder, type VectorBuilder } from "../../columns/builder.js";
import { Misfit, misfitError } from "../../columns/misfit.js";
import type { StreamRequest } from "../driver/connection.js";

/** Decodes one column of `count` rows into the vector from row `first` on, moving each row's cursor past its cell. */
export type ColumnDecoder = (view: DataView, cursors: Int32Array, count: number, first: number) => void;

const MOST_ROWS_AT_ONCE = 4096;

/** Turns rows on the wire into batches, a column at a time, so that each loop does one thing to one type. */
export class RowCollector {
  private readonly builder: BatchBuilder;
  private readonly decoders: readonly ColumnDecoder[];
  private readonly cursors = new Int32Array(MOST_ROWS_AT_ONCE);
  private count = 0;
  private waiting: Promise<void> | undefined;

  constructor(
    private readonly request: StreamRequest,
    private readonly system: string,
    decoderFor: (builder: VectorBuilder, index: number) => ColumnDecoder,
  ) {
    this.builder = new BatchBuilder(
      request.columns.map(({ type }) => carrierOf(type)),
      request.batchRows,
    );
    this.decoders = this.builder.columns.map(decoderFor);
  }

  /** Notes a row whose first cell starts at `position`. */
  add(view: DataView, position: number): void {
    this.cursors[this.count++] = position;
    if (this.count === MOST_ROWS_AT_ONCE || this.count === this.builder.room) this.decode(view);
  }

  /** Decodes the rows noted so far. Call it before `view` is let go. */
  decode(view: DataView): void {
    const { builder, count } = this;
    if (count === 0) return;
    builder.reserve(count);
    let column = 0;
    try {
      for (; column < this.decoders.length; column++)
        at(this.decoders, column)(view, this.cursors, count, builder.length);
    } catch (error) {
      throw error instanceof Misfit ? misfitError(at(this.request.columns, column), error.message, this.system) : error;
    }
    builder.length += count;
    this.count = 0;
    if (builder.isFull) this.emit();
  }

  /** What the sink wants waited for before it is given more, if anything. */
  takeBackPressure(): Promise<void> | undefined {
    const { waiting } = this;
    this.waiting = undefined;
    return waiting;
  }

  async finish(): Promise<void> {
    if (this.builder.length > 0) this.emit();
    await this.takeBackPressure();
  }

  private emit(): void {
    const waiting = this.request.sink(this.builder.finish());
    if (waiting) this.waiting = this.waiting ? Promise.all([this.waiting, waiting]).then(() => undefined) : waiting;
  }
}
