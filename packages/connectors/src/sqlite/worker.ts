import { at } from "@braid/parser";
import Database from "better-sqlite3";
import { carrierOf } from "../columns/batch.js";
import { BatchBuilder } from "../columns/builder.js";
import { Misfit } from "../columns/misfit.js";
import { cellReader } from "../columns/values.js";
import { type Cell, cellWriter } from "./cells.js";
import { registerHelpers } from "./helpers.js";
import type { Reply, Request } from "./messages.js";

/** One SQLite session, in a process of its own: `better-sqlite3` blocks, and only a process can be stopped mid-query. */

const BUSY_TIMEOUT_MS = 30_000;

let database: Database.Database;
let batches: Iterator<Reply, Reply> | undefined;
let currentColumn = 0;

function* stream({ sql, columns, batchRows }: Request & { kind: "stream" }): Generator<Reply, Reply> {
  const builder = new BatchBuilder(
    columns.map(({ type }) => carrierOf(type)),
    batchRows,
  );
  const writers = builder.columns.map((column, index) => cellWriter(column, at(columns, index).asStored));
  for (const row of database.prepare(sql).raw().iterate() as Iterable<(Cell | null)[]>) {
    builder.reserve(1);
    for (currentColumn = 0; currentColumn < writers.length; currentColumn++) {
      const cell = row[currentColumn] ?? null;
      if (cell === null) at(builder.columns, currentColumn).setNull(builder.length);
      else at(writers, currentColumn)(cell, builder.length);
    }
    builder.length++;
    if (builder.isFull) yield { batch: builder.finish() };
  }
  return builder.length > 0 ? { batch: builder.finish(), done: true } : { done: true };
}

function insert({ sql, types, batch }: Request & { kind: "insert" }): Reply {
  const statement = database.prepare(sql);
  const readers = types.map((type, index) => cellReader(type, at(batch.vectors, index)));
  let count = 0;
  for (let row = 0; row < batch.length; row++) count += statement.run(readers.map((read) => read(row))).changes;
  return { count };
}

function handle(request: Request): Reply {
  switch (request.kind) {
    case "open":
      database = new Database(request.path, { fileMustExist: !request.create, timeout: BUSY_TIMEOUT_MS });
      database.defaultSafeIntegers();
      registerHelpers(database);
      return { count: Number(database.pragma("schema_version", { simple: true })) };
    case "query": {
      const rows = database.prepare(request.sql).raw().all() as (Cell | null)[][];
      return { rows: rows.map((row) => row.map((cell) => (cell === null ? null : String(cell)))) };
    }
    case "execute":
      return { count: database.prepare(request.sql).run().changes };
    case "stream":
      batches = stream(request);
      return batches.next().value;
    case "next":
      return batches?.next().value ?? { done: true };
    case "insert":
      return insert(request);
  }
}

function failure(error: unknown): Reply {
  const { message, code = "" } = error as Error & { code?: string };
  return { error: { message, code, misfitColumn: error instanceof Misfit ? currentColumn : undefined } };
}

// Ctrl-C reaches the whole process group; the parent decides what it cancels.
process.on("SIGINT", () => undefined);
process.on("disconnect", () => {
  batches?.return?.({});
  database?.close();
});
process.on("message", (request: Request) => {
  let reply: Reply;
  try {
    reply = handle(request);
  } catch (error) {
    reply = failure(error);
  }
  process.send?.(reply, undefined, undefined, () => undefined);
});
