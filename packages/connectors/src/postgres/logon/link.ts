import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { type Destination, type Host, socketPath } from "./destination.js";
import { secure } from "./tls.js";

const SSL_REQUEST = 80_877_103;
const CANCEL_REQUEST = 80_877_102;

export type Encryption = "never" | "if offered" | "always";

/** Nothing answered at a host's address, so there is no other way to try it. */
export class Unreachable extends Error {}

function packet(...words: number[]): Buffer {
  const bytes = Buffer.alloc(4 * (words.length + 1));
  for (const [index, word] of [bytes.length, ...words].entries()) bytes.writeInt32BE(word, 4 * index);
  return bytes;
}

async function offersTls(socket: Socket): Promise<boolean> {
  socket.write(packet(SSL_REQUEST));
  const answer = String(await Promise.race([once(socket, "data"), once(socket, "close").then(() => "")]));
  // Anything more was sent before encryption began, and could be anybody's.
  if (answer === "S" || answer === "N") return answer === "S";
  throw new Error(answer ? "the server did not answer a request for TLS as Postgres does" : "the server hung up");
}

/** A socket on which Postgres's protocol can start. `deadline` destroys it, now or later. */
export async function openLink(
  host: Host,
  encryption: Encryption,
  destination: Destination,
  deadline: AbortSignal,
): Promise<Socket> {
  deadline.throwIfAborted();
  const path = socketPath(host);
  const socket = path ? connect(path) : connect({ host: host.address, port: host.port, noDelay: true });
  deadline.addEventListener("abort", () => socket.destroy(deadline.reason));
  await once(
    socket.on("error", () => undefined),
    "connect",
  ).catch((error: NodeJS.ErrnoException) => {
    throw new Unreachable(error.message || `connect ${error.code}`);
  });
  try {
    if (path) return socket;
    if (destination.keepAliveMs) socket.setKeepAlive(true, destination.keepAliveMs);
    if (encryption === "never") return socket;
    if (destination.choices.sslnegotiation === "direct" || (await offersTls(socket)))
      return await secure(socket, host, destination);
    if (encryption === "if offered") return socket;
    throw new Error(`the server has no TLS, which sslmode=${destination.choices.sslmode} needs`);
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** Runs `work` with a signal that aborts if, before it ends, `ms` pass or `outer` aborts. Zero is no limit. */
export async function withDeadline<T>(
  ms: number,
  outer: AbortSignal | undefined,
  work: (deadline: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const abort = (): void => controller.abort(new Error("timeout expired"));
  outer?.throwIfAborted();
  outer?.addEventListener("abort", abort);
  const timer = ms ? setTimeout(abort, ms) : undefined;
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    outer?.removeEventListener("abort", abort);
  }
}

/** Asks the server to stop what a session is running. */
export async function sendCancel(link: Socket, processId: number, secretKey: number): Promise<void> {
  link.resume().write(packet(CANCEL_REQUEST, processId, secretKey));
  await once(link, "close");
}
