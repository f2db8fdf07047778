import { type Batch, Refused, rowsOf, SourceGaveUp, SqlSystem, type Value } from "@braid/connectors";
import { at, BraidError } from "@braid/parser";
import {
  Declined,
  distinctFromSample,
  duckdbDialect,
  orDeclined,
  type Query,
  type SampleRequest,
  type StoredColumn,
  sampleQuery,
  unionAll,
  writeQuery,
} from "@braid/planner";
import type { Dataset } from "../prepare/datasets.js";
import type { Planning } from "./context.js";

/** Runs a query that has a small result on a dataset's system. */
export async function fetchRows(
  query: Query,
  { connector, table, options }: Dataset,
  step: Planning,
): Promise<Value[][]> {
  const { sql, columns } = writeQuery(query, table.remote?.dialect ?? duckdbDialect, step.local.isUtc);
  if (!(connector instanceof SqlSystem)) return step.local.duck.rows(sql);
  const rows: Value[][] = [];
  const types = columns.map(({ type }) => type);
  const request = {
    sql,
    columns,
    batchRows: 1000,
    accessLock: options.get("teradata.accessLock"),
    onBytes: () => undefined,
    sink: (batch: Batch) => void rows.push(...rowsOf(batch, types)),
  };
  const read = (): Promise<void> => connector.read({ partitions: [request], signal: step.lifetime.signal });
  await step.lifetime.track(step.budget.spend(connector, 1, options.get("numPartitions"), read));
  return rows;
}

/** A sample stands until its table has doubled or halved. */
function isCurrent(then: number, now: number): boolean {
  return then <= 2 * now && now <= 2 * then;
}

/** Estimates distinct values from each table's first rows. The counting happens at the source. */
export async function sampleColumns(
  requests: readonly SampleRequest[],
  datasetOf: (table: SampleRequest["table"]) => Dataset | undefined,
  step: Planning,
): Promise<Map<StoredColumn, number>> {
  const { samples } = step;
  const found = new Map<StoredColumn, number>();
  const sample = async ({ table, columns }: SampleRequest): Promise<void> => {
    const dataset = datasetOf(table);
    const rows = table.rows ?? 0;
    if (!dataset || (table.remote && table.pushdown !== "query")) return;
    const keyOf = ({ name }: StoredColumn): string =>
      JSON.stringify([dataset.address.system, dataset.table.name, name]);
    const dialect = table.remote?.dialect ?? duckdbDialect;
    const stale = columns.filter((column) => !isCurrent(samples.get(keyOf(column))?.rows ?? -1, rows));
    const branches = stale
      .map((column, index) => sampleQuery(table, column, index))
      .filter(
        (branch) =>
          !(orDeclined(() => writeQuery({ ...branch, ctes: [] }, dialect, step.local.isUtc)) instanceof Declined),
      );
    try {
      for (const row of branches.length > 0 ? await fetchRows(unionAll(branches), dataset, step) : []) {
        const [index = 0, sampled = 0, kinds = 0, once = 0] = row.map(Number);
        samples.set(keyOf(at(stale, index)), { rows, distinct: distinctFromSample(rows, sampled, kinds, once) });
      }
    } catch (error) {
      // The plan can do without. But a source that stopped a sample, or could not finish it, is not sent the larger read.
      const isHarmless = error instanceof SourceGaveUp || error instanceof Refused || !table.remote;
      if (!(error instanceof BraidError) || (!isHarmless && error.code === "SOURCE_FAILED")) throw error;
      step.lifetime.signal.throwIfAborted();
    }
    for (const column of columns) {
      const distinct = samples.get(keyOf(column))?.distinct;
      if (distinct !== undefined) found.set(column, distinct);
    }
  };
  await Promise.all(requests.map(sample));
  return found;
}
