import querystring from "node:querystring";
import type { SystemSettings } from "../../common/connector.js";
import { checkParameters, choiceOf, invalidUrl, parseServerUrl } from "../../common/urls.js";
import { isKeyword, KEYWORDS, type Keywords, OTHER_NAMES, OTHER_VALUES, UNUSED_KEYWORDS } from "./keywords.js";
import { readService } from "./user-files.js";

const KNOWN = [
  ...Object.keys({ ...KEYWORDS, ...OTHER_NAMES }),
  ...UNUSED_KEYWORDS,
  "ssl",
  "sslfactory",
  "uselibpqcompat",
];
const [TRUSTING_FACTORY, ...VERIFYING_FACTORIES] = [
  "NonValidatingFactory",
  "LibPQFactory",
  "DefaultJavaSSLFactory",
].map((name) => `org.postgresql.ssl.${name}`) as [string, ...string[]];

/** A list of hosts is not valid in a URL, so it is taken out before the rest is parsed. */
function splitHosts(settings: SystemSettings): { hosts: Keywords; rest: string } {
  const [, start, list = "", end] = /^([^/?]*\/\/(?:[^/?#]*@)?)([^/?#]*)(.*)$/s.exec(settings.url) ?? [];
  if (start === undefined) return { hosts: {}, rest: settings.url.replace(/:\/?/, "://localhost/") };
  const parts = list.split(",").map((each) => /^(?:\[(.*)\]|([^:]*))(?::(\d*))?$/.exec(each));
  // Left as it is, a list that makes no sense is reported like any other invalid URL.
  if (parts.includes(null)) return { hosts: {}, rest: settings.url };
  const host = parts.map((part) => querystring.unescape(part?.[1] ?? part?.[2] ?? ""));
  return { hosts: { host: host.join(), port: parts.map((part) => part?.[3]).join() }, rest: `${start}localhost${end}` };
}

/** The mode that `ssl` asks for, together with any `sslmode` beside it. */
function modeWithSsl(query: URLSearchParams, isJdbc: boolean, settings: SystemSettings): string | undefined {
  const [sslmode, ssl, factory] = ["sslmode", "ssl", "sslfactory"].map((name) => query.getAll(name).at(-1));
  const isTrusting =
    factory &&
    choiceOf("sslfactory", factory, [TRUSTING_FACTORY, ...VERIFYING_FACTORIES], settings) === TRUSTING_FACTORY;
  if (ssl === undefined) return sslmode;
  const asked = choiceOf("ssl", ssl || "true", ["true", "1", "require", "no-verify", "false", "0"], settings);
  if (asked === "false" || asked === "0") return sslmode || (isJdbc ? undefined : "disable");
  if (/^disable$/i.test(sslmode ?? "")) throw invalidUrl(settings, "asks for TLS with ssl, but has sslmode=disable.");
  if (sslmode) return /^(allow|prefer)$/i.test(sslmode) ? "require" : sslmode;
  return asked === "no-verify" || isTrusting ? "no-verify" : isJdbc ? "verify-full" : "require";
}

function inUrl(settings: SystemSettings, isJdbc: boolean): Keywords {
  const { hosts, rest } = splitHosts(settings);
  const { url, user = "", password = "", database = "" } = parseServerUrl({ ...settings, url: rest });
  const query = url.searchParams;
  const sslmode = modeWithSsl(query, isJdbc, settings) ?? "";
  checkParameters(query, KNOWN, settings, /require|verify/i.test(sslmode));
  const found: Keywords = { ...hosts, user, password, dbname: database };
  for (const [name, value] of query) {
    const keyword = isKeyword(name) ? name : Object.hasOwn(OTHER_NAMES, name) ? OTHER_NAMES[name] : undefined;
    if (keyword)
      found[keyword] = Object.entries(OTHER_VALUES[keyword] ?? {}).find(([other]) => other === value)?.[1] ?? value;
    else if (UNUSED_KEYWORDS.includes(name) && !/^client_encoding=(utf-?8|auto)$/i.test(`${name}=${value}`))
      settings.notify(`The URL of ${settings.system} has the parameter ${name}, which Braid does not use.`);
  }
  return { ...found, sslmode };
}

/** Drops what is empty, and reads the older `requiressl` as the mode that it stands for. */
function given(keywords: Readonly<Record<string, string | undefined>>): Keywords {
  const sslmode = keywords.sslmode || (keywords.requiressl?.startsWith("1") ? "require" : undefined);
  return Object.fromEntries(Object.entries({ ...keywords, sslmode }).filter(([, value]) => value));
}

/** The URL wins over its service, and that over the environment. */
export function keywordsOf(settings: SystemSettings, isJdbc: boolean): Keywords {
  const url = given(inUrl(settings, isJdbc));
  const environment = given(
    Object.fromEntries(Object.entries(KEYWORDS).map(([keyword, name]) => [keyword, name && process.env[name]])),
  );
  const service = url.service ?? environment.service;
  const all = { ...environment, ...(service && given(readService(service, settings))), ...url };
  if (all.sslrootcert === "system") return { sslmode: "verify-full", ...all };
  // libpq would still fall back to plain text, which nobody who puts a certificate in a URL wants.
  return (url.sslrootcert ?? url.sslcert ?? url.sslkey ?? url.sslnegotiation === "direct")
    ? { sslmode: "require", ...all }
    : all;
}
