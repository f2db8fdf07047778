import { type Batch, carrierOf, type SparkConnection } from "@braid/connectors";
import { at, type Field, sameType } from "@braid/parser";
import { Channel } from "../channel.js";
import { castSql } from "../duckdb/connection.js";
import { BATCHES_AHEAD, type Demands } from "../query/execute.js";
import { QueryRows } from "../query/rows.js";
import type { StatementRun } from "../statement-run.js";
import { SparkJob } from "./job.js";
import type { SparkPlan } from "./plan.js";

/** Runs a plan on the cluster, and streams its result back. */
export async function readFromSpark(
  planned: SparkPlan,
  fields: readonly Field[],
  { buffered }: Demands,
  run: StatementRun,
): Promise<QueryRows> {
  const { spark, engine, written } = planned;
  // A HUGEINT and the decimal that holds it have one layout.
  const columns = fields.map(({ name, type }) => ({
    name,
    type: type.id === "HUGEINT" || sameType(carrierOf(type), spark.heldAs(type)) ? type : spark.heldAs(type),
  }));
  const job = new SparkJob(planned, run);
  const batches = new Channel<Batch>(BATCHES_AHEAD);
  const read = async (connection: SparkConnection): Promise<void> => {
    await job.prepare(connection);
    await connection.stream({
      sql: written.sql,
      columns,
      batchRows: 0,
      ...job.meter.counting((batch) => batches.push(batch)),
    });
  };
  batches.endWith(
    run.track(
      job.around(() => engine.use({ signal: run.signal }, (connection) => read(connection as SparkConnection))),
    ),
  );
  await batches.ready();
  const rows = QueryRows.streamed(columns, batches, run);
  const conversions = fields.map(({ type }, index) => castSql(`c${index}`, at(columns, index).type, type));
  if (conversions.some((sql, index) => sql !== `c${index}`)) return rows.recast(fields, conversions);
  return buffered || job.mayGiveUp ? rows.buffered() : rows;
}
