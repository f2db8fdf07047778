import type { Field } from "@braid/parser";
import type { Dataset } from "../prepare/datasets.js";
import type { Demands, Execution, Querying } from "./engine.js";
import type { RunningQuery } from "./execute.js";
import type { Increments } from "./incremental/increments.js";

/** Rows that a statement can return, write or explain. */
export interface RowSource {
  /** Unknown until it has run, for a PIVOT that takes its columns from the data. */
  readonly fields: readonly Field[] | undefined;
  /** The systems that it reads. */
  readonly systems: readonly string[];
  /** The tables that it is known to read. */
  readonly datasets?: readonly Dataset[];
  readonly increments?: Increments | undefined;
  execution?(): Promise<Execution>;
  start(demands: Demands): Promise<RunningQuery>;
  /** For a batch strategy: the query once for each window, in a part of the statement that ends when the next is asked for. */
  rounds?(): AsyncGenerator<readonly [RowSource, Querying]>;
}
