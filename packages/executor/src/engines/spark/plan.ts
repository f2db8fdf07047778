import { loadSpark, type Spark, type SparkSystem, type SqlSystem } from "@braid/connectors";
import { at, BraidError } from "@braid/parser";
import {
  Declined,
  type Fragment,
  orDeclined,
  type Query,
  type Shipment,
  shipLocalParts,
  type WrittenQuery,
  writeQuery,
} from "@braid/planner";
import type { PlannedQuery } from "../../plan/planner.js";
import { openCluster } from "../../prepare/metastore.js";
import type { Querying } from "../../run/engine.js";
import { datasetsOf } from "../../run/fragment-reader.js";

/** How a fragment's rows get to the cluster: its executors read them, they are there already, or Braid sends them. */
export type Route = "jdbc" | "inPlace" | "shipped";

export interface SparkPlan {
  readonly spark: Spark;
  readonly engine: SparkSystem;
  readonly plan: PlannedQuery;
  /** What Spark runs, over a view for each fragment and shipment. */
  readonly query: Query;
  readonly written: WrittenQuery;
  readonly shipments: readonly Shipment[];
  routeOf(fragment: Fragment): Route;
}

export function refusal(reason: string): BraidError {
  return new BraidError(
    "UNSUPPORTED",
    `This query cannot run on Spark: ${reason}. To run it on this machine, SET engine=duckdb.`,
  );
}

export function systemOf(fragment: Fragment, plan: PlannedQuery): SqlSystem {
  return at(datasetsOf(fragment, plan), 0).connector as SqlSystem;
}

/** Writes what is left of a plan in Spark's SQL, or refuses. It does not connect to the cluster. */
export async function planForSpark(plan: PlannedQuery, step: Querying): Promise<SparkPlan> {
  const [spark, engine] = [await loadSpark(), await openCluster(step)];
  const routeOf = (fragment: Fragment): Route => {
    const system = systemOf(fragment, plan);
    if (system instanceof spark.SparkSystem) return system.target === engine.target ? "inPlace" : "shipped";
    return system.driver.jdbc ? "jdbc" : "shipped";
  };
  const { query, shipments } = shipLocalParts(
    plan.local,
    (table) => plan.fragments.some((fragment) => fragment.id === table.fragment && routeOf(fragment) !== "shipped"),
    `${step.local.database.newTableName()}_shipped_`,
  );
  const written = orDeclined(() => writeQuery(query, spark.engineDialect, step.local.isUtc));
  if (written instanceof Declined) throw refusal(written.reason);
  return { spark, engine, plan, query, written, shipments, routeOf };
}
