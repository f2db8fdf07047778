import { BraidError } from "@braid/parser";
import type { Logon, SystemSettings } from "../common/connector.js";
import { invalidUrl, parseServerUrl } from "../common/urls.js";
import { driverParameters } from "./parameters.js";

const SECRET_KEYS = /password|logdata|token|private_key/;
const LOGON_TIMEOUT_SECONDS = "60";

export interface TeradataUrl {
  readonly host: string;
  readonly parameters: Readonly<Record<string, string>>;
  /** FASTEXPORT or FASTLOAD, if the URL asks for one. */
  readonly type: string | undefined;
  readonly secrets: readonly string[];
}

/** `K=V,K='a,b'`, in which a quote inside quotes is doubled. */
function jdbcParameters(text: string): [string, string][] {
  return [...text.matchAll(/(?:^|,)\s*([^=,]*?)\s*=\s*(?:'((?:[^']|'')*)'(?=\s*(?:,|$))|([^,]*))/g)].map(
    ([, key = "", quoted, plain = ""]) => [key, quoted?.replaceAll("''", "'") ?? plain.trim()],
  );
}

/** Takes `teradata://user:password@host:port/database?k=v` and JDBC's `teradata://host/K=V,…`. */
export function parseTeradataUrl(settings: SystemSettings): TeradataUrl {
  const [, address, listed] = /^([^/]*\/\/[^/?]*)\/(\s*\w+\s*=.*)$/s.exec(settings.url) ?? [];
  const { url, host, user, password, database } = parseServerUrl({ ...settings, url: address ?? settings.url });
  if (!host) throw invalidUrl(settings, "names no host.");
  const inAddress = Object.entries({ user, password, database, dbs_port: url.port || undefined }).flatMap(
    ([key, value]) => (value === undefined ? [] : [[key, value] as const]),
  );
  const given = [...inAddress, ...url.searchParams, ...jdbcParameters(listed ?? "")].map(
    ([key, value]) => [key.toLowerCase(), value] as const,
  );
  return {
    host,
    parameters: driverParameters(given, settings),
    type: given.findLast(([key]) => key === "type")?.[1].toUpperCase(),
    secrets: [url.password, ...given.filter(([key]) => SECRET_KEYS.test(key)).map(([, value]) => value)],
  };
}

export function logonParameters(
  { host, parameters }: TeradataUrl,
  { user, password }: Logon,
  tmode: string | undefined,
): Record<string, string> {
  const overrides = Object.entries({ user, password, tmode }).filter(([, value]) => value !== undefined);
  // With the driver's own values, decimals would come as doubles and timestamps would lose their microseconds.
  return {
    logon_timeout: LOGON_TIMEOUT_SECONDS,
    ...parameters,
    ...Object.fromEntries(overrides),
    host,
    teradata_values: "false",
  };
}

/** A query band has no escaping, so a name that could add a pair of its own is refused. */
export function queryBandSql(proxyUser?: string): string {
  if (proxyUser !== undefined && !/^[\p{L}\p{N}_$#.@-]{1,128}$/u.test(proxyUser))
    throw new BraidError("CREDENTIALS_FAILED", "A proxy user's name can hold only letters, digits and _ $ # . @ -.");
  return `SET QUERY_BAND = '${proxyUser ? `PROXYUSER=${proxyUser};` : ""}ApplicationName=braid;' FOR SESSION`;
}
