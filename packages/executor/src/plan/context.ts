import type { Options } from "@braid/catalog";
import type { ConnectionBudget } from "../scope/connection-budget.js";
import type { Lifetime } from "../scope/lifetime.js";
import type { Workspace } from "../scope/workspace.js";

/** What it takes to plan a query, which includes asking its sources small questions. */
export interface Planning {
  readonly lifetime: Lifetime;
  readonly local: Workspace;
  readonly options: Options;
  readonly budget: ConnectionBudget;
  /** The session's sampled counts of distinct values, by column, with the table's size at the time. */
  readonly samples: Map<string, { readonly rows: number; readonly distinct: number }>;
}
