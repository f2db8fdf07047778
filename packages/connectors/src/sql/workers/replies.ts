import { at, type SqlType } from "@braid/parser";
import { type Batch, carrierOf } from "../../columns/batch.js";
import { BatchBuilder, type VectorBuilder } from "../../columns/builder.js";
import { Misfit } from "../../columns/misfit.js";
import type { TextRow } from "../driver/connection.js";

/** The side of a worker that runs a blocking driver. Each request gets one reply, in order. */
export interface Reply {
  readonly names?: readonly string[];
  readonly rows?: TextRow[];
  readonly count?: number;
  readonly batch?: Batch;
  readonly done?: boolean;
  readonly error?: { readonly message: string; readonly code: string; readonly misfitColumn?: number | undefined };
}

class MisfitIn extends Error {
  constructor(
    message: string,
    readonly column: number,
  ) {
    super(message);
  }
}

/** Notes which column a decoder's complaint is about. */
export function inColumn(error: unknown, column: number): unknown {
  return error instanceof Misfit ? new MisfitIn(error.message, column) : error;
}

export function failureReply(error: unknown): Reply {
  const { message, code = "" } = error as Error & { code?: string };
  return { error: { message, code: String(code), misfitColumn: error instanceof MisfitIn ? error.column : undefined } };
}

export function cellText(cell: unknown): string | null {
  return cell === null || cell === undefined
    ? null
    : cell instanceof Uint8Array
      ? Buffer.from(cell).toString("hex")
      : String(cell);
}

/** A reply for each batch of a driver's rows. */
export function* batchReplies<Cell>(
  rows: Iterable<readonly (Cell | null)[]>,
  columns: readonly { readonly type: SqlType }[],
  batchRows: number,
  writerFor: (builder: VectorBuilder, index: number) => (cell: Cell, row: number) => void,
): Generator<Reply, Reply> {
  const builder = new BatchBuilder(
    columns.map(({ type }) => carrierOf(type)),
    batchRows,
  );
  const writers = builder.columns.map(writerFor);
  let column = 0;
  try {
    for (const row of rows) {
      builder.reserve(1);
      for (column = 0; column < writers.length; column++) {
        const cell = row[column] ?? null;
        if (cell === null) at(builder.columns, column).setNull(builder.length);
        else at(writers, column)(cell, builder.length);
      }
      builder.length++;
      if (builder.isFull) yield { batch: builder.finish() };
    }
  } catch (error) {
    throw inColumn(error, column);
  }
  return builder.length > 0 ? { batch: builder.finish(), done: true } : { done: true };
}
