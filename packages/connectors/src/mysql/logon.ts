import { connect as connectSocket, type Socket } from "node:net";
import mysql from "mysql2";
import type { Address } from "./address.js";

const KEEP_ALIVE_MS = 30_000;
const OFFERS_TLS = 0x800;
export const PROGRAM_NAME = "braid";

/** The driver's own messages advise options of its own. */
const ADVICE: Readonly<Record<string, string>> = {
  "needs the server's RSA public key":
    "without TLS, this logon needs the server's public key. Add serverRSAPublicKeyFile=<file> to the URL, or allowPublicKeyRetrieval=true to take it from the server on trust.",
  "using mysql_clear_password":
    "the server asks for the password in clear. To allow that, add enableCleartextPlugin=true&sslMode=VERIFY_IDENTITY to the URL.",
  "does not support secure connection": "the URL asks for TLS, and the server does not offer it.",
};

/** A session of `mysql2`, with what that has but does not declare. Every byte from the server goes to `packetParser`. */
export type Client = mysql.Connection & {
  readonly stream: Socket;
  readonly serverCapabilityFlags: number;
  packetParser: { execute(chunk: Buffer): void };
  write(bytes: Buffer): void;
};

export function offersTls({ serverCapabilityFlags }: Client): boolean {
  return (serverCapabilityFlags & OFFERS_TLS) !== 0;
}

function openSocket({ host, port, socketPath }: Address): Socket {
  if (socketPath) return connectSocket(socketPath);
  const socket = connectSocket({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
  // The driver names no IP address to Node, which would then check the certificate against "localhost".
  return Object.assign(socket, { _host: host });
}

function createClient(address: Address): Client {
  const { host, port, socketPath, user, password, database, tls } = address;
  // As in MySQL's client, a local socket is safe enough unless TLS is required.
  const isPlain = tls.mode === "DISABLED" || (tls.mode === "PREFERRED" && socketPath !== undefined);
  const client = mysql.createConnection({
    ...{ host, port, socketPath, user, password, database },
    stream: openSocket(address),
    ssl: isPlain ? undefined : tls.options,
    serverPublicKey: address.publicKey,
    allowPublicKeyRetrieval: address.asksForPublicKey,
    enableCleartextPlugin: address.sendsCleartext,
    charset: "utf8mb4",
    connectTimeout: 0,
    connectAttributes: { program_name: PROGRAM_NAME, _pid: String(process.pid) },
    // Without the first flag the server cannot ask for a local file. The second would change how queries are framed.
    flags: ["-LOCAL_FILES", "-CLIENT_QUERY_ATTRIBUTES"],
  }) as Client;
  // The driver cannot prefer TLS, but it reads this only after the greeting. A second try would count as a failed logon.
  if (!isPlain && tls.mode === "PREFERRED")
    Object.defineProperty(client.config, "ssl", { get: () => offersTls(client) && tls.options });
  return client;
}

function withAdvice(error: Error): Error {
  const advice = Object.entries(ADVICE).find(([words]) => error.message.includes(words))?.[1];
  return advice ? new Error(advice) : error;
}

/** Logs on and runs `setUp`. If either fails, or `signal` aborts first, no socket is left open. */
export async function logOn<T>(
  address: Address,
  signal: AbortSignal | undefined,
  setUp: (client: Client) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const { connectTimeoutMs } = address;
  const client = createClient(address);
  let abort = (): void => undefined;
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<T>((resolve, reject) => {
      const fail = (error: Error): void => reject(withAdvice(error));
      abort = () => reject(signal?.reason);
      signal?.addEventListener("abort", abort);
      if (connectTimeoutMs > 0)
        timer = setTimeout(
          () => reject(new Error(`no answer within ${connectTimeoutMs} ms (connectTimeout)`)),
          connectTimeoutMs,
        );
      client.on("error", fail).connect((error) => {
        // `sessionInitStatement` may take as long as it likes.
        clearTimeout(timer);
        return error ? fail(error) : setUp(client).then(resolve, reject);
      });
    });
  } catch (error) {
    client.destroy();
    client.stream.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  }
}

/** Says goodbye, so that the server logs no aborted session, but waits for no answer, which a silent link never gives. */
export async function logOff(client: Client): Promise<void> {
  client.end();
  await new Promise((resolve) => setImmediate(resolve));
  client.stream.destroy();
}
