import type { Duplex } from "node:stream";
import { at } from "@braid/parser";
import type { Client, Submittable } from "pg";
import type { StreamRequest } from "../sql/driver/connection.js";
import { PacketReader } from "../sql/wire/packet-reader.js";
import { RowCollector } from "../sql/wire/row-collector.js";
import { columnDecoder } from "./decoders.js";
import type { Frame } from "./session.js";
import { Spool } from "./spool.js";

const MESSAGE_HEADER = 5;
/** The signature, flags and extension length that start the first row's message. */
const COPY_HEADER = 19;
const COPY_DATA = "d".charCodeAt(0);
const COMMAND_COMPLETE = "C".charCodeAt(0);
/** CopyOutResponse, NoticeResponse, ParameterStatus and NotificationResponse. */
const IGNORED = [..."HNSA"].map((tag) => tag.charCodeAt(0));

/** The share of a statement's time limit that may be spent waiting for a slow reader. */
const PATIENT_SHARE = 0.1;

interface Setting {
  readonly system: string;
  readonly frame: Frame;
  /** How long the server lets a statement take. Zero is no limit. */
  readonly timeLimitMs: number;
}

interface Wire {
  readonly stream: Duplex;
  query(sql: string): void;
}

/**
 * Runs a binary COPY. `pg` would make an object of every row, so the socket is borrowed from its parser until
 * the rows end, and handed back for the closing messages or the error.
 */
export function copyOut(
  client: Client,
  request: StreamRequest,
  { system, frame, timeLimitMs }: Setting,
): Promise<void> {
  const rows = new RowCollector(request, system, (builder, index) =>
    columnDecoder(builder, at(request.columns, index).type),
  );
  const sizeAt = (view: DataView, position: number): number => 1 + view.getInt32(position + 1);
  let skipped = COPY_HEADER;
  const reader = new PacketReader(MESSAGE_HEADER, sizeAt, (view) => {
    const { byteLength } = view;
    let position = 0;
    while (position + MESSAGE_HEADER <= byteLength) {
      const end = position + sizeAt(view, position);
      const tag = view.getUint8(position);
      if (end > byteLength) break;
      if (tag === COPY_DATA) {
        const start = position + MESSAGE_HEADER + skipped;
        skipped = 0;
        // A row starts with its number of cells; -1 ends the data.
        if (view.getInt16(start) >= 0) rows.add(view, start + 2);
      } else if (!IGNORED.includes(tag) && !(tag === COMMAND_COMPLETE && skipped > 0)) break;
      position = end;
    }
    rows.decode(view);
    return position;
  });

  return new Promise((resolve, reject) => {
    let release = (): void => undefined;
    const submit = (connection: Wire): void => {
      const { stream } = connection;
      const parser = at(stream.listeners("data"), 0) as (chunk: Buffer) => void;
      let hasEnded = false;
      const consume = (chunk: Buffer): Promise<void> | undefined => {
        request.onBytes(chunk.length);
        const rest = hasEnded ? chunk : reader.push(chunk);
        if (!rest) return rows.takeBackPressure();
        hasEnded = true;
        parser(rest);
        return undefined;
      };
      const onData = (chunk: Buffer): void => spool.push(chunk);
      release = () => {
        release = () => undefined;
        spool.close();
        stream.off("data", onData);
        // What follows a row that could not be read is of no use to the driver either.
        if (hasEnded) stream.on("data", parser);
        else stream.pause();
      };
      const spool = new Spool(stream, timeLimitMs * PATIENT_SHARE || undefined, consume, fail);
      stream.on("data", onData).off("data", parser);
      connection.query(`${frame[0]}COPY (${request.sql}) TO STDOUT (FORMAT binary)${frame[1]}`);
    };
    const fail = (error: unknown): void => {
      release();
      reject(error);
    };
    client.query({
      submit,
      // These are the answers to the statements after the COPY.
      handleRowDescription: () => undefined,
      handleDataRow: () => undefined,
      handleCommandComplete: () => undefined,
      handleError: fail,
      handleReadyForQuery: () => {
        release();
        rows.finish().then(resolve, reject);
      },
    } as unknown as Submittable);
  });
}
