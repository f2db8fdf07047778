import { NO_OPTIONS } from "@braid/catalog";
import type { SparkSystem } from "@braid/connectors";
import { BraidError } from "@braid/parser";
import type { StatementRun } from "../statement-run.js";

/** The cluster that `spark.remote` names. Options that are meant for the sources' logons are not passed on to it. */
export async function openEngine(run: StatementRun): Promise<SparkSystem> {
  const url = run.options().get("spark.remote");
  if (url === undefined)
    throw new BraidError("INVALID_OPTION", "engine=spark needs a cluster, as in: SET spark.remote=sc://host:15002");
  return (await run.session.connector({ system: "Spark", url, options: NO_OPTIONS }, run.call.notify)) as SparkSystem;
}
