import type { Query } from "../plan/nodes.js";
import type { Remote, Table } from "../systems/table.js";

/** A query that one system runs. */
export interface Fragment {
  /** From 1, in the order that EXPLAIN shows them. */
  readonly id: number;
  readonly remote: Remote;
  readonly query: Query;
  /** The local table that its rows are loaded into. */
  readonly table: Table;
  readonly estimatedRows: number;
}
