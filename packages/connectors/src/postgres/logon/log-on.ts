import type { Socket } from "node:net";
import { userInfo } from "node:os";
import { TLSSocket } from "node:tls";
import { messageOf } from "@braid/parser";
import pg from "pg";
import type { Logon } from "../../common/connector.js";
import { type Destination, type Host, type Method, SOCKET_FOLDERS, socketPath } from "./destination.js";
import { type Encryption, openLink, sendCancel, Unreachable, withDeadline } from "./link.js";
import { jdbcTls } from "./tls.js";
import { passwordInFile, userFile } from "./user-files.js";

const AS_TEXT = { getTypeParser: () => String } as pg.CustomTypesConfig;
const CANCEL_TIMEOUT_MS = 2000;
const ATTEMPTS: Partial<Record<Destination["choices"]["sslmode"], readonly Encryption[]>> = {
  disable: ["never"],
  allow: ["never", "always"],
  prefer: ["if offered", "never"],
};
const METHOD_EVENTS = {
  authenticationCleartextPassword: "password",
  authenticationMD5Password: "md5",
  authenticationSASL: "scram-sha-256",
} as const;

/** A client that has logged on. */
export interface Admitted {
  readonly client: pg.Client;
  readonly socket: Socket;
  readonly host: Host;
  readonly user: string;
  readonly database: string;
  readonly password: string | undefined;
  /** What the server, or a pooler in its place, calls the session. */
  readonly processId: number;
  /** How long the logon took, which is at least a round trip. */
  readonly logonMs: number;
  /** Asks the server to stop what the session is running. It never fails, and gives up on a silent link. */
  cancel(): Promise<void>;
}

/** Braid would not go on with a logon, so it is not tried again the other way. */
class Declined extends Error {}

function applicationName({ keywords }: Destination): string {
  return keywords.application_name ?? keywords.fallback_application_name ?? "braid";
}

function credentials(
  host: Host,
  { keywords, notify }: Destination,
  logon: Logon,
): Pick<Admitted, "user" | "database" | "password"> {
  const user = logon.user ?? keywords.user ?? (process.env.USER || userInfo().username);
  const database = keywords.dbname ?? user;
  const name = SOCKET_FOLDERS.includes(host.name) ? "localhost" : host.name;
  const file = keywords.passfile ?? userFile(".pgpass", "pgpass.conf");
  const password =
    logon.password || keywords.password || passwordInFile(file, [name, String(host.port), database, user], notify);
  return { user, database, password };
}

async function authenticate(socket: Socket, host: Host, destination: Destination, logon: Logon): Promise<Admitted> {
  const { keywords, choices, methods } = destination;
  const { user, database, password } = credentials(host, destination, logon);
  const canBind = socket instanceof TLSSocket && choices.channel_binding !== "disable";
  const check = (method: Method, isBound: boolean): void => {
    if (choices.channel_binding === "require" && !isBound)
      throw new Declined("channel_binding=require, but the server did not offer channel binding");
    if (!methods.includes(method))
      throw new Declined(`require_auth does not allow the server's way of logging on, which is ${method}`);
  };
  const asked = { method: "none" as Method, isBound: false, isProved: false };
  const client = new pg.Client({
    user,
    database,
    password: () => {
      check(asked.method, asked.isBound);
      if (password) return password;
      throw new Declined(
        `the server wants a password for ${user}. Give one in the URL, PGPASSWORD, ~/.pgpass or gimel.jdbc.password`,
      );
    },
    application_name: applicationName(destination),
    options: keywords.options,
    types: AS_TEXT,
    enableChannelBinding: canBind,
    // The link is made already, so the driver is left nothing to connect or negotiate.
    stream: () => Object.assign(socket, { connect: () => process.nextTick(() => socket.emit("connect")) }),
    ...{ ssl: false, sslnegotiation: "postgres" },
  });
  for (const [event, method] of Object.entries(METHOD_EVENTS))
    client.connection.on(event, ({ mechanisms }: { mechanisms?: string[] }) =>
      Object.assign(asked, { method, isBound: canBind && mechanisms?.includes("SCRAM-SHA-256-PLUS") }),
    );
  client.connection.on("authenticationSASLFinal", () => Object.assign(asked, { isProved: true }));
  const startedAt = performance.now();
  await client.on("error", () => undefined).connect();
  // A server that lets the client in before SCRAM has ended has not shown that it knows the password.
  if (asked.method === "scram-sha-256" && !asked.isProved) check("none", false);
  else check(asked.method, asked.isBound);
  const { processID, secretKey } = client as unknown as { processID: number; secretKey: number };
  const same = { ...host, address: socket.remoteAddress ?? host.address };
  const cancel = (): Promise<void> =>
    withDeadline(CANCEL_TIMEOUT_MS, undefined, async (deadline) => {
      const link = await openLink(same, socket instanceof TLSSocket ? "always" : "never", destination, deadline);
      await sendCancel(link, processID, secretKey);
    }).catch(() => undefined);
  return {
    client,
    socket,
    host,
    user,
    database,
    password,
    processId: processID,
    logonMs: performance.now() - startedAt,
    cancel,
  };
}

/** Tries a host with and without TLS, as far as `sslmode` allows. If both fail, the reason that says more is given. */
export async function admit(
  host: Host,
  destination: Destination,
  logon: Logon,
  deadline: AbortSignal,
): Promise<Admitted> {
  const failures: unknown[] = [];
  const attempts = ATTEMPTS[socketPath(host) ? "disable" : destination.choices.sslmode] ?? ["always"];
  for (const encryption of attempts) {
    let socket: Socket | undefined;
    try {
      socket = await openLink(host, encryption, destination, deadline);
      const admitted = await authenticate(socket, host, destination, logon);
      for (const failure of failures.filter((each) => !(each instanceof pg.DatabaseError) && encryption === "never"))
        destination.notify(
          `TLS with ${destination.system} failed, so sslmode=prefer went on in plain text: ${messageOf(failure)}.`,
        );
      return admitted;
    } catch (error) {
      socket?.destroy();
      if (deadline.aborted) throw new Unreachable(messageOf(deadline.reason));
      if (error instanceof Unreachable || error instanceof Declined) throw error;
      failures.push(error);
      // Only pg_hba.conf can answer differently the other way: a full server or a missing database would not.
      const isFinal = error instanceof pg.DatabaseError && !/^(28|08P01)/.test(error.code ?? "");
      if (isFinal) throw error;
      if (encryption === "if offered" && socket && !(socket instanceof TLSSocket)) break;
    }
  }
  throw (
    failures.find((failure) => !/no pg_hba.conf entry|pg_hba.conf rejects|SSL required/.test(messageOf(failure))) ??
    failures[0]
  );
}

/** Spark's options for a logon like this one. */
export function jdbcAccess(
  { host, socket, user, database, password }: Admitted,
  destination: Destination,
): Record<string, string | undefined> {
  const { keywords, choices } = destination;
  // The JDBC driver has no Unix sockets, and checks a certificate against the name that it dials.
  const name = socketPath(host) ? "localhost" : choices.sslmode.startsWith("verify") ? host.name : host.address;
  return {
    url: `jdbc:postgresql://${name.includes(":") ? `[${name}]` : name}:${host.port}/${encodeURIComponent(database)}`,
    user,
    password,
    options: keywords.options,
    ApplicationName: applicationName(destination),
    tcpKeepAlive: String(destination.keepAliveMs !== undefined),
    ...jdbcTls(destination, socket instanceof TLSSocket),
  };
}
