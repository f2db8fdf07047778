import type { TextRow } from "../sql/driver/connection.js";
import { textLiteral } from "./catalog.js";
import type { Keywords } from "./logon/keywords.js";

/** What Braid's SQL and its reading of results rely on. */
const RELIED_ON = Object.entries({
  TimeZone: "UTC",
  DateStyle: "ISO",
  client_encoding: "UTF8",
  extra_float_digits: "3",
  standard_conforming_strings: "on",
});
/** These change what a query means or gives, and another client of a pooler may have left them changed. */
const INHERITED = [
  "search_path",
  "IntervalStyle",
  "bytea_output",
  "lc_monetary",
  "transform_null_equals",
  "array_nulls",
  "row_security",
];
const FROM_URL = ["search_path", "statement_timeout", "lock_timeout", "idle_in_transaction_session_timeout"] as const;

type Scope = "SET" | "SET LOCAL";

export function ownSettings(scope: Scope): string {
  return RELIED_ON.map(([name, value]) => `${scope} ${name} = '${value}'`).join("; ");
}

/** The same, as a select list that keeps them to the transaction where `isLocal` holds. */
export function ownSettingsAsCalls(isLocal: string): string {
  return RELIED_ON.map(([name, value]) => `set_config('${name}', '${value}', ${isLocal})`).join(", ");
}

function listed(value: string): string[] {
  return Array.from(value.matchAll(/"((?:[^"]|"")*)"|[^\s,]+/g), ([bare, quoted]) =>
    textLiteral(quoted?.replaceAll('""', '"') ?? bare.toLowerCase()),
  );
}

/** The settings that a URL names. A pooler would refuse them at logon. */
export function urlSettings(keywords: Keywords, scope: Scope): string[] {
  return FROM_URL.flatMap((name) => {
    const value = keywords[name];
    return value
      ? [`${scope} ${name} = ${name === "search_path" ? listed(value).join(", ") : textLiteral(value)}`]
      : [];
  });
}

/** What starts each transaction behind a pooler. It runs no query, so an isolation level can still follow. */
export function transactionSettings(keywords: Keywords): string {
  const options = keywords.options?.toLowerCase().replaceAll("-", "_") ?? "";
  const defaults = INHERITED.filter((name) => !options.includes(name.toLowerCase()));
  return [
    ...defaults.map((name) => `SET LOCAL ${name} TO DEFAULT`),
    ...urlSettings(keywords, "SET LOCAL"),
    ownSettings("SET LOCAL"),
  ].join("; ");
}

/** What a server connection has been set to by the pooler and its other clients. */
export const FOUND_SETTINGS = `SELECT name, pg_catalog.current_setting(name) FROM pg_catalog.pg_settings
  WHERE source = 'session' AND name !~ '^transaction_' UNION ALL SELECT 'role', pg_catalog.current_setting('role')`;

/** Takes back what a user's SQL may have left in a session, and puts back the settings that it had before. */
export function cleanUp(userSql: string, found: readonly TextRow[]): string {
  const restored = found.map((row) => `pg_catalog.set_config(${row.map((cell) => textLiteral(cell ?? ""))}, false)`);
  return [
    "SET SESSION AUTHORIZATION DEFAULT; RESET ROLE; RESET ALL; CLOSE ALL; UNLISTEN *; DISCARD TEMP",
    // These two would also take what the pooler or its other clients still count on.
    ...(/\bprepare\b/i.test(userSql) ? ["DEALLOCATE ALL"] : []),
    ...(/advisory_lock/i.test(userSql) ? ["SELECT pg_catalog.pg_advisory_unlock_all()"] : []),
    `SELECT ${restored.join(", ")}`,
  ].join("; ");
}
