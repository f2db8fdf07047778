// A loopback relay that can go silent, as a link does when a cable is pulled: nothing arrives, not even a goodbye.
import { once } from "node:events";
import { connect, createServer } from "node:net";

/** It goes silent, for new connections too, at the first chunk that `isLast(chunk, bytes so far)` picks, which is lost. */
export async function startSilentLink(url, isLast = () => false) {
  const sockets = new Set();
  const link = { isSilent: false };
  let bytes = 0;
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
    const upstream = connect({
      port: Number(new URL(url).port),
      host: "127.0.0.1",
      allowHalfOpen: true,
      noDelay: true,
    });
    for (const [from, to] of [
      [upstream, client],
      [client, upstream],
    ]) {
      sockets.add(from);
      from.on("error", () => link.isSilent || to.destroy()).on("end", () => link.isSilent || to.end());
      from.on("data", (chunk) => {
        bytes += chunk.length;
        link.isSilent ||= isLast(chunk, bytes);
        if (link.isSilent) from.pause();
        else to.write(chunk);
      });
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const close = async () => {
    for (const socket of sockets) socket.destroy();
    await once(server.close(), "close");
  };
  return Object.assign(link, { url: Object.assign(new URL(url), { port: server.address().port }).href, close });
}
