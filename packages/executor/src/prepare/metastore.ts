import { type Entry, NO_OPTIONS, type SystemAddress } from "@braid/catalog";
import type { SparkSystem } from "@braid/connectors";
import { at, BraidError, DATASET_NAME_PARTS, dottedName } from "@braid/parser";
import type { Preparing } from "./context.js";

/** The cluster that `spark.remote` names. Options that are meant for the sources' logons are not passed on to it. */
export async function openCluster(step: Preparing): Promise<SparkSystem> {
  const url = step.options.get("spark.remote");
  if (url === undefined)
    throw new BraidError("INVALID_OPTION", "engine=spark needs a cluster, as in: SET spark.remote=sc://host:15002");
  return (await step.systems.connector({ system: "Spark", url, options: NO_OPTIONS })) as SparkSystem;
}

function isCluster({ url }: SystemAddress): boolean {
  return /^sc:/i.test(url);
}

/** The cluster whose metastore a name is in: the one that it names, or for `database.table`, `spark.remote` or the config's first. */
async function clusterOf(parts: readonly string[], step: Preparing): Promise<SparkSystem | undefined> {
  const { catalog } = step.systems;
  const isLong = parts.length === DATASET_NAME_PARTS;
  if (!isLong && step.options.isSet("spark.remote")) return openCluster(step);
  for (const name of isLong ? [parts.slice(1, 3).join(".")] : catalog.config.systems.map((system) => system.name)) {
    // A system that cannot be located is no cluster, and is reported if a statement uses it.
    const address = await catalog.locateSystem(name, step.systems.asker).catch(() => undefined);
    if (address && isCluster(address)) return (await step.systems.connector(address)) as SparkSystem;
  }
  return undefined;
}

/** Under `gimel.catalog.provider=HIVE`: what a metastore table's TBLPROPERTIES say of the JDBC source that it stands for. */
export async function metastoreEntry(parts: readonly string[], step: Preparing): Promise<Entry | undefined> {
  if (
    step.options.get("gimel.catalog.provider") !== "HIVE" ||
    (await step.systems.catalog.isDescribed(parts, step.systems.asker))
  )
    return undefined;
  const name = { database: at(parts, parts.length - 2), table: at(parts, parts.length - 1) };
  const found = await (await clusterOf(parts, step))?.properties(name, step.lifetime.signal);
  if (found?.properties["gimel.storage.type"]?.toUpperCase() !== "JDBC") return undefined;
  if (found.withheld.length > 0)
    step.notify(
      `The cluster hides ${found.withheld.join(", ")} of ${dottedName(parts)} as a secret. If it is needed, SET it.`,
    );
  return { properties: found.properties };
}
