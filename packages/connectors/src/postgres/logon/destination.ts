import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { BraidError } from "@braid/parser";
import type { SystemSettings } from "../../common/connector.js";
import { choiceOf, invalidConfig } from "../../common/urls.js";
import type { Keyword, Keywords } from "./keywords.js";
import { keywordsOf } from "./url.js";

const DEFAULT_PORT = "5432";
const CONNECT_TIMEOUT_SECONDS = 30;
const KEEP_ALIVE_SECONDS = 30;
/** Where builds of libpq look when no host is named. */
export const SOCKET_FOLDERS = ["/var/run/postgresql", "/tmp"];

/** The first of each is its default. */
const CHOICES = {
  sslmode: ["prefer", "disable", "allow", "require", "verify-ca", "verify-full", "no-verify"],
  sslnegotiation: ["postgres", "direct"],
  sslcertmode: ["allow", "disable"],
  sslsni: ["1", "0"],
  ssl_min_protocol_version: ["TLSv1.2", "TLSv1", "TLSv1.1", "TLSv1.3"],
  ssl_max_protocol_version: ["TLSv1.3", "TLSv1", "TLSv1.1", "TLSv1.2"],
  channel_binding: ["prefer", "disable", "require"],
  gssencmode: ["prefer", "disable", "allow"],
  load_balance_hosts: ["disable", "random"],
  target_session_attrs: ["any", "read-write", "read-only", "primary", "standby", "prefer-standby", "prefer-primary"],
} as const;
const METHODS = ["none", "password", "md5", "scram-sha-256", "gss", "sspi", "oauth"] as const;

type Choices = { readonly [Name in keyof typeof CHOICES]: (typeof CHOICES)[Name][number] };
export type Method = (typeof METHODS)[number];

export interface Host {
  /** What certificates and .pgpass are matched against, or the folder of a Unix socket. */
  readonly name: string;
  readonly address: string;
  readonly port: number;
  /** Nobody named it, so whatever goes wrong there, the next is tried. */
  readonly isGuess?: boolean;
}

/** Where and how to log on, from a URL, its service and the environment. */
export interface Destination {
  readonly keywords: Keywords;
  readonly choices: Choices;
  readonly hosts: readonly Host[];
  /** The ways in which the server may ask for proof. */
  readonly methods: readonly Method[];
  /** For each host. Zero waits for ever. */
  readonly timeoutMs: number;
  readonly keepAliveMs: number | undefined;
  /** Says each thing once. */
  readonly notify: (notice: string) => void;
  readonly system: string;
}

function invalid({ system }: SystemSettings, problem: string): BraidError {
  return invalidConfig({ system }, `For ${system}, ${problem}.`);
}

export function socketPath({ address, port }: Pick<Host, "address" | "port">): string | undefined {
  return /^[/@]/.test(address) ? join(address, `.s.PGSQL.${port}`).replace(/^@/, "\0") : undefined;
}

function hostsOf({ host, hostaddr, port = "" }: Keywords, settings: SystemSettings): Host[] {
  const [names, addresses, ports] = [host?.split(","), hostaddr?.split(","), port.split(",")];
  const listed = addresses ?? names ?? [""];
  if ((names && names.length !== listed.length) || (ports.length > 1 && ports.length !== listed.length))
    throw invalid(settings, "host, hostaddr and port list different numbers of servers");
  return listed.flatMap((_, index): Host[] => {
    const number = Number(ports[ports.length > 1 ? index : 0] || DEFAULT_PORT);
    if (!Number.isInteger(number) || number < 1 || number > 65_535)
      throw invalid(settings, "a port must be a number from 1 to 65535");
    const address = addresses?.[index] || names?.[index];
    if (address) return [{ name: names?.[index] || address, address, port: number }];
    const sockets = SOCKET_FOLDERS.map((folder) => ({ name: folder, address: folder, port: number, isGuess: true }));
    return [
      ...sockets.filter((socket) => existsSync(socketPath(socket) ?? "")),
      { name: "localhost", address: "localhost", port: number },
    ];
  });
}

function methodsOf({ require_auth }: Keywords, settings: SystemSettings): readonly Method[] {
  const items = require_auth?.split(",") ?? [];
  const listed = items.map((item) => choiceOf("require_auth", item.replace(/^!/, ""), METHODS, settings));
  const negated = items.filter((item) => item.startsWith("!")).length;
  if (negated === items.length) return METHODS.filter((method) => !listed.includes(method));
  if (negated > 0) throw invalid(settings, "require_auth cannot mix methods with and without !");
  return listed;
}

export function destinationOf(settings: SystemSettings, isJdbc: boolean): Destination {
  const keywords = keywordsOf(settings, isJdbc);
  for (const name of ["sslrootcert", "sslcrl", "sslcrldir", "sslcert", "sslkey", "passfile"] as const) {
    const path = keywords[name];
    if (path && path !== "system") keywords[name] = resolve(existsSync(path) ? "" : settings.baseDirectory, path);
  }
  const choices = Object.fromEntries(
    Object.entries(CHOICES).map(([name, all]) => [
      name,
      choiceOf(name, keywords[name as Keyword] ?? all[0], all, settings),
    ]),
  ) as Choices;
  const number = (name: Keyword, usual: number): number => {
    const value = Number(keywords[name] ?? usual);
    if (Number.isFinite(value)) return Math.min(Math.max(value, 0), 1_000_000);
    throw invalid(settings, `${name} must be a number`);
  };
  if (keywords.requirepeer) throw invalid(settings, "requirepeer cannot be checked");
  if (keywords.sslrootcert === "system" && choices.sslmode !== "verify-full")
    throw invalid(settings, "sslrootcert=system needs sslmode=verify-full");
  if (choices.sslnegotiation === "direct" && ["disable", "allow", "prefer"].includes(choices.sslmode))
    throw invalid(settings, "sslnegotiation=direct needs sslmode=require or stronger");
  const said = new Set<string>();
  return {
    keywords,
    choices,
    hosts: hostsOf(keywords, settings),
    methods: methodsOf(keywords, settings),
    timeoutMs: 1000 * number("connect_timeout", CONNECT_TIMEOUT_SECONDS),
    keepAliveMs: number("keepalives", 1) ? 1000 * (number("keepalives_idle", 0) || KEEP_ALIVE_SECONDS) : undefined,
    notify: (notice) => {
      if (!said.has(notice)) settings.notify(notice);
      said.add(notice);
    },
    system: settings.system,
  };
}
