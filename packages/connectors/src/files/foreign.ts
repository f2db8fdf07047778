import { realpath } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { BraidError, dottedName, sameName } from "@braid/parser";
import { dataFilesIn, formatOf, ifPresent, namesIn, stemOf } from "./layout.js";

/** What Braid must neither read nor write: folders whose files a log governs, and files in other formats. */

const OWNERS: readonly { readonly format: string; readonly mark: RegExp; readonly holding?: RegExp }[] = [
  { format: "a Delta Lake", mark: /^_delta_log$/ },
  { format: "a Hudi", mark: /^\.hoodie(_partition_metadata.*)?$/ },
  {
    format: "an Iceberg",
    mark: /^metadata$/,
    holding: /^(v\d+|\d+-.+)(\.gz)?\.metadata\.json|^snap-.+\.avro$|^version-hint\.text$/,
  },
  { format: "a Hive ACID", mark: /^_orc_acid_version$|^_metadata_acid$/ },
  { format: "a Paimon", mark: /^snapshot$/, holding: /^snapshot-\d+$/ },
  { format: "a Lance", mark: /^_versions$/, holding: /\.manifest$/ },
  { format: "a Spark streaming", mark: /^_spark_metadata$/ },
];
const ACID_FOLDER = /^(base_\d{7,}|(delete_)?delta_\d{7,}_\d{7,})(_v?\d+)*$/;
/** Scripts and notes are often named after the table that they are about. */
const NOT_DATA = /\.(sql|md|py|sh|ipynb)$/i;

function owned(format: string, folder: string, label: string): BraidError {
  const message = `Cannot use ${label}: ${folder} is ${format} table, which Braid does not read or write. Its files alone are not its rows.`;
  return new BraidError("UNSUPPORTED", message, { dataset: label });
}

async function refuseOwned(folder: string, names: readonly string[], label: string): Promise<void> {
  if (ACID_FOLDER.test(basename(folder))) throw owned("a Hive ACID", dirname(folder), label);
  for (const { format, mark, holding } of OWNERS) {
    const name = names.find((each) => mark.test(each));
    if (name && (!holding || (await listing(join(folder, name))).some((each) => holding.test(each))))
      throw owned(format, folder, label);
  }
}

/** A folder above a table may be closed to listing, and is then nobody's table to this user. */
function listing(folder: string): Promise<string[]> {
  return namesIn(folder).catch(() => []);
}

async function nearestReal(path: string): Promise<string> {
  return (await ifPresent(realpath(path))) ?? (dirname(path) === path ? path : nearestReal(dirname(path)));
}

/** Refuses paths, which need not exist, that are in another format's table. */
export async function refuseOwnedAbove(paths: readonly string[], label: string): Promise<void> {
  const folders = new Set<string>();
  for (const real of await Promise.all([...new Set(paths)].map(nearestReal)))
    for (let folder = real; !folders.has(folder); folder = dirname(folder)) folders.add(folder);
  const listed = await Promise.all([...folders].sort().map(async (folder) => [folder, await listing(folder)] as const));
  for (const [folder, names] of listed) await refuseOwned(folder, names, label);
}

/** The data files below a folder, unless another format owns any part of it. */
export function plainFilesIn(folder: string, label: string): Promise<string[]> {
  return dataFilesIn(folder, (each, names) => refuseOwned(each, names, label));
}

export function unreadFormat(path: string, label: string): BraidError {
  const message = `Cannot use ${label}: Braid does not read the format of ${path}. It reads .parquet, .csv, .tsv, .jsonl and .arrow files.`;
  return new BraidError("UNSUPPORTED", message, { dataset: label });
}

/** Refuses the name of a table that is missing if a file has it, since a new table would hide that file. */
export function refuseNamesake(table: string, files: readonly string[], label: string): void {
  for (const path of files) {
    const name = basename(path);
    if (!sameName(name.slice(0, table.length), table) || NOT_DATA.test(name)) continue;
    const extensions = name.slice(table.length);
    if (!formatOf(name) && /^(\.\d*[a-z]\w*)*$/i.test(extensions)) throw unreadFormat(path, label);
    if (formatOf(name) && extensions === "") {
      const meant = label.replace(dottedName([table]), () => dottedName([stemOf(name)]));
      const message = `Unknown dataset ${label}. A table's name has no extension. Did you mean ${meant}?`;
      throw new BraidError("UNKNOWN_DATASET", message, { dataset: label });
    }
  }
}
