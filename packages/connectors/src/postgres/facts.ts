import { at } from "@braid/parser";
import type { TextRow } from "../sql/driver/connection.js";
import type { Server } from "./dialect.js";
import { isRefusal } from "./errors.js";
import { ownSettingsAsCalls } from "./settings.js";
import type { Wire } from "./wire.js";

/** How many milliseconds a statement that is its own transaction may take, or NULL. */
export const TIME_LIMIT_SQL = `1000 * extract(epoch FROM least(
  nullif(current_setting('statement_timeout'), '0')::interval, nullif(current_setting('transaction_timeout', true), '0')::interval))`;
const LOCALE =
  "(SELECT datcollate || coalesce(' ' || (to_jsonb(d) ->> 'datlocprovider'), '') FROM pg_database d WHERE datname = current_database())";

/** What a new session learns of its server. */
export interface Facts extends Server {
  readonly isPooled: boolean;
  readonly isStandby: boolean;
  readonly isReadOnly: boolean;
  readonly seesStatistics: boolean;
  /** Zero is no limit. */
  readonly timeLimitMs: number;
}

/** In the same round trip, a direct connection is given Braid's own settings. */
export async function learnFacts(wire: Wire): Promise<Facts> {
  // A pooler makes up the process id that it gives a client, since it has to route that client's cancel requests.
  const isPooled = `pg_backend_pid() <> ${wire.admitted.processId}`;
  const ask = async (locale: string): Promise<TextRow> => {
    const sql = `SELECT ${isPooled}, pg_is_in_recovery(), current_setting('transaction_read_only'),
      has_table_privilege('pg_catalog.pg_stats', 'SELECT'), ${TIME_LIMIT_SQL},
      current_setting('server_version_num'), current_setting('server_encoding'), ${locale}, ${ownSettingsAsCalls(isPooled)}`;
    return at(at(await wire.exchange(sql), 0).rows, 0);
  };
  // Some servers hide the list of their databases.
  const [pooled, standby, readOnly, statistics, timeLimit, version, encoding, locale] = await ask(LOCALE).catch(
    (error: unknown) => (isRefusal(error) ? ask("NULL") : Promise.reject(error)),
  );
  return {
    isPooled: pooled === "t",
    isStandby: standby === "t",
    isReadOnly: readOnly === "on",
    seesStatistics: statistics === "t",
    timeLimitMs: Number(timeLimit),
    version: Number(version),
    encoding: encoding ?? "",
    sortsBytewise: /^(C|POSIX|C\.UTF-?8)( c)?$/i.test(locale ?? ""),
  };
}
