import type { Field } from "@braid/parser";
import type { StoredColumn, Table } from "@braid/planner";
import type { Batch, BatchSink } from "../columns/batch.js";
import type { Value } from "../columns/values.js";

export interface TableName {
  readonly database: string;
  readonly table: string;
}

/** With no database, a name is in the connection's default one. */
export interface WantedName {
  readonly database: string | undefined;
  readonly table: string;
}

/** A table under its system's own spelling of its name. */
export interface SourceTable extends Table {
  readonly name: TableName;
  readonly primaryKey: readonly string[];
  /** The columns whose hash says where a row is stored. They need not be unique. */
  readonly distributedBy?: readonly string[];
  /** The columns by which its folders are named. Unset where tables have no folders. */
  readonly partitionedBy?: readonly string[];
  /** Where a description is of one state of the rows: something that differs for any other. */
  readonly version?: string;
  /** Its size in storage, if it has any. */
  readonly bytes?: number | undefined;
  /** Several connections can read it as of one moment, so it is safe to split without being asked to. */
  readonly splitsConsistently?: boolean;
  /** It is split by hash whenever it may be large, and only where the query is a plain read. */
  readonly rowsPerHashPartition?: number;
  /** What was assumed in reading it. */
  readonly notices?: readonly string[] | undefined;
  /** Why a write to it could not be rolled back. */
  readonly notAtomic?: string | undefined;
  /** For a local table that DuckDB cannot read by itself: its rows, to be loaded under the name in `sql`. */
  readonly load?: (sink: BatchSink) => Promise<void>;
}

/** What a user has said about delimited files. The rest is found by reading them. */
export interface CsvOptions {
  readonly delimiter?: string | undefined;
  readonly encoding?: string | undefined;
  readonly header?: boolean | undefined;
  readonly skipRows?: number | undefined;
  readonly decimal?: string | undefined;
  readonly dateFormat?: string | undefined;
  readonly nullValue?: string | undefined;
  readonly keepEmptyRows?: boolean;
}

export interface DescribeRequest {
  readonly csv?: CsvOptions;
  /** The dataset's name, for plans and errors. */
  readonly label: string;
  /** Columns to deliver as text whatever their type, in lower case. */
  readonly textColumns: ReadonlySet<string>;
  /** What the system has just said of the table's state. An earlier description stands while that stays the same. */
  readonly signature?: string | undefined;
  readonly host: Host;
  readonly signal: AbortSignal;
}

/** What a SQL system needs of it: DuckDB has no part in describing its tables. */
export type CatalogRequest = Omit<DescribeRequest, "host">;

export interface NewColumn extends Field {
  readonly nullable: boolean;
  readonly maxLength?: number | undefined;
  /** The system's own type for it, if the user gave one. */
  readonly declared?: string | undefined;
}

/** Rows to write, in DuckDB's hands, as columns `c0`, `c1`, … of the target columns' types. They can be read once. */
export interface Rows {
  /** The rows in parts, each as something to select from. A part is gone once the next is asked for. */
  parts(partBytes?: number): AsyncIterable<string>;
  /** The rows as batches, or with `select`, the results of those expressions. */
  batches(select?: readonly string[]): AsyncIterable<Batch>;
}

/** A DuckDB condition, given the SQL of a value, that is true for values that the system cannot store. */
export type Rejects = (value: string) => string;

/** A column that a write fills, and what a value must be to fit it. */
export interface TargetColumn extends Field {
  readonly maxLength?: number | undefined;
  /** Decimal places of a second. */
  readonly timePrecision?: number | undefined;
  readonly rejects?: Rejects | undefined;
  /** `rejects` is also about values that the system itself can compute, so they must pass through DuckDB. */
  readonly checkedLocally?: boolean;
  /** Whether a column of the same system is declared so alike that its values need no check. */
  readonly isLike?: (origin: StoredColumn) => boolean;
  /** In text of more characters than this, the system may drop trailing blanks without an error. */
  readonly keepsBlanksUpTo?: number | undefined;
  /** The system would store a value of its own in place of NULL. */
  readonly refusesNull?: boolean | undefined;
  /** The system's name for the type, where `type` would not explain a refusal. */
  readonly declared?: string | undefined;
}

/** A column being loaded, as its table stores it and as DuckDB hands it over. */
export interface LoadedColumn extends TargetColumn {
  readonly stored: StoredColumn;
}

export type Strategy = "insert" | "overwrite" | "update" | "upsert";

/** Proof, stored in the target along with a write's rows, that the write committed. */
export interface Receipt {
  readonly token: string;
  /** Receipts with the same subject replace each other. */
  readonly subject: string;
}

/** How to make a table that is missing, or is to be made anew. */
export interface Creation {
  readonly primaryKey: readonly string[];
  readonly partitionedBy: readonly string[];
  /** The system's own SQL, to follow the columns. */
  readonly options: string | undefined;
  /** Another writer's table of the same name is an error, rather than something to add to. */
  readonly exclusive: boolean;
}

export interface Transfer {
  /** Use the system's bulk protocol. Unset: as its URL says. */
  readonly bulk: boolean | undefined;
  readonly sessions: number | undefined;
}

/** A query that sums up a table's rows, and what it gave. */
export interface Fingerprint {
  readonly sql: string;
  readonly value: string;
}

export interface WriteRequest extends Omit<DescribeRequest, "textColumns"> {
  readonly name: WantedName;
  /** The table as it is now, or undefined if there is none. */
  readonly existing: SourceTable | undefined;
  /** Set if the rows were computed from the table's own, which must then still be as they were. */
  readonly basis?: Fingerprint | undefined;
  /** The columns that are written, which are those of a table that has to be made. */
  readonly columns: readonly NewColumn[];
  readonly strategy: Strategy;
  /** For update and upsert. */
  readonly keys: readonly string[];
  readonly setColumns: readonly string[];
  /** How an overwrite gets rid of the old rows. */
  readonly clearing: "delete" | "truncate" | "cascade" | "recreate";
  readonly creation: Creation;
  readonly receipts: readonly Receipt[];
  readonly batchSize: number;
  readonly isolation: string | undefined;
  readonly transfer: Transfer;
  readonly stagingDatabase: string | undefined;
  readonly allowNonAtomic: boolean;
  readonly notify: (notice: string) => void;
  /** The rows, converted to the target's columns and checked against them. With neither this nor `select` there are none. */
  readonly rows?: (target: readonly TargetColumn[]) => Rows;
  /** A query on the same system that gives the rows. Undefined if it cannot be sure that they fit. */
  readonly select?: (target: readonly LoadedColumn[]) => string | undefined;
}

/** Options that only some systems can honour. */
export type Capability =
  "bulk" | "accessLock" | "transactionMode" | "partitionFolders" | "isolation" | "cascade" | "nativeDdl";

export interface Connector {
  readonly system: string;
  readonly capabilities: readonly Capability[];
  listDatabases(signal: AbortSignal): Promise<string[]>;
  listTables(database: string, signal: AbortSignal): Promise<string[]>;
  /** Finds a table, ignoring case unless a name matches exactly. */
  describe(name: WantedName, request: DescribeRequest): Promise<SourceTable | undefined>;
  /** The files that a path or a pattern names, as one table. */
  describePath?(path: string, request: DescribeRequest): Promise<SourceTable>;
  /** Writes all of the rows or none, and returns how many. */
  write(request: WriteRequest): Promise<number>;
  drop(table: SourceTable, signal: AbortSignal): Promise<void>;
  /** Whether the write that carried a receipt committed. Waits for it if it is still being decided. */
  hasReceipt(name: WantedName, token: string, signal: AbortSignal): Promise<boolean>;
  close(): Promise<void>;
}

/** The statement's DuckDB connection, for connectors whose data it reads and writes. */
export interface Host {
  fields(sql: string): Promise<readonly Field[]>;
  /** Runs a statement that has a small result. */
  rows(sql: string): Promise<Value[][]>;
  /** The rows of a query whose columns are `c0`, `c1`, …. */
  rowsOf(sql: string): Rows;
  /** A name that no other local table has. */
  newTableName(): string;
  /** Makes a table with `load` readable under the name in its `sql`. */
  load(table: SourceTable): Promise<void>;
}

/** What is left undefined comes from the URL or the driver's usual sources. */
export interface Logon {
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  readonly proxyUser?: string | undefined;
}

export interface Endpoint {
  readonly host: string;
  readonly port: string | undefined;
  readonly user: string | undefined;
}

export interface SystemSettings {
  readonly system: string;
  readonly url: string;
  /** Where relative paths start. */
  readonly baseDirectory: string;
  /** Called when a connection is first needed, so that planning alone reads no password. */
  readonly logon: (endpoint: Endpoint) => Promise<Logon>;
  readonly notify: (notice: string) => void;
  readonly sessionInit: string | undefined;
  readonly transactionMode: string | undefined;
  readonly disabledRules: readonly string[];
}
