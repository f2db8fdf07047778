import type { Field, SqlType } from "@braid/parser";

/** What the planner asks DuckDB, so that types and constants are DuckDB's own by construction. */
export interface LocalEngine {
  /** The result columns of a query, without running it. Undefined if DuckDB rejects it. */
  describe(sql: string): Promise<readonly Field[] | undefined>;
  /** The type of a one-column query over no table. The answer can be cached. */
  typeOf(sql: string): Promise<SqlType | undefined>;
  /** Each constant expression's value as text; undefined where evaluating it fails. */
  evaluate(expressions: readonly string[]): Promise<(string | null | undefined)[]>;
}
