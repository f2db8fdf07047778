import { Transform } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";

/** What may be in flight on one connection before its sender has to wait, as with a socket's buffer. */
const WINDOW_MS = 30;

/** Streams for a relay that make all of its connections share one link. Each direction takes half of the round trip. */
export function slowLink({ megabits, roundTripMs }) {
  const freeAt = {};
  return (direction) => {
    let delivered = Promise.resolve();
    const stream = new Transform({
      transform(chunk, _, done) {
        const now = performance.now();
        freeAt[direction] = Math.max(now, freeAt[direction] ?? 0) + (chunk.length * 8) / (megabits * 1000);
        const arrival = freeAt[direction] + roundTripMs / 2;
        delivered = delivered
          .then(() => arrival > performance.now() && sleep(arrival - performance.now()))
          .then(() => stream.push(chunk));
        const backlog = freeAt[direction] - now - WINDOW_MS;
        if (backlog > 0) setTimeout(done, backlog);
        else done();
      },
      flush: (done) => delivered.then(() => done()),
    });
    return [stream];
  };
}
