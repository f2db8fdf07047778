import { type Batch, byteLengthOf, type SparkConnection } from "@braid/connectors";
import { at, BraidError } from "@braid/parser";
import { duckdbDialect, limit, type Query, writeQuery } from "@braid/planner";
import { fitSql } from "../../deliver/fit.js";
import { asRelation } from "../../duckdb/connection.js";
import type { Fetching } from "../../run/engine.js";
import { loadFragments } from "../../run/scheduler.js";
import { QueryRows } from "../../scope/rows.js";
import type { SparkPlan } from "./plan.js";

function tooLarge(label: string, size: string): BraidError {
  const message = `The cluster cannot reach ${label}, and the query needs more than ${size} of it, which is too much to send.`;
  return new BraidError(
    "LIMIT_EXCEEDED",
    `${message} Filter it, copy it to a system that the cluster reaches, or SET engine=duckdb.`,
  );
}

/** Sends the cluster what only this machine can read. Reading stops one row past the limit. */
export async function ship(
  { spark, plan, shipments, routeOf }: SparkPlan,
  connection: SparkConnection,
  step: Fetching,
): Promise<void> {
  const most = step.options.get("spark.maxShippedRows");
  const capped = (query: Query): Query => ({ ...query, plan: limit(query.plan, BigInt(most + 1)) });
  const fragments = plan.fragments
    .filter((each) => routeOf(each) === "shipped")
    .map((each) => ({ ...each, query: capped(each.query) }));
  await loadFragments({ ...plan, fragments, reductions: [] }, step);
  const rowLimit = `${most} rows (spark.maxShippedRows)`;
  const large = step.tally.fragments.find(({ id, rows }) => rows > most && fragments.some((each) => each.id === id));
  if (large) throw tooLarge(large.system, rowLimit);

  for (const { query, table } of shipments) {
    const targets = query.columns.map(spark.targetColumn);
    const relation = asRelation(writeQuery(capped(query), duckdbDialect, step.local.isUtc).sql, targets.length);
    const conversions = targets.map((target, index) =>
      fitSql(`c${index}`, at(query.columns, index).type, target, `${table.label}, on Spark,`),
    );
    const batches: Batch[] = [];
    let [rows, bytes] = [0, 0];
    for await (const batch of QueryRows.local(query.columns, relation, step.local).converted(conversions).batches()) {
      batches.push(batch);
      rows += batch.length;
      bytes += byteLengthOf(batch.vectors);
      if (rows > most) throw tooLarge(table.label, rowLimit);
      if (bytes > spark.MOST_UPLOADED_BYTES) throw tooLarge(table.label, `${spark.MOST_UPLOADED_BYTES >> 20} MB`);
    }
    await connection.upload(
      table.sql,
      targets.map(({ type }, index) => ({ name: `c${index}`, type })),
      batches,
    );
  }
}
