import { parentPort } from "node:worker_threads";
import { at } from "@braid/parser";
import { rowsOf } from "../columns/values.js";
import { batchReplies, cellText, failureReply, type Reply } from "../sql/worker-replies.js";
import { cellWriter } from "./cells.js";
import { type Cursor, loadDriver, type Row, type Session } from "./driver-api.js";
import { condense } from "./errors.js";
import type { Request } from "./messages.js";

/** One Teradata session, in a thread of its own, since the driver's fetch blocks. */

const FETCHED_ROWS = 10_000;
/** A request and its parameter rows must fit 1 MB. */
const REQUEST_BYTES = 900_000;
const CELL_OVERHEAD = 24;

let session: Session | undefined;
let cursor: Cursor;
let batches: Iterator<Reply, Reply> | undefined;
let isClosing = false;
let queue: Promise<void> = Promise.resolve();

function* fetched(count: number): Generator<Row> {
  for (let rows = cursor.fetchmany(count); rows.length > 0; rows = cursor.fetchmany(count)) yield* rows;
}

function result(): Reply {
  const names = (cursor.description ?? []).map(([name]) => String(name));
  return {
    names,
    rows: names.length > 0 ? [...fetched(FETCHED_ROWS)].map((row) => row.map(cellText)) : [],
    count: Number(cursor.rowcount),
  };
}

/** FastLoad sets bad rows aside without raising an error, and forgets them at the next batch or commit. */
function checkFastLoad(insert: string): void {
  const messages = ["errors", "warnings"].flatMap((kind) => {
    cursor.execute(`{fn teradata_nativesql}{fn teradata_get_${kind}}${insert}`);
    return [...fetched(FETCHED_ROWS)]
      .map(([text]) => ({ kind, text: String(text ?? "").trim() }))
      .filter(({ text }) => text !== "");
  });
  // A warning can be as harmless as a fall back to plain SQL. The count of rows that arrived is checked afterwards.
  const problem = messages.find(({ kind, text }) => kind === "errors" || /duplicate|error table|skipped/i.test(text));
  if (problem)
    throw new Error(
      `FastLoad did not take every row: ${problem.text
        .split("\n")
        .filter((line) => !/^\s*at /.test(line))
        .slice(0, 4)
        .map((line) => condense(line).message)
        .join(" ")}`,
    );
}

async function insert({ sql, types, batch, batchSize, isFastLoad }: Request & { kind: "insert" }): Promise<Reply> {
  const rows = rowsOf(batch, types);
  const bytesOf = (row: readonly unknown[]): number =>
    row.reduce<number>((sum, cell) => sum + CELL_OVERHEAD + 3 * ((cell as { length?: number } | null)?.length ?? 0), 0);
  for (let start = 0, end = 0; start < rows.length && !isClosing; start = end) {
    for (let bytes = sql.length; end < rows.length && end - start < batchSize; end++) {
      bytes += bytesOf(at(rows, end));
      if (bytes > REQUEST_BYTES && end > start) break;
    }
    await cursor.executeAsync(sql, rows.slice(start, end));
    if (isFastLoad) checkFastLoad(sql);
  }
  return { count: rows.length };
}

async function handle(request: Exclude<Request, { kind: "close" }>): Promise<Reply> {
  if (request.kind === "open") {
    session = await loadDriver().connectAsync(request.parameters);
    cursor = session.cursor();
    return {};
  }
  if (!session || isClosing) throw new Error("the connection is closed");
  switch (request.kind) {
    case "run":
      if (request.isQuick) cursor.execute(request.sql, request.parameters);
      else await cursor.executeAsync(request.sql, request.parameters);
      return result();
    case "describe":
      await cursor.executeAsync(request.sql);
      return {
        rows: (cursor.description ?? []).map(([name, , , ...sizes], index) =>
          [name, cursor.columntypename?.[index], ...sizes.slice(0, 3)].map(cellText),
        ),
      };
    case "stream":
      await cursor.executeAsync(request.sql);
      batches = batchReplies(fetched(request.batchRows), request.columns, request.batchRows, (builder, index) =>
        cellWriter(builder, at(request.columns, index).code),
      );
      return batches.next().value;
    case "next":
      return batches?.next().value ?? { done: true };
    case "insert":
      return insert(request);
    case "begin":
      session.autocommit = false;
      return {};
    case "end":
      if (request.commit) session.commit();
      else session.rollback();
      if (request.fastLoad) checkFastLoad(request.fastLoad);
      session.autocommit = true;
      return {};
  }
}

function quietly(action: () => void): void {
  try {
    action();
  } catch {
    // The session is going away, and the server rolls back what it leaves.
  }
}

function close(): void {
  if (session && !session.autocommit) quietly(() => session?.rollback());
  quietly(() => session?.close());
  parentPort?.close();
}

parentPort?.on("message", (request: Request) => {
  if (request.kind === "close") {
    isClosing = true;
    quietly(() => session?.cancel());
    queue = queue.then(close);
    return;
  }
  const failure = (error: unknown): Reply => {
    const { error: detail } = failureReply(error);
    return detail?.misfitColumn === undefined ? { error: condense(detail?.message ?? "") } : { error: detail };
  };
  queue = queue.then(() => handle(request).catch(failure)).then((reply) => parentPort?.postMessage(reply));
});
