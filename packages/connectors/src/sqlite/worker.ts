import { openSync } from "node:fs";
import { at } from "@braid/parser";
import Database from "better-sqlite3";
import { cellReader } from "../columns/values.js";
import { batchReplies, cellText, failureReply, type Reply } from "../sql/workers/replies.js";
import { type Cell, cellWriter, strictText } from "./cells.js";
import { registerHelpers } from "./helpers.js";
import type { Request } from "./messages.js";
import { scanTable } from "./table-scan.js";

/** One SQLite session, in a process of its own: `better-sqlite3` blocks, and only a process can be stopped mid-query. */

const BUSY_TIMEOUT_MS = 30_000;

let database: Database.Database;
/** Never closed: closing any descriptor of a file drops the locks that the process holds on it. */
let file: number;
let batches: Iterator<Reply, Reply> | undefined;

/** The driver puts U+FFFD in place of bytes that are not UTF-8. Only the bytes tell that from a stored one. */
function requireUtf8(sql: string, width: number, index: number): void {
  if (database.prepare("SELECT encoding FROM pragma_encoding").pluck().get() !== "UTF-8") return;
  const names = Array.from({ length: width }, (_, each) => `c${each}`);
  const texts = database.prepare(
    `WITH braid_rows(${names.join(", ")}) AS (${sql}\n) SELECT CAST(c${index} AS BLOB) FROM braid_rows WHERE typeof(c${index}) = 'text'`,
  );
  for (const bytes of texts.pluck().iterate()) strictText(bytes as Buffer);
}

function stream({ sql, columns, batchRows }: Request & { kind: "stream" }): Generator<Reply, Reply> {
  const statement = database.prepare(sql).raw();
  const width = statement.columns().length;
  return batchReplies(statement.iterate() as Iterable<(Cell | null)[]>, columns, batchRows, (builder, index) => {
    const write = cellWriter(builder, at(columns, index).asStored);
    if (builder.width > 0) return write;
    let isChecked = false;
    return (cell, row) => {
      if (!isChecked && typeof cell === "string" && cell.includes("\uFFFD")) {
        requireUtf8(sql, width, index);
        isChecked = true;
      }
      write(cell, row);
    };
  });
}

function run(sql: string): Reply {
  const statement = database.prepare(sql);
  if (!statement.reader) return { count: statement.run().changes };
  const rows = (statement.raw().all() as (Cell | null)[][]).map((row) => row.map(cellText));
  return { names: statement.columns().map(({ name }) => name), rows, count: rows.length };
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
      file = openSync(request.path, "r");
      database.defaultSafeIntegers();
      registerHelpers(database);
      return { count: Number(database.pragma("schema_version", { simple: true })) };
    case "run":
      return run(request.sql);
    case "stream":
      batches = request.scan
        ? scanTable(database, file, request.scan, request, () => stream(request))
        : stream(request);
      return batches.next().value;
    case "next":
      return batches?.next().value ?? { done: true };
    case "insert":
      return insert(request);
  }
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
    reply = failureReply(error);
  }
  process.send?.(reply, undefined, undefined, () => undefined);
});
