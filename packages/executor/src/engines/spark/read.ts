import { type Batch, carrierOf, type SparkConnection } from "@braid/connectors";
import { at, type Field, sameType } from "@braid/parser";
import { castSql } from "../../duckdb/connection.js";
import type { Demands, Fetching } from "../../run/engine.js";
import { BATCHES_AHEAD, Channel } from "../../scope/channel.js";
import { QueryRows } from "../../scope/rows.js";
import { SparkJob } from "./job.js";
import type { SparkPlan } from "./plan.js";

/** Runs a plan on the cluster, and streams its result back. */
export async function readFromSpark(
  planned: SparkPlan,
  fields: readonly Field[],
  { buffered }: Demands,
  step: Fetching,
): Promise<QueryRows> {
  const { spark, engine, written } = planned;
  // A HUGEINT and the decimal that holds it have one layout.
  const columns = fields.map(({ name, type }) => ({
    name,
    type: type.id === "HUGEINT" || sameType(carrierOf(type), spark.heldAs(type)) ? type : spark.heldAs(type),
  }));
  const job = new SparkJob(planned, step);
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
    step.lifetime.track(
      job.around(() =>
        engine.use({ signal: step.lifetime.signal }, (connection) => read(connection as SparkConnection)),
      ),
    ),
  );
  await batches.ready();
  const rows = QueryRows.streamed(columns, batches, step.local);
  const conversions = fields.map(({ type }, index) => castSql(`c${index}`, at(columns, index).type, type));
  if (conversions.some((sql, index) => sql !== `c${index}`)) return rows.recast(fields, conversions);
  return buffered || job.mayGiveUp ? rows.buffered() : rows;
}
