import type { Dialect, FetchedColumn, Scan } from "@braid/planner";
import type { BatchSink } from "../../columns/batch.js";
import type { LoadedColumn, Rows, Transfer, WriteRequest } from "../../common/connector.js";

export type TextRow = readonly (string | null)[];

export interface StreamRequest {
  readonly sql: string;
  readonly columns: readonly FetchedColumn[];
  /** Set if the query is no more than this. */
  readonly scan?: Scan | undefined;
  readonly batchRows: number;
  readonly transfer?: Transfer;
  readonly accessLock?: boolean;
  readonly sink: BatchSink;
  /** Told how many bytes the system sent. */
  readonly onBytes: (count: number) => void;
}

export interface NativeResult {
  /** Empty for a statement that has no rows. */
  readonly names: readonly string[];
  readonly rows: readonly TextRow[];
  readonly count: number;
}

/** One session on a system. It runs one thing at a time. */
export interface Connection {
  readonly dialect: Dialect;
  readonly isAlive: boolean;
  /** Runs a statement with a small result, and returns its rows as text. */
  query(sql: string): Promise<TextRow[]>;
  /** Runs a statement, and returns how many rows it changed. */
  execute(sql: string): Promise<number>;
  /** Runs any statement that a user wrote. */
  run(sql: string): Promise<NativeResult>;
  stream(request: StreamRequest): Promise<void>;
  /** Adds rows to a table by the system's fastest safe path. */
  load(table: string, columns: readonly LoadedColumn[], rows: Rows, request: WriteRequest): Promise<number>;
  begin(isolation: string | undefined): Promise<void>;
  end(how: "COMMIT" | "ROLLBACK"): Promise<void>;
  /** Called as it goes into the pool and comes out. An idle connection does not keep the process alive. */
  setIdle?(idle: boolean): Promise<void> | void;
  /** Ends the session, and stops on the server whatever it is running. */
  close(): Promise<void>;
}
