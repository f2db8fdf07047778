import type { SqlType } from "@braid/parser";
import type { Dialect, FetchedColumn, StoredColumn } from "@braid/planner";
import type { BatchSink } from "../columns/batch.js";
import type { DescribeRequest, NewColumn, Rows, SourceTable, TableName, TargetColumn } from "../connector.js";

export type TextRow = readonly (string | null)[];

export interface StreamRequest {
  readonly sql: string;
  readonly columns: readonly FetchedColumn[];
  readonly batchRows: number;
  readonly sink: BatchSink;
  /** Told how many bytes the system sent. */
  readonly onBytes: (count: number) => void;
}

/** A column being loaded, as its table stores it and as DuckDB hands it over. */
export interface LoadedColumn extends TargetColumn {
  readonly stored: StoredColumn;
}

/** One session on a system. It runs one thing at a time. */
export interface Connection {
  readonly dialect: Dialect;
  readonly isAlive: boolean;
  /** Runs a statement with a small result, and returns its rows as text. */
  query(sql: string): Promise<TextRow[]>;
  /** Runs a statement, and returns how many rows it changed. */
  execute(sql: string): Promise<number>;
  stream(request: StreamRequest): Promise<void>;
  /** Adds rows to a table inside the current transaction, by the system's fastest safe path. */
  load(table: string, columns: readonly LoadedColumn[], rows: Rows, batchSize: number): Promise<number>;
  /** An idle connection does not keep the process alive. */
  setIdle(idle: boolean): void;
  /** Ends the session, and stops on the server whatever it is running. */
  close(): Promise<void>;
}

export type CatalogTable = Omit<SourceTable, "label" | "remote" | "sql">;

/** A condition on a table, given its alias. */
export type Slice = (alias: string) => string;

/** What differs between SQL systems, apart from their dialect. `SqlSystem` does the rest. */
export interface Driver {
  /** Never shown in an error. */
  readonly secrets: readonly (string | undefined)[];
  connect(options: { readonly forWriting: boolean }): Promise<Connection>;
  /** Whether an error is about computing or planning a query, rather than about access or the connection. */
  isComputationError(error: unknown): boolean;

  readonly databasesSql: string;
  tablesSql(database: string): string;
  describe(connection: Connection, name: TableName, request: DescribeRequest): Promise<CatalogTable | undefined>;

  /** Makes several connections read the same data, as far as the system can. Their transactions are ended for them. */
  shareSnapshot(connections: readonly Connection[]): Promise<void>;
  /** Splits a table by where its rows are stored. */
  physicalSlices(table: SourceTable, count: number): Slice[] | undefined;
  /** A number from 0 to below `count` that depends only on the values of `columns`. */
  hashBucket(columns: readonly string[], count: number): string;
  remainder(column: string, count: number): string;
  readonly keyTables: KeyTables;

  /** The column that `CREATE TABLE` declares for values of a type. */
  declare(column: NewColumn): string;
  /** What a stored column accepts, when it is offered values of a type. */
  target(stored: StoredColumn, offered: SqlType): TargetColumn;
  /** Whether `CREATE TABLE` can be rolled back. */
  readonly transactionalDdl: boolean;
  readonly begin: string;
}

/** Session-private tables of join keys. */
export interface KeyTables {
  /** The longest list of keys that goes into a query itself. */
  readonly longestList: number;
  create(
    name: string,
    type: SqlType,
    longestText: number,
  ): { readonly table: string; readonly sql: string } | undefined;
  /** Run once it is filled. */
  finish?(table: string): string;
}

/** Slices between rising bounds on one expression, open at both ends so that no row falls outside them. */
export function slicesBetween(position: string, bounds: readonly string[]): Slice[] {
  return [undefined, ...bounds].map((from, index) => (alias) => {
    const to = bounds[index];
    return [from && `${alias}.${position} >= ${from}`, to && `${alias}.${position} < ${to}`]
      .filter(Boolean)
      .join(" AND ");
  });
}
