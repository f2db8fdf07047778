import { homedir } from "node:os";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { BraidError } from "@braid/parser";
import type { SystemSettings } from "./connector.js";

export interface ServerUrl {
  readonly url: URL;
  readonly host: string | undefined;
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly database: string | undefined;
}

export function invalidConfig({ system }: Pick<SystemSettings, "system">, message: string): BraidError {
  return new BraidError("INVALID_CONFIG", message, { system });
}

/** `problem` follows "The URL of <system>". It must not hold a value that could be a secret. */
export function invalidUrl(owner: Pick<SystemSettings, "system">, problem: string): BraidError {
  return invalidConfig(owner, `The URL of ${owner.system} ${problem}`);
}

function decode(part: string): string | undefined {
  try {
    return decodeURIComponent(part) || undefined;
  } catch {
    return part;
  }
}

/** Reads a server's URL. JDBC puts the user and password in the query, so they are looked for there too. */
export function parseServerUrl({ url: text, system }: SystemSettings): ServerUrl {
  // A URL with a user but no host names a local socket, and is not valid as it stands.
  const hostless = /^[^/]*\/\/[^/]*@\//.test(text);
  const parsable = hostless ? text.replace("@/", "@localhost/") : text;
  const url = URL.canParse(parsable) ? new URL(parsable) : undefined;
  // An unescaped / ? or # in a password ends the host early, and would show the password's start as a port or host.
  if (!url || `${url.pathname}${url.hash}`.includes("@") || (!url.username && /^\?[^=]*@/.test(url.search)))
    throw invalidUrl({ system }, "is not valid. In a user name or password, write / ? # and % as %2F %3F %23 and %25.");
  return {
    url,
    host: hostless ? undefined : decode(url.hostname.replace(/^\[|\]$/g, "")),
    user: decode(url.username) ?? url.searchParams.get("user") ?? undefined,
    password: decode(url.password) ?? url.searchParams.get("password") ?? undefined,
    database: decode(url.pathname.slice(1)),
  };
}

/** The path in `file:./x`, `sqlite:/x` or `file:///x`. Only the last form is percent-encoded. */
export function parsePathUrl({ url, baseDirectory }: SystemSettings): string {
  const path = url.slice(url.indexOf(":") + 1);
  if (path.startsWith("///")) return fileURLToPath(`file:${path}`);
  return resolve(baseDirectory, path.replace(/^\/\//, "").replace(/^~(?=\/|$)/, homedir()));
}

/** Blanks out secrets, as they are and as a URL spells them. */
export function redact(text: string, secrets: readonly (string | undefined)[]): string {
  const spellings = secrets.flatMap((secret) => (secret ? [encodeURIComponent(secret), secret] : []));
  return spellings.reduce((result, secret) => result.replaceAll(secret, "***"), text);
}
