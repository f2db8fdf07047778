import type { Entry, SystemAddress } from "@braid/catalog";
import type { SparkSystem } from "@braid/connectors";
import { at, DATASET_NAME_PARTS, dottedName } from "@braid/parser";
import { openEngine } from "./spark/engine.js";
import type { StatementRun } from "./statement-run.js";

function isCluster({ url }: SystemAddress): boolean {
  return /^sc:/i.test(url);
}

/** The cluster whose metastore a name is in: the one that it names, or for `database.table`, `spark.remote` or the config's first. */
async function clusterOf(parts: readonly string[], run: StatementRun): Promise<SparkSystem | undefined> {
  const { catalog } = run.session;
  const isLong = parts.length === DATASET_NAME_PARTS;
  if (!isLong && run.options().isSet("spark.remote")) return openEngine(run);
  for (const name of isLong ? [parts.slice(1, 3).join(".")] : catalog.config.systems.map((system) => system.name)) {
    // A system that cannot be located is no cluster, and is reported if a statement uses it.
    const address = await catalog.locateSystem(name, run.asker).catch(() => undefined);
    if (address && isCluster(address)) return (await run.session.connector(address, run.call.notify)) as SparkSystem;
  }
  return undefined;
}

/** Under `gimel.catalog.provider=HIVE`: what a metastore table's TBLPROPERTIES say of the JDBC source that it stands for. */
export async function metastoreEntry(parts: readonly string[], run: StatementRun): Promise<Entry | undefined> {
  if (
    run.options().get("gimel.catalog.provider") !== "HIVE" ||
    (await run.session.catalog.isDescribed(parts, run.asker))
  )
    return undefined;
  const name = { database: at(parts, parts.length - 2), table: at(parts, parts.length - 1) };
  const found = await (await clusterOf(parts, run))?.properties(name, run.signal);
  if (found?.properties["gimel.storage.type"]?.toUpperCase() !== "JDBC") return undefined;
  if (found.withheld.length > 0)
    run.call.notify(
      `The cluster hides ${found.withheld.join(", ")} of ${dottedName(parts)} as a secret. If it is needed, SET it.`,
    );
  return { properties: found.properties };
}
