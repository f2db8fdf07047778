import {
  choice,
  columnNames,
  columnTypes,
  count,
  flag,
  matching,
  type OptionType,
  seconds,
  text,
  timeZone,
} from "./option-types.js";

export interface Option<T> {
  readonly type: OptionType<NonNullable<T>>;
  readonly default: T;
  readonly help: string;
  /** Other spellings. Case and underscores never matter. */
  readonly aliases?: readonly string[];
  /** It holds for the whole session, so it cannot be given for one system or dataset. */
  readonly sessionOnly?: boolean;
  /** Never shown in a listing or an error. */
  readonly secret?: boolean;
}

type Details = Pick<Option<never>, "aliases" | "sessionOnly" | "secret">;

function option<T>(
  type: OptionType<NonNullable<T>>,
  fallback: NoInfer<T>,
  help: string,
  details: Details = {},
): Option<T> {
  return { type, default: fallback, help, ...details };
}

function optional<T>(type: OptionType<NonNullable<T>>, help: string, details: Details = {}): Option<T | undefined> {
  return { type, default: undefined, help, ...details };
}

const MOST_PARTITIONS = 1024;
const MOST_ROWS = 2_147_483_647;

/** Every option. The reference in the docs is generated from this table. */
export const OPTIONS = {
  numPartitions: option(count(1, MOST_PARTITIONS), 16, "The most connections that a statement opens to one system."),
  partitionColumn: option(
    columnNames,
    [],
    "The column to split a read by; several are hashed together. Set for the session, it applies to the datasets that have it.",
    {
      aliases: ["gimel.jdbc.read.partition.columns"],
    },
  ),
  partitioning_mode: optional(
    choice(["range", "hash", "mod"]),
    "How `partitionColumn` splits a read. Unset: range for numbers, dates and timestamps, else hash.",
  ),
  lowerBound: optional(text, "Where range partitions start. Unset: the column's least value. It never filters."),
  upperBound: optional(text, "Where range partitions end. Unset: the column's greatest value. It never filters."),
  fetchSize: option(
    count(0, MOST_ROWS),
    10_000,
    "Rows in each batch that is read. 0 means the default; more than 131072 counts as 131072.",
  ),
  customSchema: option(
    columnTypes,
    [],
    "Types to read columns as, such as `amount DOUBLE, code VARCHAR`. They are fetched as text and cast in DuckDB.",
  ),
  queryTimeout: option(seconds, 0, "Seconds after which a statement is cancelled, on the servers too. 0 means never."),
  "gimel.jdbc.enableQueryPushdown": option(flag, true, "With false, only columns and filters are pushed."),
  pushDownPredicate: option(flag, true, "With false, only columns are pushed."),
  "keyFilter.minRows": option(
    count(0, MOST_ROWS),
    1000,
    "A fragment that is expected to have fewer rows is fetched at once, without waiting for join keys.",
    {
      sessionOnly: true,
    },
  ),
  "keyFilter.maxListSize": optional(
    count(0, MOST_ROWS),
    "The most join keys to send as a list. Unset: the system's own limit.",
  ),
  "keyFilter.tempTables": option(
    flag,
    true,
    "Whether more join keys than fit a list may go into a temporary table on the source.",
  ),
  batchSize: option(
    count(1, MOST_ROWS),
    10_000,
    "The most rows in one INSERT statement, where a system is written that way.",
  ),
  "gimel.jdbc.insertStrategy": option(choice(["insert"]), "insert", "How rows are written."),
  "gimel.jdbc.read.type": option(
    choice(["BATCH", "FASTEXPORT"], { "": "BATCH" }),
    "BATCH",
    "Accepted for Gimel's scripts. FASTEXPORT is a notice.",
  ),
  "gimel.jdbc.write.type": option(
    choice(["BATCH", "FASTLOAD"], { "": "BATCH" }),
    "BATCH",
    "Accepted for Gimel's scripts. FASTLOAD is a notice.",
  ),
  "gimel.catalog.provider": option(choice(["UDC"], { PCATALOG: "UDC" }), "UDC", "Where dataset names are looked up.", {
    sessionOnly: true,
  }),
  TimeZone: option(timeZone, "UTC", "The time zone in which TIMESTAMPTZ values are read and shown.", {
    aliases: ["spark.sql.session.timeZone"],
    sessionOnly: true,
  }),
  memory_limit: optional(
    matching(/^\d+(\.\d+)?\s*[KMGT]i?B$/i, "a size such as 2GB"),
    "The memory that DuckDB may use before it spills to disk. Unset: 80% of the machine's.",
    {
      sessionOnly: true,
    },
  ),
  threads: optional(count(1, MOST_PARTITIONS), "DuckDB's threads. Unset: one a core.", { sessionOnly: true }),
} as const;

export type OptionName = keyof typeof OPTIONS;
export type OptionValues = { readonly [Name in OptionName]: (typeof OPTIONS)[Name]["default"] };
