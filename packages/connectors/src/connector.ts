import type { Field } from "@braid/parser";
import type { Table } from "@braid/planner";
import type { Batch, BatchSink } from "./columns/batch.js";
import type { Value } from "./columns/values.js";

export interface TableName {
  readonly database: string;
  readonly table: string;
}

/** A table under its system's own spelling of its name. */
export interface SourceTable extends Table {
  readonly name: TableName;
  readonly primaryKey: readonly string[];
  /** Its size in storage, if it has any. */
  readonly bytes?: number | undefined;
  /** Several connections can read it as of one moment, so it is safe to split without being asked to. */
  readonly splitsConsistently?: boolean;
  /** For a local table that DuckDB cannot read by itself: its rows, to be loaded under the name in `sql`. */
  readonly load?: (sink: BatchSink) => Promise<void>;
}

export interface DescribeRequest {
  /** The dataset's name, for plans and errors. */
  readonly label: string;
  /** Columns to deliver as text whatever their type, in lower case. */
  readonly textColumns: ReadonlySet<string>;
  readonly host: Host;
  readonly signal: AbortSignal;
}

export interface NewColumn extends Field {
  readonly nullable: boolean;
  readonly maxLength?: number | undefined;
}

/** Rows to write, in DuckDB's hands, as columns `c0`, `c1`, … of the target columns' types. They can be read once. */
export interface Rows {
  /** The rows in parts, each as something to select from. A part is gone once the next is asked for. */
  parts(): AsyncIterable<string>;
  /** The rows as batches, or with `select`, the results of those expressions. */
  batches(select?: readonly string[]): AsyncIterable<Batch>;
}

/** A column that a write fills, and what a value must be to fit it. */
export interface TargetColumn extends Field {
  readonly maxLength?: number | undefined;
  /** Decimal places of a second. */
  readonly timePrecision?: number | undefined;
  /** A DuckDB condition, given the SQL of a value, that is true for values that the system cannot store. */
  readonly rejects?: ((value: string) => string) | undefined;
}

export interface WriteRequest {
  readonly label: string;
  readonly name: TableName;
  /** The table as it is now, or undefined if it is to be created with `columns`. */
  readonly existing: SourceTable | undefined;
  readonly columns: readonly NewColumn[];
  readonly batchSize: number;
  readonly host: Host;
  readonly signal: AbortSignal;
  /** The rows, converted to the target's columns and checked against them. */
  rows(target: readonly TargetColumn[]): Rows;
}

export interface Connector {
  readonly system: string;
  listDatabases(signal: AbortSignal): Promise<string[]>;
  listTables(database: string, signal: AbortSignal): Promise<string[]>;
  /** Finds a table, ignoring case unless a name matches exactly. */
  describe(name: TableName, request: DescribeRequest): Promise<SourceTable | undefined>;
  /** Writes all of the rows or none, and returns how many. */
  write(request: WriteRequest): Promise<number>;
  close(): Promise<void>;
}

/** The statement's DuckDB connection, for connectors whose data it reads and writes. */
export interface Host {
  fields(sql: string): Promise<readonly Field[]>;
  /** Runs a statement that has a small result. */
  rows(sql: string): Promise<Value[][]>;
  /** A name that no other local table has. */
  newTableName(): string;
}

export interface SystemSettings {
  readonly system: string;
  readonly url: string;
  /** Where relative paths start. */
  readonly baseDirectory: string;
}
