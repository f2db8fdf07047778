import {
  choice,
  columnNames,
  columnTypes,
  count,
  delimiter,
  encoding,
  flag,
  matching,
  type OptionType,
  seconds,
  sqlFragment,
  text,
  timeZone,
} from "./option-types.js";

export interface Option<T> {
  readonly type: OptionType<NonNullable<T>>;
  readonly default: T;
  readonly help: string;
  /** Other spellings. Case and underscores never matter. */
  readonly aliases?: readonly string[];
  /** Where it must be set: for the whole session, or for one dataset. Most can be set anywhere. */
  readonly scope?: "session" | "dataset";
  /** Never shown in a listing or an error. */
  readonly secret?: boolean;
}

type Details = Pick<Option<never>, "aliases" | "scope" | "secret">;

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
const SESSION = { scope: "session" } as const;
const DATASET = { scope: "dataset" } as const;

const READING = {
  numPartitions: option(count(1, MOST_PARTITIONS), 16, "The most connections that a statement opens to one system."),
  partitionColumn: option(
    columnNames,
    [],
    "The column to split a read by; several are hashed together. Set for the session, it applies to the datasets that have it.",
    { aliases: ["gimel.jdbc.read.partition.columns"] },
  ),
  partitioning_mode: optional(
    choice(["range", "hash", "mod"]),
    "How `partitionColumn` splits a read. Unset: range for numbers, dates and timestamps, else hash. On Teradata: hash, unless a bound is given.",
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
  unreadResultTimeout: option(
    seconds,
    300,
    "Seconds for which a result that is still coming from a source may go unread. Then its query is stopped, which frees the source's locks, and reading on fails. 0 means never.",
  ),
};

const PUSHDOWN = {
  "gimel.jdbc.enableQueryPushdown": option(
    flag,
    true,
    "With false, only columns and filters are pushed. Set to true by a script, it also lets a query that DuckDB cannot parse go as typed.",
  ),
  pushDownPredicate: option(flag, true, "With false, only columns are pushed."),
  "sql.dialect": option(
    choice(["duckdb", "native"]),
    "duckdb",
    "With native, a query on one system goes as typed, under that system's own rules.",
    SESSION,
  ),
  disabledRules: option(columnNames, [], "Translation rules not to use, by the names that `braid check` prints."),
  "keyFilter.minRows": option(
    count(0, MOST_ROWS),
    1000,
    "A fragment that is expected to have fewer rows is fetched at once, without waiting for join keys.",
    SESSION,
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
};

const WRITING = {
  "gimel.jdbc.insertStrategy": option(
    choice(["insert", "FullLoad", "update", "upsert"], { append: "upsert" }),
    "insert",
    "How rows are written. `append` is another name for upsert.",
    { aliases: ["jdbc.insertStrategy"] },
  ),
  "gimel.jdbc.update.whereColumns": option(
    columnNames,
    [],
    "The key of an update or upsert. Unset: the primary key, or a primary index that is unique.",
  ),
  "gimel.jdbc.update.setColumns": option(
    columnNames,
    [],
    "The columns that an update or upsert changes. Unset: every written column but the key.",
  ),
  mode: option(
    choice(["append", "overwrite", "ignore", "error"], { replace_entire_table: "overwrite", errorifexists: "error" }),
    "append",
    "What a write does if its table exists. `replace_entire_table` and `errorifexists` are other names.",
    { aliases: ["if_exists"] },
  ),
  truncate: optional(
    flag,
    "How to overwrite. Unset: delete the rows. true: use TRUNCATE where it can be rolled back. false: drop and recreate the table.",
  ),
  cascadeTruncate: option(
    flag,
    false,
    "Also empty the tables whose foreign keys point at an overwritten one, and let an update set off ON UPDATE actions.",
  ),
  partitionOverwriteMode: option(
    choice(["static", "dynamic"]),
    "static",
    "With dynamic, an overwrite of a partitioned table is refused, since it would replace every partition.",
    { aliases: ["spark.sql.sources.partitionOverwriteMode", "overwrite-mode"] },
  ),
  replaceWhere: optional(text, "If it is set, an overwrite is refused, since it would replace every row."),
  createTableOptions: optional(
    sqlFragment,
    "The system's own SQL to put after a new table's columns, such as `ENGINE=InnoDB` or `PRIMARY INDEX (id)`.",
  ),
  createTableColumnTypes: option(
    columnTypes,
    [],
    "The system's own types for columns of a new table, such as `name CHAR(64), notes VARCHAR(1024)`.",
  ),
  partitionFields: option(
    columnNames,
    [],
    "The columns by which a new table of files is split into `key=value` folders.",
  ),
  isolationLevel: optional(
    choice(["NONE", "READ_UNCOMMITTED", "READ_COMMITTED", "REPEATABLE_READ", "SERIALIZABLE"]),
    "The isolation of a write's transaction on Postgres and MySQL. Unset or NONE: the server's. A write is always one transaction.",
  ),
  batchSize: option(count(1, MOST_ROWS), 10_000, "The most rows in one INSERT on MySQL, or one batch on Teradata."),
  allowNonAtomic: option(flag, false, "Whether to write to a table that cannot roll back, such as a MyISAM one."),
};

const INCREMENTAL = {
  strategy: option(
    choice(["snapshot", "incremental", "snapshot_batch", "incremental_batch"]),
    "snapshot",
    "Which rows of the dataset are read.",
    DATASET,
  ),
  "hwm.name": optional(text, "The name that the high-water mark is saved under.", DATASET),
  "hwm.expression": optional(
    sqlFragment,
    "The column or expression that the mark follows: an integer, a date or a timestamp.",
    DATASET,
  ),
  "hwm.offset": optional(
    text,
    "How far before the mark to start, to catch late rows: a number, or an interval such as `1 hour`.",
    DATASET,
  ),
  "hwm.step": optional(text, "The width of each batch: a number, or an interval such as `1 day`.", DATASET),
  "hwm.start": optional(text, "The first value to read, while there is no mark. Unset: the least.", DATASET),
  "hwm.stop": optional(text, "The last value to read. Unset: the greatest.", DATASET),
};

const CATALOG = {
  "gimel.catalog.provider": option(
    choice(["UDC", "HIVE", "USER"], { PCATALOG: "UDC" }),
    "UDC",
    "Where dataset names are looked up.",
    SESSION,
  ),
  dataSetProperties: optional(text, "Gimel's JSON for a dataset: its `fields`, `partitionFields` and `props`.", {
    ...DATASET,
    secret: true,
  }),
  url: optional(text, "The system's URL, in place of the config's.", { aliases: ["gimel.jdbc.url"], secret: true }),
  dbtable: optional(text, "The table, as `table` or `database.table`, or a query as `(SELECT …) alias`.", {
    ...DATASET,
    aliases: ["gimel.jdbc.input.table.name"],
  }),
  query: optional(text, "A query in the system's own SQL, to read as if it were the table.", DATASET),
  driver: optional(text, "Accepted and not used: the URL picks the connector.", {
    aliases: ["gimel.jdbc.driver.class"],
  }),
  "rest.service.method": option(choice(["https", "http"]), "https", "How to reach the UDC service.", SESSION),
  "rest.service.host": optional(
    matching(/^([\w.-]+|\[[\da-f:]+\])$/i, "a host name"),
    "The UDC service, which is asked about systems that the config lacks.",
    SESSION,
  ),
  "rest.service.port": optional(count(1, 65_535), "Its port.", SESSION),
  "rest.service.timeout": option(seconds, 10, "Seconds to wait for it.", SESSION),
  "rest.service.cacheSeconds": option(seconds, 300, "Seconds for which a session keeps its answers.", SESSION),
};

const LOGON = {
  "gimel.jdbc.username": optional(text, "The user. Unset: the URL's, else the one who runs Braid.", {
    aliases: ["user"],
  }),
  "gimel.jdbc.p.strategy": optional(
    choice(["inline", "file", "custom"]),
    "Where the password comes from. Unset: whichever of the password, provider and file is set, else the URL.",
  ),
  "gimel.jdbc.password": optional(text, "The password, for inline.", { aliases: ["password"], secret: true }),
  "gimel.jdbc.p.file": option(
    text,
    "hdfs:///user/$USER/password/teradata/pass.dat",
    "The password file, with lines of `host/user,password`.",
  ),
  "gimel.jdbc.p.file.source": optional(
    choice(["local", "hdfs"]),
    "Where that file is. Unset: hdfs if its path says so or `webhdfs.url` is set, else local.",
    { aliases: ["gimel.jdbc.p.source"] },
  ),
  "webhdfs.url": optional(
    matching(/^https?:\/\/[\w.[\]:-]+(\/[\w./-]*)?$/, "an address such as http://namenode:9870"),
    "The NameNode's HTTP address, for a password file in HDFS.",
  ),
  "gimel.jdbc.auth.provider": optional(
    text,
    "The name of a provider given to `connect` or in the config, for custom.",
    { aliases: ["gimel.jdbc.auth.provider.class"] },
  ),
  sessionInitStatement: optional(text, "The system's own SQL, run on each new connection.", { secret: true }),
  keytab: optional(text, "A notice: no driver takes a keytab. Run kinit, and on Teradata use LOGMECH=KRB5."),
  principal: optional(text, "A notice, as for `keytab`."),
};

const TERADATA = {
  "gimel.jdbc.read.type": optional(
    choice(["BATCH", "FASTEXPORT", "FASTLOAD"], { "": "BATCH" }),
    "How Teradata is read. Unset: by TYPE, else BATCH. FASTLOAD, as in one of Gimel's examples, is about writes.",
  ),
  "gimel.jdbc.write.type": optional(
    choice(["BATCH", "FASTLOAD"], { "": "BATCH" }),
    "How Teradata is written. Unset: by TYPE, else BATCH.",
  ),
  TYPE: optional(
    choice(["DEFAULT", "FASTEXPORT", "FASTLOAD"]),
    "The same, as JDBC and onETL spell it. Unset: the URL's.",
  ),
  SESSIONS: optional(
    count(1, MOST_PARTITIONS),
    "Transfer connections for FASTEXPORT and FASTLOAD. Unset: the URL's, else 5.",
  ),
  TMODE: optional(
    choice(["ANSI", "TERA", "DEFAULT"]),
    "The transaction mode. Unset: the URL's, else the server's. Answers are the same in both.",
  ),
  "teradata.accessLock": option(
    flag,
    false,
    "Read with LOCKING ROW FOR ACCESS, which does not wait for writers and can see uncommitted rows.",
  ),
  "gimel.jdbc.temp.db": optional(text, "The database for Teradata's staging tables. Unset: the target's."),
  charset: optional(text, "Accepted and not passed on: the driver always uses UTF-8."),
};

const CSV = {
  "csv.delimiter": optional(delimiter, "What separates fields. Unset: whichever of , ; | and tab fits."),
  "csv.encoding": optional(encoding, "The file's encoding. Unset: UTF-8 or UTF-16, else Windows-1252."),
  "csv.header": optional(
    flag,
    "Whether the first row names the columns. Unset: it does, with a notice if it looks like data.",
  ),
  "csv.skipRows": optional(count(0, 100), "The rows above the header. Unset: any title and blank rows."),
  "csv.decimal": optional(
    choice([".", ","], { point: ".", comma: "," }),
    "The decimal mark. Unset: the one that fits.",
  ),
  "csv.dateFormat": optional(
    matching(
      /^(?=.*%d)(?=.*%[mbB])(?=.*%[yY])(%[dmbByY]|[ ,./-])+$/,
      "a format of %d, %m, %b, %B, %y and %Y, such as %d/%m/%Y",
    ),
    "How dates are spelled, with or without a time after them. Unset: the spelling that fits.",
  ),
  "csv.nullValue": optional(text, "Text that stands for NULL, as an empty field does."),
  "csv.keepEmptyRows": option(flag, false, "Whether a row of empty fields is read as NULLs, rather than skipped."),
  "csv.escapeFormulas": option(
    flag,
    false,
    "In the command line's CSV, put `'` before text that a spreadsheet would run as a formula.",
    SESSION,
  ),
};

const ENGINE = {
  engine: option(choice(["duckdb", "spark"]), "duckdb", "What runs the part of a query that is not pushed.", SESSION),
  "spark.remote": optional(
    matching(/^sc:\/\//i, "an address such as sc://host:15002"),
    "The Spark Connect server, with any `;use_ssl=true;token=…` after it.",
    { ...SESSION, secret: true },
  ),
  "spark.jdbc.url": optional(
    matching(/^jdbc:/i, "a JDBC URL"),
    "The URL by which Spark's executors reach a system. Unset: made from the system's own.",
    { secret: true },
  ),
  "spark.maxShippedRows": option(
    count(0, MOST_ROWS - 1),
    100_000,
    "The most rows to send to Spark from one table that it cannot reach.",
    SESSION,
  ),
  TimeZone: option(timeZone, "UTC", "The time zone in which TIMESTAMPTZ values are read and shown.", {
    ...SESSION,
    aliases: ["spark.sql.session.timeZone"],
  }),
  memory_limit: optional(
    matching(/^\d+(\.\d+)?\s*[KMGT]i?B$/i, "a size such as 2GB"),
    "The memory that DuckDB may use before it spills to disk. Unset: 80% of the machine's.",
    SESSION,
  ),
  threads: optional(count(1, MOST_PARTITIONS), "DuckDB's threads. Unset: one a core.", SESSION),
};

/** Every option, by topic. The reference in the docs is generated from this table. */
export const OPTION_GROUPS = {
  Reading: READING,
  Pushdown: PUSHDOWN,
  Writing: WRITING,
  "Incremental reads": INCREMENTAL,
  Catalogs: CATALOG,
  "Logging on": LOGON,
  Teradata: TERADATA,
  "CSV and TSV": CSV,
  Engines: ENGINE,
};
export const OPTIONS = {
  ...READING,
  ...PUSHDOWN,
  ...WRITING,
  ...INCREMENTAL,
  ...CATALOG,
  ...LOGON,
  ...TERADATA,
  ...CSV,
  ...ENGINE,
};

export type OptionName = keyof typeof OPTIONS;
export type OptionValues = { readonly [Name in OptionName]: (typeof OPTIONS)[Name]["default"] };
