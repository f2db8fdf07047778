import { BraidError, didYouMean } from "@braid/parser";
import type { Logon, SystemSettings } from "../connector.js";
import { parseServerUrl } from "../urls.js";

/** What `teradatasql` takes. It refuses any other key, and any value that is not a string. */
const DRIVER_KEYS =
  `account browser browser_tab_timeout browser_timeout code_append_file column_name concurrent_interval concurrent_limit
  connect_failure_ttl connect_function connect_timeout cop coplast database dbs_port encryptdata error_query_count error_query_interval
  error_table_database gateway_deadline govern http_proxy http_proxy_password http_proxy_user https_port https_proxy https_proxy_password
  https_proxy_user https_retry jws_algorithm jws_cert jws_private_key lob_support local_catalog logdata logmech logon_sequence_number
  logon_timeout manage_error_tables max_message_body oauth_level oauth_scopes oidc_cache_size oidc_claim oidc_clientid oidc_metadata
  oidc_metadata_cache oidc_prompt oidc_redirect_port oidc_refresh oidc_refresh_percent oidc_scope oidc_sslmode oidc_token partition password
  proxy_bypass_hosts reconnect_count reconnect_interval redrive request_timeout runstartup sessions sip_support sp_spl sslbase64 sslca
  sslcapath sslcipher sslcrc sslcrl sslmode sslnamedgroups sslocsp sslprotocol tmode user`.split(/\s+/);
/** JDBC's own, with no counterpart: the character set is always UTF-8, and TYPE becomes an escape function. */
const JDBC_KEYS = [
  "charset",
  "client_charset",
  "type",
  "maybenull",
  "strict_names",
  "flatten",
  "finalize_auto_close",
  "lob_temp_table",
];
const SWITCHES =
  /^(cop|coplast|column_name|encryptdata|govern|lob_support|manage_error_tables|runstartup|sip_support|sp_spl)$/;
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
  const { system } = settings;
  const [, address, listed] = /^([^/]*\/\/[^/?]*)\/(\s*\w+\s*=.*)$/s.exec(settings.url) ?? [];
  const { url, host, user, password, database } = parseServerUrl({ ...settings, url: address ?? settings.url });
  if (!host) throw new BraidError("INVALID_CONFIG", `The URL of ${system} names no host.`, { system });
  const inAddress = Object.entries({ user, password, database, dbs_port: url.port || undefined }).flatMap(
    ([key, value]) => (value === undefined ? [] : [[key, value] as const]),
  );
  const given = [...inAddress, ...url.searchParams, ...jdbcParameters(listed ?? "")].map(
    ([key, value]) => [key.toLowerCase(), value] as const,
  );
  const unknown = given.find(([key]) => !DRIVER_KEYS.includes(key) && !JDBC_KEYS.includes(key))?.[0];
  if (unknown !== undefined) {
    // An unquoted password's comma can make a piece of it look like a key, so the key is not repeated.
    throw new BraidError(
      "INVALID_CONFIG",
      `The URL of ${system} has a parameter that the Teradata driver does not know.${didYouMean(unknown, DRIVER_KEYS)}`,
      { system },
    );
  }
  const spelled = (key: string, value: string): string =>
    SWITCHES.test(key) ? String(/^(on|true)$/i.test(value)) : value;
  return {
    host,
    parameters: Object.fromEntries(
      given.filter(([key]) => DRIVER_KEYS.includes(key)).map(([key, value]) => [key, spelled(key, value)]),
    ),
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
export function queryBandSql(proxyUser: string): string {
  if (/^[\p{L}\p{N}_$#.@-]{1,128}$/u.test(proxyUser)) return `SET QUERY_BAND = 'PROXYUSER=${proxyUser};' FOR SESSION`;
  throw new BraidError("CREDENTIALS_FAILED", "A proxy user's name can hold only letters, digits and _ $ # . @ -.");
}
