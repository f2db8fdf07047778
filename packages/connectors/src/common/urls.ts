import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { BraidError, didYouMean } from "@braid/parser";
import { distance } from "fastest-levenshtein";
import type { SystemSettings } from "./connector.js";

const ABOUT_SECURITY =
  /ssl|tls|cert|crypt|cipher|^(hex)?key$|secur|verif|trust|keystore|binding|gssenc|require_?(auth|peer)/i;
const ASKS_FOR_SECURITY = /^(requir|verif)/i;
const MOST_TYPOS = 2;

type Owner = Pick<SystemSettings, "system" | "notify">;

export interface ServerUrl {
  readonly url: URL;
  readonly host: string | undefined;
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly database: string | undefined;
}

export function invalidConfig({ system }: Pick<Owner, "system">, message: string): BraidError {
  return new BraidError("INVALID_CONFIG", message, { system });
}

/** `problem` follows "The URL of <system>". It must not hold a value that could be a secret. */
export function invalidUrl(owner: Pick<Owner, "system">, problem: string): BraidError {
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
function parsePathUrl({ url, baseDirectory }: SystemSettings): string {
  const path = url.slice(url.indexOf(":") + 1);
  if (path.startsWith("///")) return fileURLToPath(`file:${path}`);
  return resolve(baseDirectory, path.replace(/^\/\//, "").replace(/^~(?=\/|$)/, homedir()));
}

/** Blanks out secrets, as they are and as a URL spells them. */
export function redact(text: string, secrets: readonly (string | undefined)[]): string {
  const spellings = secrets.flatMap((secret) => (secret ? [encodeURIComponent(secret), secret] : []));
  return spellings.reduce((result, secret) => result.replaceAll(secret, "***"), text);
}

/**
 * Reports each parameter that is not among `known`. URLs are shared with other tools, so most get only a notice;
 * one that may have been meant to protect the connection is refused, unless the URL already rules plain text out.
 */
export function checkParameters(
  given: Iterable<readonly [name: string, value: string]>,
  known: readonly string[],
  owner: Owner,
  requiresTls = false,
): void {
  for (const [name, value] of given) {
    if (known.includes(name)) continue;
    // An unescaped & in a password makes a name of the password's end.
    const shown = value === "" ? "a parameter with no value" : `the parameter ${name}`;
    const advice = didYouMean(name, known);
    const meant = known.filter((each) => distance(each.toLowerCase(), name.toLowerCase()) <= MOST_TYPOS);
    const mayProtect = [name, ...meant].some((each) => ABOUT_SECURITY.test(each)) || ASKS_FOR_SECURITY.test(value);
    if (mayProtect && !requiresTls)
      throw invalidUrl(owner, `has ${shown}, which Braid does not know, and which may be about security.${advice}`);
    owner.notify(`The URL of ${owner.system} has ${shown}, which Braid does not use.${advice}`);
  }
}

/** The path in a URL such as `sqlite:./x.db?mode=ro`. Where a file's own name ends like that, it is the path. */
export function pathAndParameters(
  settings: SystemSettings,
  known: readonly string[],
): { path: string; parameters: URLSearchParams } {
  const whole = parsePathUrl(settings);
  const [, url, query] = /^([^?]*)\?(.*)$/s.exec(settings.url) ?? [];
  const isName = whole.includes("?") && (existsSync(whole) || !query?.includes("="));
  if (url === undefined || isName) return { path: whole, parameters: new URLSearchParams() };
  const parameters = new URLSearchParams(query);
  checkParameters(parameters, known, settings);
  return { path: parsePathUrl({ ...settings, url }), parameters };
}

/** The one of `choices` that a parameter's value is, in any letter case. */
export function choiceOf<Choice extends string>(
  name: string,
  value: string,
  choices: readonly Choice[],
  owner: Pick<Owner, "system">,
): Choice {
  const found = choices.find((choice) => choice.toLowerCase() === value.toLowerCase());
  if (found !== undefined) return found;
  throw invalidConfig(owner, `For ${owner.system}, ${name} must be one of ${choices.join(", ")}.`);
}
