import { availableParallelism } from "node:os";
import type { SqlSystem } from "@braid/connectors";
import { BraidError, findByName, isExactNumber, isFloat, isInteger, typeSql } from "@braid/parser";
import {
  AMONG,
  allNodesOf,
  isPlainRead,
  type Query,
  type Scan,
  type StoredColumn,
  splittableScans,
  type Table,
} from "@braid/planner";
import { type Dataset, unknownColumn } from "../prepare/datasets.js";
import { transferOf } from "../prepare/source-options.js";

/** Below this many bytes each, more connections cost more than they save. Asking for partitions lowers the bar. */
const BYTES_PER_PARTITION = 16 << 20;
const BYTES_PER_REQUESTED_PARTITION = 256 << 10;
const BYTES_PER_HASH_PARTITION = 2 << 20;

export interface Split {
  readonly scan: Scan;
  readonly dataset: Dataset;
  readonly count: number;
  /** `storage` splits by where rows are kept, or failing that by ranges of `columns`. */
  readonly mode: "range" | "hash" | "mod" | "storage";
  readonly columns: readonly StoredColumn[];
}

function hasRanges({ type }: StoredColumn): boolean {
  return (
    isExactNumber(type) || isFloat(type) || type.id === "DATE" || type.id === "TIMESTAMP" || type.id === "TIMESTAMPTZ"
  );
}

function requestedSplit(scan: Scan, dataset: Dataset): Split | undefined {
  const { options, table } = dataset;
  const names = options.get("partitionColumn");
  const found = names.map((name) => findByName(name, table.columns, (column) => column.name));
  const missing = names.find((_, index) => !found[index]);
  if (missing !== undefined && options.isOwn("partitionColumn")) throw unknownColumn(missing, table, "partitionColumn");
  const columns = found.filter((column) => column !== undefined);
  const [first] = columns;
  if (!first || missing !== undefined) return undefined;
  const prefersHash =
    table.rowsPerHashPartition !== undefined && !options.isSet("lowerBound") && !options.isSet("upperBound");
  const mode =
    options.get("partitioning_mode") ?? (columns.length === 1 && hasRanges(first) && !prefersHash ? "range" : "hash");
  const suits =
    mode === "hash" ||
    (columns.length === 1 &&
      (mode === "range"
        ? hasRanges(first)
        : isInteger(first.type) || (first.type.id === "DECIMAL" && first.type.scale === 0)));
  if (suits) return { scan, dataset, count: options.get("numPartitions"), mode, columns };
  const needs = mode === "range" ? "one number, date or timestamp column" : "one integer column";
  const has = columns.map(({ name, type }) => `${name} is ${typeSql(type)}`).join(" and ");
  throw new BraidError(
    "INVALID_OPTION",
    `partitioning_mode=${mode} needs ${needs}, but in ${table.label} ${has}. Use hash.`,
    { dataset: table.label },
  );
}

/** Whether a query fixes each of `columns` to a constant or a list of them. */
function looksUp(query: Query, scan: Scan, columns: readonly StoredColumn[]): boolean {
  const fixed = allNodesOf(query)
    .flatMap((node) => (node.kind === "filter" ? node.conditions : []))
    .flatMap((each) =>
      each.kind === "call" &&
      ["=", "in", AMONG].includes(each.name) &&
      each.args.slice(1).every(({ kind }) => kind === "literal")
        ? each.args.slice(0, 1)
        : [],
    );
  return columns.every((wanted) =>
    scan.columns.some(({ column, stored }) => stored === wanted && fixed.includes(column)),
  );
}

/** Each partition scans the whole table, so a split pays only where many rows are known to come back. */
function primaryIndexSplit(query: Query, scan: Scan, dataset: Dataset, expectedRows: number): Split | undefined {
  const { options, table } = dataset;
  const columns = table.columns.filter(({ name }) => table.distributedBy?.includes(name));
  if (columns.length === 0 || looksUp(query, scan, columns)) return undefined;
  const wanted = (): number => {
    if (options.isSet("numPartitions")) return Number.POSITIVE_INFINITY;
    if (table.rows !== undefined) return Math.ceil(expectedRows / (table.rowsPerHashPartition ?? 1));
    if (allNodesOf(query).some(({ kind }) => kind === "filter")) return 1;
    return Math.ceil((table.bytes ?? Number.POSITIVE_INFINITY) / BYTES_PER_HASH_PARTITION);
  };
  return { scan, dataset, count: Math.min(wanted(), options.get("numPartitions")), mode: "hash", columns };
}

function automaticSplit(scan: Scan, dataset: Dataset, expectedRows: number, cores: number): Split | undefined {
  const { options, table } = dataset;
  const requested = options.isSet("numPartitions");
  if (!requested && !table.splitsConsistently) return undefined;
  const bytes = (table.bytes ?? 0) * Math.min(1, expectedRows / Math.max(1, table.rows ?? 1));
  const ceiling = Math.min(options.get("numPartitions"), requested ? Number.POSITIVE_INFINITY : cores);
  const count = Math.min(
    ceiling,
    Math.floor(bytes / (requested ? BYTES_PER_REQUESTED_PARTITION : BYTES_PER_PARTITION)),
  );
  const columns = table.columns.filter((column) => column.name === table.primaryKey[0] && hasRanges(column));
  return { scan, dataset, count, mode: "storage", columns };
}

function readsInBulk({ connector, options }: Dataset): boolean {
  return (connector as SqlSystem).driver.readsInBulk?.(transferOf(options, "FASTEXPORT")) ?? false;
}

/** How to read a fragment over several connections, if that is safe and worthwhile. */
export function chooseSplit(
  query: Query,
  expectedRows: number,
  datasetOf: (table: Table) => Dataset | undefined,
  cores = availableParallelism(),
): Split | undefined {
  const datasets = allNodesOf(query).flatMap((node) => (node.kind === "scan" ? (datasetOf(node.table) ?? []) : []));
  // A bulk export is one job, and where each partition scans the whole table, a costly query would run once for each.
  if (datasets.some(readsInBulk) || (datasets.some(({ table }) => table.rowsPerHashPartition) && !isPlainRead(query)))
    return undefined;
  const candidates = splittableScans(query).flatMap((scan) => {
    const dataset = datasetOf(scan.table);
    if (!dataset) return [];
    const automatic = (): Split | undefined =>
      dataset.table.rowsPerHashPartition
        ? primaryIndexSplit(query, scan, dataset, expectedRows)
        : automaticSplit(scan, dataset, expectedRows, cores);
    const split = requestedSplit(scan, dataset) ?? (isPlainRead(query) ? automatic() : undefined);
    return split && split.count > 1 ? [split] : [];
  });
  return candidates.toSorted((a, b) => (b.scan.table.rows ?? 0) - (a.scan.table.rows ?? 0))[0];
}

export function describeSplit({ count, mode, columns }: Split): string {
  return `up to ${count}, ${mode === "storage" ? "by place in storage or primary key" : `by ${mode} of ${columns.map(({ name }) => name).join(", ")}`}`;
}
