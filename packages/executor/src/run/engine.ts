import type { WriteRequest } from "@braid/connectors";
import type { Field } from "@braid/parser";
import type { Planning } from "../plan/context.js";
import type { Finisher, PlannedQuery, QueryPlanner } from "../plan/planner.js";
import type { Preparing } from "../prepare/context.js";
import type { PreparedQuery } from "../prepare/query.js";
import type { Target } from "../prepare/target.js";
import type { QueryRows } from "../scope/rows.js";
import type { Tally } from "../scope/tally.js";

/** What it takes to fetch a plan's fragments. */
export interface Fetching extends Planning {
  readonly tally: Tally;
}

/** What it takes to bring a query through every step. */
export interface Querying extends Preparing, Fetching {
  readonly engine: Engine;
  /** A part of the statement with a DuckDB connection and local tables of its own, so that they can go early. */
  child(): Promise<Querying>;
}

/** Runs what is not pushed to the sources. */
export interface Engine extends Finisher {
  readonly name: string;
  take(plan: PlannedQuery, fields: readonly Field[], step: Querying): Promise<Execution>;
  /** For a query that reads no dataset, or holds something `unmodelled` by the planner. */
  takeAsTyped(
    prepared: PreparedQuery,
    planner: QueryPlanner,
    unmodelled: string | undefined,
    step: Querying,
  ): Promise<Execution>;
}

/** A query that an engine has taken on. */
export interface Execution {
  /** Undefined for one that runs as typed. */
  readonly plan?: PlannedQuery;
  run(demands: Demands): Promise<QueryRows>;
  /** With `analyzed`, it has run, and the lines say what that took. */
  explain(analyzed: boolean): Promise<string[]>;
  write(delivery: Delivery): Promise<Written>;
}

export interface Demands {
  /** Every source must be read to its end before the first row is handed on. */
  readonly buffered?: boolean;
}

/** A write that is waiting for an execution's rows. */
export interface Delivery {
  readonly target: Target;
  /** Everything about the write but its rows. */
  request(): Promise<WriteRequest>;
  /** Runs the query, and has DuckDB convert and check its rows on their way. */
  throughBraid(): Promise<Written>;
  /** Writes, in place of the query's rows, those that an engine has staged in the target's system. */
  commit(staged: PreparedQuery, step: Querying): Promise<number>;
}

export interface Written {
  readonly count: number;
  readonly execution?: Execution | undefined;
  /** No row passed through Braid. */
  readonly isWithinSystem?: boolean;
}
