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
import type { Dataset } from "../datasets.js";
import { prepareQuery, queryOver } from "../query/prepare.js";
import { plannedSource, type RowSource } from "../query/source.js";
import type { StatementRun } from "../statement-run.js";
import { selectFor } from "../writing/in-system.js";
import type { Target } from "../writing/target.js";
import { jdbcOptions, SparkJob } from "./job.js";
import type { SparkPlan } from "./plan.js";

const STAGING = ["udc", "staging"];
/** A task that runs again after it has committed repeats this key, and so fails rather than doubles its rows. */
const ROW_KEY: NewColumn = { name: "braid_row", type: TYPES.BIGINT, nullable: false };

/** Writes a source's rows to the target, and returns how many. */
export type Commit = (staged: RowSource) => Promise<number>;

async function fillStaging(
  planned: SparkPlan,
  table: string,
  { connector, options }: Target,
  run: StatementRun,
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
    ...(await jdbcOptions(system, options, run)),
    dbtable: table,
    batchsize: String(options.get("batchSize")),
    numPartitions: String(options.get("numPartitions")),
    isolationLevel: "READ_COMMITTED",
  };
  const job = new SparkJob(planned, run);
  const fill = async (connection: SparkConnection): Promise<void> => {
    await job.prepare(connection);
    await connection.command(spark.jdbcWrite(select, access));
  };
  await job.around(
    () => engine.use({ signal: run.signal }, (connection) => fill(connection as SparkConnection)),
    system,
  );
}

async function stagedSource(
  name: TableName,
  names: readonly string[],
  target: Target,
  run: StatementRun,
): Promise<RowSource> {
  const { connector, address } = target;
  const label = `the staging table of ${address.label}`;
  const table = await connector.describe(name, { label, textColumns: new Set(), host: run.host, signal: run.signal });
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
  const prepared = await prepareQuery({ text, view: undefined }, run, new Map([[STAGING.join("."), dataset]]));
  return plannedSource({ ...prepared, engine: "duckdb" }, undefined, run);
}

async function writeByJdbc(
  planned: SparkPlan,
  request: WriteRequest,
  target: Target,
  commit: Commit,
  run: StatementRun,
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
      await fillStaging(planned, table, target, run);
      return commit(
        await stagedSource(
          name,
          request.columns.map((column) => column.name),
          target,
          run,
        ),
      );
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
  target: Target,
  commit: Commit,
  run: StatementRun,
): Promise<number | undefined> {
  const { spark, engine, query } = planned;
  const { connector } = target;
  const earlier = run.fragments.length;
  let reason = `the cluster cannot reach ${connector.system}`;
  try {
    if (connector instanceof spark.SparkSystem && connector.target === engine.target) {
      const job = new SparkJob(planned, run);
      const select: WriteRequest["select"] = (columns) => selectFor(query, spark.engineDialect, columns, run.isUtc);
      return await job.around(() =>
        connector.writeIn(engine, { ...request, select }, (connection) => job.prepare(connection)),
      );
    }
    if (connector instanceof SqlSystem && connector.driver.jdbc) {
      if (!request.columns.some(({ type }) => isNested(type)))
        return await writeByJdbc(planned, request, target, commit, run);
      reason = "JDBC does not carry lists, structs or maps";
    }
  } catch (error) {
    if (!(error instanceof SourceGaveUp)) throw error;
    run.fragments.length = earlier;
    reason = `of this error from ${error.message}`;
  }
  run.call.notify(`The rows for ${request.label} pass through Braid, because ${reason.replace(/\.$/, "")}.`);
  return undefined;
}
