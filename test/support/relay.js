// A loopback relay in front of a server, which counts connections and bytes, and can cut or slow the link.
import { once } from "node:events";
import { connect, createServer } from "node:net";

export async function startRelay(url, { through = () => [] } = {}) {
  const target = new URL(url);
  const sockets = new Set();
  const relay = { bytes: 0, sent: 0, open: 0, mostOpen: 0, onData: () => undefined };
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ port: Number(target.port), host: "127.0.0.1", noDelay: true });
    relay.mostOpen = Math.max(relay.mostOpen, ++relay.open);
    client.on("close", () => relay.open--);
    for (const [from, to, counter] of [
      [upstream, client, "bytes"],
      [client, upstream, "sent"],
    ]) {
      sockets.add(from);
      from.on("error", () => to.destroy()).on("close", () => sockets.delete(from));
      from.on("data", (chunk) => {
        relay[counter] += chunk.length;
        relay.onData(relay);
      });
      [...through(counter), to].reduce((source, next) => source.pipe(next), from);
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  const close = async () => {
    cut();
    await once(server.close(), "close");
  };
  return Object.assign(relay, { url: Object.assign(new URL(url), { port: server.address().port }).href, cut, close });
}
