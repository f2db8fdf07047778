import { NO_OPTIONS } from "@braid/catalog";
import {
  type Jdbc,
  type NewColumn,
  SourceGaveUp,
  type SparkConnection,
  SqlSystem,
  type TableName,
  type WriteRequest,
  withSharedStaging,
} from "@braid/connectors";
import { at, BraidError, isNested, quoteIdentifier, TYPES } from "@braid/parser";
import { selectFor } from "../../plan/in-system.js";
import type { Dataset } from "../../prepare/datasets.js";
import { type PreparedQuery, prepareQuery, queryOver } from "../../prepare/query.js";
import type { Target } from "../../prepare/target.js";
import type { Delivery, Querying } from "../../run/engine.js";
import { hostOf } from "../../scope/rows.js";
import { DUCKDB } from "../duckdb/engine.js";
import { jdbcOptions, SparkJob } from "./job.js";
import type { SparkPlan } from "./plan.js";

const STAGING = ["udc", "staging"];
/** A task that runs again after it has committed repeats this key, and so fails rather than doubles its rows. */
const ROW_KEY: NewColumn = { name: "braid_row", type: TYPES.BIGINT, nullable: false };

async function fillStaging(
  planned: SparkPlan,
  table: string,
  { connector, options }: Target,
  step: Querying,
): Promise<void> {
  const { spark, engine, written } = planned;
  const system = connector as SqlSystem;
  const { utcSuffix } = system.driver.jdbc as Jdbc;
  const { parts, columns } = written;
  const texts = columns.map(
    ({ type }, index) => `${spark.stagedText(spark.quote(at(parts.names, index)), type, utcSuffix)} AS c${index}`,
  );
  const select = `${parts.with}SELECT monotonically_increasing_id() AS ${ROW_KEY.name}, ${texts.join(", ")} FROM (${parts.select})`;
  const access = {
    ...(await jdbcOptions(system, options, step)),
    dbtable: table,
    batchsize: String(options.get("batchSize")),
    numPartitions: String(options.get("numPartitions")),
    isolationLevel: "READ_COMMITTED",
  };
  const job = new SparkJob(planned, step);
  const fill = async (connection: SparkConnection): Promise<void> => {
    await job.prepare(connection);
    await connection.command(spark.jdbcWrite(select, access));
  };
  await job.around(
    () => engine.use({ signal: step.lifetime.signal }, (connection) => fill(connection as SparkConnection)),
    system,
  );
}

async function stagedQuery(
  name: TableName,
  names: readonly string[],
  target: Target,
  step: Querying,
): Promise<PreparedQuery> {
  const { connector, address } = target;
  const label = `the staging table of ${address.label}`;
  const table = await connector.describe(name, {
    label,
    textColumns: new Set(),
    host: hostOf(step.local),
    signal: step.lifetime.signal,
  });
  if (!table)
    throw new BraidError("WRITE_FAILED", `Cannot write to ${address.label}: its staging table has been dropped.`, {
      dataset: address.label,
    });
  const dataset: Dataset = { connector, address, options: NO_OPTIONS, table };
  const text = queryOver(
    STAGING,
    names.map((each, index) => `c${index} AS ${quoteIdentifier(each)}`).join(", "),
    undefined,
  );
  return prepareQuery({ text, view: undefined }, step, new Map([[STAGING.join("."), dataset]]));
}

async function writeByJdbc(
  planned: SparkPlan,
  request: WriteRequest,
  { target, commit }: Delivery,
  step: Querying,
): Promise<number> {
  const system = target.connector as SqlSystem;
  const columns = request.columns.map((column, index) => ({ ...column, name: `c${index}`, declared: undefined }));
  let isStaged = false;
  return withSharedStaging(
    system,
    (system.driver.jdbc as Jdbc).claims,
    request,
    [ROW_KEY, ...columns],
    async (name, table) => {
      isStaged = true;
      await fillStaging(planned, table, target, step);
      const names = request.columns.map((column) => column.name);
      return commit(await stagedQuery(name, names, target, step), { ...step, engine: DUCKDB });
    },
  ).catch((error: unknown) => {
    // A user who may not make a staging table may still write to the target.
    if (isStaged || !(error instanceof BraidError) || error.code !== "WRITE_FAILED") throw error;
    throw system.gaveUp(new Error(error.message.replace(`Cannot write to ${request.label}: `, "")));
  });
}

/**
 * Has the cluster write a plan's rows to a staging table, which Braid then commits.
 * Undefined, with nothing written, if they must pass through Braid instead.
 */
export async function writeFromSpark(
  planned: SparkPlan,
  request: WriteRequest,
  delivery: Delivery,
  step: Querying,
): Promise<number | undefined> {
  const { spark, engine, query } = planned;
  const { connector } = delivery.target;
  const earlier = step.tally.fragments.length;
  let reason = `the cluster cannot reach ${connector.system}`;
  try {
    if (connector instanceof spark.SparkSystem && connector.target === engine.target) {
      const job = new SparkJob(planned, step);
      const select: WriteRequest["select"] = (columns) =>
        selectFor(query, spark.engineDialect, columns, step.local.isUtc);
      return await job.around(() =>
        connector.writeIn(engine, { ...request, select }, (connection) => job.prepare(connection)),
      );
    }
    if (connector instanceof SqlSystem && connector.driver.jdbc) {
      if (!request.columns.some(({ type }) => isNested(type)))
        return await writeByJdbc(planned, request, delivery, step);
      reason = "JDBC does not carry lists, structs or maps";
    }
  } catch (error) {
    if (!(error instanceof SourceGaveUp)) throw error;
    step.tally.fragments.length = earlier;
    reason = `of this error from ${error.message}`;
  }
  step.notify(`The rows for ${request.label} pass through Braid, because ${reason.replace(/\.$/, "")}.`);
  return undefined;
}
