import type { Options } from "@braid/catalog";
import { type Batch, type SourceTable, SqlSystem } from "@braid/connectors";
import { at, BraidError, datasetLabel, errorAt, type QueryText, typeSql } from "@braid/parser";
import { exposedFields, indent } from "@braid/planner";
import { type Dataset, openDatasets } from "../prepare/datasets.js";
import { readSettings } from "../prepare/source-options.js";
import { BATCHES_AHEAD, Channel } from "../scope/channel.js";
import { QueryRows } from "../scope/rows.js";
import { FragmentMeter } from "../scope/tally.js";
import type { Execution, Querying } from "./engine.js";
import type { RowSource } from "./row-source.js";

const QUERY_HEADS = ["select", "sel", "values", "table"];
/** These can also start a statement that changes rows. */
const MODIFIERS = ["with", "locking", "lock"];
const CHANGING_WORDS = ["insert", "ins", "update", "upd", "delete", "del", "merge", "into"];

/** Text that goes as typed is run to be described, by EXPLAIN too, so it must only read. */
export function onlyReads({ words }: QueryText): boolean {
  const [head = ""] = words.keys();
  return QUERY_HEADS.includes(head) || (MODIFIERS.includes(head) && !CHANGING_WORDS.some((word) => words.has(word)));
}

/** Whether a script has itself asked for pushdown, which in Gimel sent any text to its system. */
export function sendsRejectedSql(options: Options): boolean {
  return options.isSet("gimel.jdbc.enableQueryPushdown") && options.get("gimel.jdbc.enableQueryPushdown");
}

/** Whether DuckDB turned a query down for its syntax or for a function, which another system may well know. */
export function isForeignSql(error: unknown): error is BraidError {
  return (
    error instanceof BraidError &&
    (error.code === "SYNTAX" || /Function with name .* does not exist|No function matches/i.test(error.message))
  );
}

async function read(table: SourceTable, { connector, options }: Dataset, step: Querying): Promise<QueryRows> {
  const batches = new Channel<Batch>(BATCHES_AHEAD);
  const meter = new FragmentMeter({ id: 1, system: connector.system, sql: table.sql, partitions: 1 }, step.tally);
  const columns = table.columns.map((column) => ({
    name: column.name,
    type: column.type,
    origin: { table, column, raw: column.name },
  }));
  const request = {
    sql: table.sql,
    columns,
    ...readSettings([options]),
    ...meter.counting((batch) => batches.push(batch)),
  };
  batches.endWith(
    step.lifetime.track(
      (connector as SqlSystem)
        .read({ partitions: [request], native: true, signal: step.lifetime.signal })
        .then(() => meter.report(true)),
    ),
  );
  await batches.ready();
  const fields = exposedFields(table);
  const conversions = table.columns.map(({ exposedType }, index) =>
    exposedType ? `CAST(c${index} AS ${typeSql(exposedType)})` : `c${index}`,
  );
  const rows = QueryRows.streamed(
    columns.map(({ type }, index) => ({ name: at(fields, index).name, type })),
    batches,
    step.local,
  );
  return table.columns.some(({ exposedType }) => exposedType) ? rows.recast(fields, conversions) : rows;
}

/** A query that goes as typed, under its system's own rules. Undefined unless it only reads, and all of its datasets are in one SQL system. */
export async function nativeSource(text: QueryText, step: Querying): Promise<RowSource | undefined> {
  if (!onlyReads(text)) return undefined;
  const datasets = await openDatasets(text.datasets, step);
  const [first] = datasets.values();
  const { connector } = first ?? {};
  if (
    !first?.table.remote ||
    !(connector instanceof SqlSystem) ||
    [...datasets.values()].some((each) => each.connector !== connector)
  )
    return undefined;
  if (text.hasParameters)
    throw errorAt(text.position, "UNSUPPORTED", "A query that goes as typed cannot take parameters.");
  if ([...datasets.values()].some(({ options }) => options.get("strategy") !== "snapshot"))
    throw errorAt(text.position, "UNSUPPORTED", "A query that goes as typed cannot read in increments or batches.");
  const { sql } = text.render((name) => (datasets.get(datasetLabel(name)) as Dataset).table.sql, {
    quote: first.table.remote.dialect.quote,
  });
  const table = await step.lifetime.track(
    connector.describeQuery(sql, { label: "the query", textColumns: new Set(), signal: step.lifetime.signal }, true),
  );
  const execution: Execution = {
    run: ({ buffered }) => read(table, first, step).then((rows) => (buffered ? rows.buffered() : rows)),
    explain: async () => [`Sent to ${connector.system} as typed:`, ...indent(sql).split("\n")],
    write: (delivery) => delivery.throughBraid(),
  };
  return {
    fields: exposedFields(table),
    systems: [connector.system],
    execution: async () => execution,
    start: async (demands) => ({ execution, rows: await execution.run(demands) }),
  };
}
