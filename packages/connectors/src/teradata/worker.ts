import { Worker } from "node:worker_threads";
import { at } from "@braid/parser";
import { batchReplies, cellText, failureReply, type Reply } from "../sql/workers/replies.js";
import { cellWriter } from "./cells.js";
import { type Cursor, loadDriver, quietly, type Row, type Session, withCursor } from "./driver-api.js";
import { condense } from "./errors.js";
import { Inserter } from "./inserter.js";
import type { Request } from "./messages.js";

/** One Teradata session, in a process of its own. */

const FETCHED_ROWS = 10_000;
/** If Braid is killed while the driver blocks, only another thread can notice, and end the session. */
const WATCHDOG = `setInterval(() => {
  if (process.ppid !== ${process.ppid}) setTimeout(() => process.kill(process.pid, "SIGKILL"), 1000);
}, 1000)`;

let session: Session | undefined;
let batches: AsyncIterator<Reply, Reply> | undefined;
let inserter: Inserter | undefined;
let isClosing = false;
let queue: Promise<unknown> = Promise.resolve();

function* fetched(cursor: Cursor, count: number): Generator<Row> {
  for (let rows = cursor.fetchmany(count); rows.length > 0; rows = cursor.fetchmany(count)) yield* rows;
}

async function run(cursor: Cursor, { sql, parameters, isQuick }: Request & { kind: "run" }): Promise<Reply> {
  if (isQuick) cursor.execute(sql, parameters);
  else await cursor.executeAsync(sql, parameters);
  const names = (cursor.description ?? []).map(([name]) => String(name));
  return {
    names,
    rows: names.length > 0 ? [...fetched(cursor, FETCHED_ROWS)].map((row) => row.map(cellText)) : [],
    count: Number(cursor.rowcount),
  };
}

async function describe(cursor: Cursor, sql: string): Promise<Reply> {
  await cursor.executeAsync(sql);
  return {
    rows: (cursor.description ?? []).map(([name, , , ...sizes], index) =>
      [name, cursor.columntypename?.[index], ...sizes.slice(0, 3)].map(cellText),
    ),
  };
}

async function* stream(
  cursor: Cursor,
  { sql, columns, batchRows }: Request & { kind: "stream" },
): AsyncGenerator<Reply, Reply> {
  try {
    await cursor.executeAsync(sql);
    return yield* batchReplies(fetched(cursor, batchRows), columns, batchRows, (builder, index) =>
      cellWriter(builder, at(columns, index).code),
    );
  } finally {
    quietly(() => cursor.close());
  }
}

async function handle(request: Exclude<Request, { kind: "close" }>): Promise<Reply> {
  if (request.kind === "open") {
    session = await loadDriver().connectAsync(request.parameters);
    return {};
  }
  if (!session || isClosing) throw new Error("the connection is closed");
  switch (request.kind) {
    case "run":
      return withCursor(session, (cursor) => run(cursor, request));
    case "describe":
      return withCursor(session, (cursor) => describe(cursor, request.sql));
    case "stream":
      batches = stream(session.cursor(), request);
      return (await batches.next()).value;
    case "next":
      return (await batches?.next())?.value ?? { done: true };
    case "load":
      session.autocommit = false;
      inserter = new Inserter(session, request.insert);
      return {};
    case "rows":
      await inserter?.add(request.batch);
      return {};
    case "loaded":
      await inserter?.commit();
      session.autocommit = true;
      return {};
    case "begin":
      session.autocommit = false;
      return {};
    case "end":
      if (request.commit) session.commit();
      else session.rollback();
      session.autocommit = true;
      return {};
  }
}

function failure(error: unknown): Reply {
  const { error: detail } = failureReply(error);
  return detail?.misfitColumn === undefined ? { error: condense(detail?.message ?? "") } : { error: detail };
}

function close(): void {
  if (!session) process.exit();
  isClosing = true;
  quietly(() => session?.cancel());
  queue = queue.then(() => {
    quietly(() => session?.autocommit === false && session.rollback());
    quietly(() => session?.close());
    process.exit();
  });
}

process.on("message", (request: Request) => {
  if (request.kind === "close") return close();
  queue = queue.then(() => handle(request).catch(failure)).then((reply) => process.send?.(reply, () => undefined));
});
process.on("disconnect", close);
// These reach the whole process group. Braid decides what they cancel, since a commit must run to its end.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => undefined);
new Worker(WATCHDOG, { eval: true }).unref();
