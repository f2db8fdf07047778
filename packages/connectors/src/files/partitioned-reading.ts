import { sep } from "node:path";
import { at, type Field, quoteIdentifier, quoteString, sameName, typeSql } from "@braid/parser";
import type { DescribeRequest } from "../common/connector.js";
import type { PartitionColumn } from "./hive-partitions.js";
import { asItIs, NO_PATH_COLUMNS, type PathColumns, type Reading, selectSql } from "./reading.js";

/** A reading with the table's partition columns. */
export interface WholeReading extends Omit<Reading, "sql"> {
  readonly sql: string;
  /** Partition columns that the files hold too. */
  readonly storedPartitions: readonly string[];
}

const pathColumn = (index: number): string => `braid_partition_${index}`;

/** DuckDB reads the text null as NULL, decodes no keys, and takes folders above a table for partitions too. */
function duckDbAgrees({ name, values }: PartitionColumn): boolean {
  return [...values].every(
    ([folder, value]) =>
      folder.startsWith(`${name}=`) &&
      /^\w+=([\w .:+-]|%[2-7][\dA-F])+$/.test(folder) &&
      !/^(null|__hive_default_partition__)$/i.test(value ?? ""),
  );
}

/** DuckDB's own partitions are the faster, since a join can then skip files too. */
function byDuckDb(partitions: readonly PartitionColumn[]): PathColumns {
  const types = partitions.map(({ name, type }) => `${quoteString(name)}: ${quoteString(typeSql(type))}`);
  return {
    arguments: ["hive_partitioning = true", `hive_types = {${types.join(", ")}}`],
    columns: partitions.map(({ name }, index) => ({ name: pathColumn(index), sql: quoteIdentifier(name) })),
  };
}

function valuesSql({ values, type }: PartitionColumn): string {
  const texts = [...values.values()].map((value) => (value === null ? "NULL" : quoteString(value)));
  return `CAST([${texts.join(", ")}] AS ${typeSql(type)}[])`;
}

/**
 * Each partition's value, looked up by its folder. A filter skips files only if their column is called filename, and
 * no cast lies between the two.
 */
function byFileName(partitions: readonly PartitionColumn[], fields: readonly Field[]): PathColumns {
  const file = fields.some(({ name }) => sameName(name, "filename")) ? "braid_file" : "filename";
  const columns = partitions.map((partition, index) => {
    const folders = [...partition.values.keys()];
    const keys = new Set(folders.map((folder) => folder.replace(/=.*/s, "").replace(/[!-/:-@[-^`{-~]/g, "\\$&")));
    const pattern = `(?s).*\\${sep}((?:${[...keys].join("|")})=[^\\${sep}]*)\\${sep}`;
    const place = `list_position([${folders.map(quoteString).join(", ")}], regexp_extract(${file}, ${quoteString(pattern)}, 1))`;
    return { name: pathColumn(index), sql: `TRY_${valuesSql(partition)}[${place}]` };
  });
  return { arguments: [...NO_PATH_COLUMNS.arguments, `filename = '${file}'`], columns };
}

/** Where a file holds a partition column too, its type counts, and so do its values if they are not their folder's. */
export async function withPartitions(
  reading: Reading,
  partitions: readonly PartitionColumn[],
  root: string,
  { host, label }: DescribeRequest,
): Promise<WholeReading> {
  if (partitions.length === 0) return { ...reading, sql: reading.sql(NO_PATH_COLUMNS), storedPartitions: [] };
  const stored = partitions.map(({ name }) => reading.fields.find((field) => sameName(field.name, name)));
  const isPlain = !root.includes("=") && partitions.every(duckDbAgrees) && !stored.some(Boolean);
  const typed = partitions.map((partition, index) => {
    const own = stored[index];
    return own && !reading.untyped?.includes(own.name) ? { ...partition, type: own.type } : partition;
  });
  const from = reading.sql(isPlain ? byDuckDb(typed) : byFileName(typed, reading.fields));
  const notices = [...reading.notices];
  const added: (Field & { sql: string })[] = [];
  for (const [index, partition] of typed.entries()) {
    const { name, type, values } = partition;
    const [own, fromFolder] = [stored[index], pathColumn(index)];
    const inFile = own && `CAST(${quoteIdentifier(own.name)} AS ${typeSql(type)})`;
    const differing = `SELECT 1 FROM ${from} WHERE ${inFile} IS NOT NULL AND ${inFile} IS DISTINCT FROM ${fromFolder} LIMIT 1`;
    const differs = inFile !== undefined && (await host.rows(differing)).length > 0;
    if (differs)
      notices.push(
        `The files of ${label} hold other values of ${name} than their folders name. Those in the files are read.`,
      );
    if (values.has(`${name}=NULL`))
      notices.push(
        `The folder ${name}=NULL of ${label} is read as the text NULL. For no value, name it ${name}=__HIVE_DEFAULT_PARTITION__.`,
      );
    // Fails on a folder whose name is no value of the column's type.
    if (!isPlain && !differs) await host.rows(`SELECT hash(${valuesSql(partition)})`);
    added.push({ name, type, sql: differs ? `coalesce(${inFile}, ${fromFolder})` : fromFolder });
  }
  const others = reading.fields.filter((field) => !stored.includes(field));
  return {
    ...reading,
    notices,
    sql: `(${selectSql([...others.map(asItIs), ...added], from)})`,
    fields: [...others, ...added.map(({ name, type }) => ({ name, type }))],
    storedPartitions: stored.flatMap((own, index) => (own ? [at(partitions, index).name] : [])),
  };
}
