import type { SparkConnection } from "./connection.js";
import { unlessMissing } from "./errors.js";

export type Facts = Readonly<Record<string, string | undefined>>;

/** Providers whose tables are no more than the files in their folders. Any other is a plug-in, which reads its own rightly. */
const PLAIN_PROVIDERS = /^(parquet|orc|csv|json|avro|text|xml|hive)$/i;
const PLAIN_INPUT_FORMATS = /\.(MapredParquet|Orc|Text|SequenceFile|RCFile|AvroContainer)InputFormat$/;

/** How the metastore marks each format's tables, and what each keeps in a table's folder. */
const OWNERS = [
  { name: "a Delta", mark: /io\.delta\.|[[ ]table_type=delta[,\]]/i, files: "_delta_log" },
  {
    name: "an Iceberg",
    mark: /org\.apache\.iceberg\.|[[ ]table_type=iceberg[,\]]/i,
    files: "metadata/*.metadata.json",
  },
  { name: "a Hudi", mark: /org\.apache\.hudi\./i, files: ".hoodie" },
  { name: "a Hive ACID", mark: /[[ ]transactional=true[,\]]/i, files: "{base,delta}_[0-9]*" },
];

function isPlain({ Provider = "" }: Facts): boolean {
  return PLAIN_PROVIDERS.test(Provider);
}

export function namedOwner(facts: Facts): string | undefined {
  const said = [facts["Table Properties"], facts.InputFormat, facts["Serde Library"]].join("\n");
  return isPlain(facts) ? OWNERS.find(({ mark }) => mark.test(said))?.name : undefined;
}

/** Whether the cluster finds anything at a path, followed by a pattern. It runs no job. */
export async function pathExists(connection: SparkConnection, path: string, glob = ""): Promise<boolean> {
  const dataSource = { format: "binaryFile", options: { path: path.replace(/[\\*?[\]{}]/g, "\\$&") + glob } };
  return (
    (await unlessMissing(connection.createView("braid_probe", { read: { dataSource } }).then(() => true))) ?? false
  );
}

/** For a plain table that was laid over another format's folder. */
export async function folderOwner(connection: SparkConnection, facts: Facts): Promise<string | undefined> {
  if (!isPlain(facts) || !facts.Location) return undefined;
  const has = (files: string): Promise<boolean> => pathExists(connection, facts.Location ?? "", `/${files}`);
  if (!(await has(`{${OWNERS.map(({ files }) => files).join(",")}}`))) return undefined;
  for (const { name, files } of OWNERS) if (await has(files)) return name;
  return undefined;
}

export function skipsLines(facts: Facts): boolean {
  return /skip\.(header|footer)\.line\.count=[1-9]/.test(`${facts["Table Properties"]}${facts["Storage Properties"]}`);
}

/** Why Braid does not write to a table, if it does not. */
export function whyNotWritten(facts: Facts): string | undefined {
  if (facts.Type === "VIEW") return "it is a view";
  if (!isPlain(facts)) return `it is a ${facts.Provider} table, and Braid writes only tables of plain files`;
  if (facts.Provider === "hive" && !PLAIN_INPUT_FORMATS.test(facts.InputFormat ?? ""))
    return `it is read by ${facts.InputFormat ?? "a storage handler"}, and Braid writes only tables of plain files`;
  return skipsLines(facts) ? "Hive skips header or footer lines of its files, which Spark does not write" : undefined;
}
