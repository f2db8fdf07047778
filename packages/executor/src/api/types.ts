import type { RecordBatch, Schema, Table } from "apache-arrow";

/** The library's public types. This file imports nothing of Braid's, so that its declarations stand alone. */

export type ParameterValue = null | boolean | number | bigint | string | Date | Uint8Array | readonly ParameterValue[];

/**
 * A cell. 64-bit and wider integers are bigints. Decimals, dates, times and intervals are strings, spelled as DuckDB
 * spells them, because a number or a Date would lose digits.
 */
export type Value =
  null | boolean | number | bigint | string | Uint8Array | Value[] | Map<Value, Value> | { [field: string]: Value };

/** Options by name or alias. A name may start with a dataset's, as in `UDC.Postgres.crm.public.orders.partitionColumn`. */
export type Options = Readonly<Record<string, string | number | bigint | boolean | readonly string[] | undefined>>;

/** Gives the logon for `gimel.jdbc.p.strategy=custom`. `user` is who the script asked to be, or else who is running it. */
export type AuthProvider = (request: {
  readonly system: string;
  readonly host: string;
  readonly user: string;
}) => Promise<Logon> | Logon;

export interface Logon {
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  /** The user that a Teradata session acts for. */
  readonly proxyUser?: string | undefined;
}

export interface ConnectOptions {
  /** By the name that `gimel.jdbc.auth.provider` selects. */
  readonly authProviders?: Readonly<Record<string, AuthProvider>> | undefined;
  /** A config file. Unset, and with no `systems`: `$BRAID_CONFIG`, else `./braid.yaml`. */
  readonly config?: string | undefined;
  /** Systems by `<Storage>.<system>`. */
  readonly systems?: Readonly<Record<string, { readonly url: string; readonly options?: Options }>> | undefined;
}

export interface FragmentStats {
  /** The fragment's number in EXPLAIN. */
  readonly id: number;
  readonly system: string;
  /** The query that was sent, with any join keys but without its partitions' conditions. */
  readonly sql: string;
  readonly partitions: number;
  readonly rows: number;
  /** What the system sent. */
  readonly bytes: number;
  readonly elapsedMs: number;
}

export interface Stats {
  /** Final once the result has been read to its end. */
  readonly fragments: readonly FragmentStats[];
  readonly elapsedMs: number;
}

export interface Progress {
  readonly fragment: number;
  readonly system: string;
  readonly rows: number;
  readonly bytes: number;
  readonly done: boolean;
  /** On Spark: how many of the job's tasks have finished, of those known so far. */
  readonly tasks?: { readonly done: number; readonly total: number };
}

export interface Control {
  /** Cancels the work, on the servers too. */
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

export interface ExecuteOptions extends Control {
  /** An array for `?` and `$1`, or an object for `$name`. */
  readonly params?: readonly ParameterValue[] | Readonly<Record<string, ParameterValue>> | undefined;
  readonly options?: Options | undefined;
}

/**
 * Iterating streams the rows, once, at the reader's pace. `toArrow` and `rows` keep them, and can be called again.
 * In a notebook or `console.log`, a result shows its first rows as a table.
 */
export interface Result extends AsyncIterable<RecordBatch> {
  readonly schema: Schema;
  /** Set for a write. */
  readonly rowsAffected: number | undefined;
  readonly notices: readonly string[];
  readonly stats: Stats;
  toArrow(): Promise<Table>;
  rows(): Promise<Record<string, Value>[]>;
  /** Prints the first rows as a table on standard output. */
  show(maxRows?: number): Promise<void>;
}

export type Row = Readonly<Record<string, null | undefined | boolean | number | bigint | string | Date | Uint8Array>>;

/** What `dataset.write` takes. Columns are matched by name. */
export type Data =
  | Result
  | Table
  | RecordBatch
  | Iterable<RecordBatch>
  | AsyncIterable<RecordBatch>
  | Iterable<Row>
  | AsyncIterable<Row>;

export type ReadOptions = Options & {
  /** Column names, or expressions in DuckDB's SQL. */
  readonly columns?: string | readonly string[] | undefined;
  /** A condition in DuckDB's SQL. */
  readonly where?: string | undefined;
};

/** Options that are given to one of these calls are about its dataset. */
export interface DatasetApi {
  read(name: string, options?: ReadOptions, control?: Control): Promise<Result>;
  write(name: string, data: Data, options?: Options, control?: Control): Promise<Result>;
  /** Creates the table with the fields that its `dataSetProperties` or catalog entry declares. */
  create(name: string, options?: Options, control?: Control): Promise<Result>;
  drop(name: string, options?: Options, control?: Control): Promise<Result>;
  truncate(name: string, options?: Options, control?: Control): Promise<Result>;
}

/** How far an incremental read has got. */
export interface Mark {
  readonly name: string;
  readonly value: string | null;
  readonly type: string | null;
  readonly dataset: string | null;
  readonly expression: string | null;
  readonly updatedAt: string;
  /** Where a write that never reported back was moving it. The next run finds out whether that committed. */
  readonly pending: string | null;
}

export interface Marks {
  list(): Promise<Mark[]>;
  set(name: string, value: string | number | bigint): Promise<void>;
  reset(name: string): Promise<void>;
}

/** A session. It keeps settings, views and connections from one call to the next. */
export interface Braid {
  /** Runs a script and returns its last statement's result. */
  executeBatch(sql: string, options?: ExecuteOptions): Promise<Result>;
  /** Runs one statement in a system's own SQL, as typed. Any rows come as text. */
  execute(system: string, sql: string, options?: Options, control?: Control): Promise<Result>;
  /** Makes a copy of `data` a table of this session, in place of any of that name. `DROP VIEW name` frees it. */
  register(name: string, data: Data, control?: Control): Promise<void>;
  readonly dataset: DatasetApi;
  readonly marks: Marks;
  /** Cancels whatever is still running, and closes every connection. */
  close(): Promise<void>;
}
