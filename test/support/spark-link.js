// A link to a Spark cluster that can be cut, go silent, or hold a commit back, and ways to keep the cluster busy.
import { Transform } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { startRelay } from "./relay.js";

/** `onRequest` is given what Braid sends, as text, which waits for it. A connection that has lost bytes stays silent. */
export async function startSparkLink(url, reconnectSeconds = 600) {
  const link = { isSilent: false, onRequest: () => undefined };
  const through = (direction) => {
    let hasLostBytes = false;
    const transform = async (chunk, _, done) => {
      if (direction === "sent") await link.onRequest(chunk.toString("latin1"));
      hasLostBytes ||= link.isSilent;
      done(null, hasLostBytes ? undefined : chunk);
    };
    return [new Transform({ transform, flush: (done) => hasLostBytes || link.isSilent || done() })];
  };
  const relay = await startRelay(url, { through });
  return Object.assign(link, {
    url: `${relay.url}${relay.url.includes(";") ? "" : "/"};reconnect_seconds=${reconnectSeconds}`,
    cut: relay.cut,
    close: relay.close,
    /** Runs `before` once, ahead of the first request that has `text`. Resolves as that request goes on. */
    at: (text, before = () => undefined) =>
      new Promise((resolve) => {
        link.onRequest = async (request) => {
          if (!request.includes(text)) return;
          link.onRequest = () => undefined;
          await before();
          resolve();
        };
      }),
  });
}

/** What only a request that commits to Hive has. */
export const COMMIT = "braid_committed_";

export const napSql = (seconds, tasks = 1) =>
  `SELECT reflect('java.lang.Thread', 'sleep', id * 0 + ${seconds * 1000}) AS nap FROM range(0, ${tasks}, 1, ${tasks})`;

/** Takes both executors for a while, so that any other job waits. */
export async function occupy(run, seconds) {
  const done = run(napSql(seconds, 2));
  await sleep(1000);
  return { done };
}
