/** What a server's version decides. */
export interface Server {
  readonly isMariaDb: boolean;
  /** Compares by code point and counts trailing blanks. Older servers have none. */
  readonly exactCollation: string | undefined;
  /** It has CTEs and window functions, so whole queries can be pushed. */
  readonly runsQueries: boolean;
  /** An ON clause inside a subquery can read the outer query's columns. */
  readonly correlatedJoins: boolean;
  readonly setOperations: readonly string[];
}

function atLeast(version: readonly number[], ...wanted: number[]): boolean {
  const differing = wanted.findIndex((part, index) => part !== version[index]);
  return differing < 0 || (version[differing] ?? 0) > (wanted[differing] ?? 0);
}

export function serverOf(versionText: string): Server {
  const isMariaDb = /mariadb/i.test(versionText);
  const version = versionText
    .replace(/^5\.5\.5-/, "")
    .split(/[.-]/)
    .map(Number);
  const since = (mariaDb: number[], mySql: number[]): boolean => atLeast(version, ...(isMariaDb ? mariaDb : mySql));
  const collation = isMariaDb ? "utf8mb4_nopad_bin" : "utf8mb4_0900_bin";
  return {
    isMariaDb,
    exactCollation: since([10, 2, 2], [8, 0, 17]) ? collation : undefined,
    runsQueries: since([10, 2, 2], [8, 0, 11]),
    correlatedJoins: isMariaDb || atLeast(version, 8, 0, 20),
    setOperations: [
      "UNION",
      "UNION ALL",
      ...(since([10, 3], [8, 0, 31]) ? ["INTERSECT", "EXCEPT"] : []),
      ...(since([10, 5], [8, 0, 31]) ? ["INTERSECT ALL", "EXCEPT ALL"] : []),
    ],
  };
}

/** The server sorts on this many bytes of a value, at up to four a character. */
const SORTED_BYTES = 16_384;
export const SORTED_CHARACTERS = 4000;

/** All that the reader needs of a session that runs a user's own SQL. */
export const NATIVE_SETUP = "SET NAMES utf8mb4, time_zone = '+00:00', autocommit = 1";

function workarounds({ isMariaDb, exactCollation, runsQueries }: Server): string[] {
  // The subquery cache looks its arguments up under their columns' own collations, so 'a' would answer for 'A'.
  if (isMariaDb) return ["optimizer_switch = 'subquery_cache=off'"];
  if (!runsQueries) return [];
  return [
    // Otherwise a table's size is the one that it had when anyone first asked, up to a day ago.
    "information_schema_stats_expiry = 0",
    // In the first releases of MySQL 8, the usual engine can fail on a CTE that is read twice.
    ...(exactCollation ? [] : ["internal_tmp_mem_storage_engine = MEMORY"]),
  ];
}

export function sessionSetup(server: Server): string {
  const settings = [
    `NAMES utf8mb4 COLLATE ${server.exactCollation ?? "utf8mb4_bin"}`,
    "time_zone = '+00:00'",
    "sql_mode = 'NO_BACKSLASH_ESCAPES,STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION'",
    "autocommit = 1",
    "sql_auto_is_null = 0",
    // It guards against slips at the keyboard, and would refuse an overwrite that was asked for.
    "sql_safe_updates = 0",
    "sql_select_limit = 18446744073709551615",
    `max_sort_length = ${SORTED_BYTES}`,
    "sort_buffer_size = CAST(GREATEST(@@sort_buffer_size, 4194304) AS UNSIGNED)",
    // Braid has a limit of its own on how long a slow reader holds the server back.
    "net_write_timeout = 86400",
    ...workarounds(server),
  ];
  return `SET ${settings.join(", ")}`;
}
