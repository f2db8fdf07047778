import { duckdbDialect, explainTree, indent, writeQuery } from "@braid/planner";
import { describeSplit } from "../../plan/split-choice.js";
import type { Workspace } from "../../scope/workspace.js";
import { splitOnSpark } from "./job.js";
import type { SparkPlan } from "./plan.js";

const ROUTES = {
  jdbc: "Read by Spark's executors, through JDBC",
  inPlace: "Read where it is",
  shipped: "Read by Braid, and sent to Spark",
};

function section(title: string, sql: string, facts: readonly string[]): string[] {
  return ["", title, ...indent([sql, ...facts.map((fact) => `-- ${fact}`)].join("\n")).split("\n")];
}

export function sparkLines(planned: SparkPlan, local: Workspace): string[] {
  const { plan, engine, written, shipments, routeOf } = planned;
  return [
    ...explainTree(plan.local).map((line) => line.replace("  [local: ", "  [on Spark: ")),
    ...section(`On Spark at ${engine.target}:`, written.sql, []),
    ...plan.fragments.flatMap((fragment) => {
      const split = routeOf(fragment) === "jdbc" && splitOnSpark(fragment, planned);
      const { sql } = writeQuery(fragment.query, fragment.remote.dialect, local.isUtc, "nest");
      const facts = [
        `${ROUTES[routeOf(fragment)]}, as ${fragment.table.sql}`,
        ...(split ? [`Partitions: ${describeSplit(split)}`] : []),
      ];
      return section(`Fragment ${fragment.id} on ${fragment.remote.system}:`, sql, facts);
    }),
    ...shipments.flatMap(({ query, table }) =>
      section(
        `Sent to Spark from ${table.label}, as ${table.sql}:`,
        writeQuery(query, duckdbDialect, local.isUtc).sql,
        [],
      ),
    ),
  ];
}
