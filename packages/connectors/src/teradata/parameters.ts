import { didYouMean } from "@braid/parser";
import type { SystemSettings } from "../common/connector.js";
import { invalidUrl } from "../common/urls.js";

interface Kind {
  readonly expected: string;
  /** The driver's spelling of a value, if it is one. JDBC's differs, and the driver would answer with a JSON error. */
  spell(value: string): string | undefined;
}

function oneOf(spellings: Readonly<Record<string, string>>, expected = Object.keys(spellings).join(", ")): Kind {
  const known = new Map(Object.entries(spellings));
  return { expected, spell: (value) => known.get(value.toUpperCase()) };
}

function choice(names: string): Kind {
  return oneOf(Object.fromEntries(names.split(" ").map((name) => [name, name])));
}

function each(keys: string, kind: Kind): [string, Kind][] {
  return keys.split(/\s+/).map((key) => [key, kind]);
}

/** What `teradatasql` takes. It refuses any other key. */
const DRIVER_KEYS: ReadonlyMap<string, Kind> = new Map([
  ...each(
    `account browser code_append_file database error_table_1_suffix error_table_2_suffix error_table_database field_quote
    field_sep http_proxy http_proxy_password http_proxy_user https_proxy https_proxy_password https_proxy_user jws_algorithm
    jws_cert jws_private_key logdata logmech oauth_scopes oidc_claim oidc_clientid oidc_metadata oidc_prompt oidc_redirect_port
    oidc_scope oidc_sslmode oidc_token partition password proxy_bypass_hosts sslbase64 sslca sslcapath sslcipher sslnamedgroups
    sslprotocol user`,
    { expected: "text", spell: String },
  ),
  ...each(
    `browser_tab_timeout browser_timeout concurrent_interval concurrent_limit connect_failure_ttl connect_function
    connect_timeout dbs_port error_query_count error_query_interval gateway_deadline https_port https_retry
    logon_sequence_number logon_timeout max_message_body oauth_level oidc_cache_size oidc_metadata_cache oidc_refresh_percent
    reconnect_count reconnect_interval request_timeout sessions`,
    { expected: "a whole number", spell: (value) => (/^-?\d+$/.test(value) ? String(Number(value)) : undefined) },
  ),
  ...each(
    `column_name cop coplast encryptdata govern lob_support local_catalog manage_error_tables oidc_refresh runstartup
    sip_support sp_spl sslcrl sslocsp`,
    oneOf({ ON: "true", TRUE: "true", OFF: "false", FALSE: "false" }, "ON or OFF"),
  ),
  ["redrive", oneOf({ 0: "0", 1: "1", 2: "2", 3: "3", 4: "4", OFF: "0", DEFAULT: "3", ON: "4" })],
  ["sslcrc", choice("ALLOW PREFER REQUIRE")],
  ["sslmode", choice("DISABLE ALLOW PREFER REQUIRE VERIFY-CA VERIFY-FULL")],
  ["tmode", choice("DEFAULT ANSI TERA")],
]);

/** JDBC's own, with no counterpart: the character set is always UTF-8, and TYPE becomes an escape function. */
const JDBC_KEYS = "charset client_charset type maybenull strict_names flatten finalize_auto_close lob_temp_table".split(
  " ",
);

const WITHHELD: ReadonlyMap<string, string> = new Map([
  ["log", "the driver's log shows the password"],
  ["teradata_values", "Braid needs every digit of a value"],
  ["fake_result_sets", "Braid reads only real results"],
]);

/** A URL's parameters, with their keys in lower case, as the driver takes them. */
export function driverParameters(
  given: readonly (readonly [string, string])[],
  { system, notify }: SystemSettings,
): Record<string, string> {
  const refuse = (problem: string): never => {
    throw invalidUrl({ system }, problem);
  };
  const parameters: Record<string, string> = {};
  // An unquoted password's comma can make a piece of it look like a key, so neither that nor a value is repeated.
  for (const [key, value] of given) {
    const kind = DRIVER_KEYS.get(key);
    if (kind) parameters[key] = kind.spell(value) ?? refuse(`has a bad ${key}, which must be ${kind.expected}.`);
    else if (WITHHELD.has(key)) notify(`${system}: ${key} is not passed to the driver, since ${WITHHELD.get(key)}.`);
    else if (!JDBC_KEYS.includes(key))
      refuse(`has a parameter that the Teradata driver does not know.${didYouMean(key, [...DRIVER_KEYS.keys()])}`);
  }
  return parameters;
}
