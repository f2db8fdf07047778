import { at } from "@braid/parser";
import { SplitRefused } from "../sql/sessions/refusals.js";
import { textLiteral } from "./catalog.js";
import type { PostgresConnection } from "./connection.js";
import { cannotShareSnapshot } from "./errors.js";

/** It is not READ ONLY, since tables of keys are made in it. */
const BEGIN_READING = "BEGIN ISOLATION LEVEL REPEATABLE READ";
/** A pooler that has gone this long, and as long as a few logons take, without finding one more server connection has none. */
const POOL_WAIT_MS = 400;
const POOL_WAIT_LOGONS = 4;

/** Starts a transaction on each. Returns those that have started by the time that no more do for `patienceMs`. */
function start(
  connections: readonly PostgresConnection[],
  sql: string,
  patienceMs: number | undefined,
): Promise<PostgresConnection[]> {
  const started: PostgresConnection[] = [];
  let timer: NodeJS.Timeout | undefined;
  return new Promise<PostgresConnection[]>((resolve, reject) => {
    if (patienceMs) timer = setTimeout(() => setImmediate(() => resolve([...started])), patienceMs);
    const starting = connections.map(async (connection) => {
      await connection.beginReading(sql);
      started.push(connection);
      timer?.refresh();
    });
    Promise.all(starting).then(() => resolve(started), reject);
  }).finally(() => clearTimeout(timer));
}

/** Starts a transaction on each connection, all of which see the same rows. */
export async function shareSnapshot(connections: readonly PostgresConnection[]): Promise<void> {
  const [leader, others] = [at(connections, 0), connections.slice(1)];
  if (others.length === 0) return void (await leader.beginReading("BEGIN"));
  try {
    const [snapshot] = at(await leader.beginReading(`${BEGIN_READING}; SELECT pg_export_snapshot()`), 0);
    const adopt = `${BEGIN_READING}; SET TRANSACTION SNAPSHOT ${textLiteral(snapshot ?? "")}`;
    const patienceMs = leader.isPooled ? POOL_WAIT_MS + POOL_WAIT_LOGONS * leader.logonMs : undefined;
    const started = await start(others, adopt, patienceMs);
    if (started.length === others.length) return;
    // A pooler throws away the server connection of a client that leaves in mid-transaction.
    await Promise.all(others.filter((each) => !started.includes(each)).map((each) => each.close()));
    await Promise.allSettled([leader, ...started].map((each) => each.end("ROLLBACK")));
    throw new SplitRefused(started.length + 1);
  } catch (error) {
    throw cannotShareSnapshot(error) ? new SplitRefused(1) : error;
  }
}
