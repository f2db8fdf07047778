import { SqlSystem } from "@braid/connectors";
import type { Engine, Execution } from "../../run/engine.js";
import { DUCKDB } from "../duckdb/engine.js";
import { sparkLines } from "./explain.js";
import { planForSpark, refusal } from "./plan.js";
import { readFromSpark } from "./read.js";
import { writeFromSpark } from "./write.js";

export const SPARK: Engine = {
  name: "Spark",
  losesOrder: true,
  remoteOf: ({ connector, table }) => (connector instanceof SqlSystem && connector.remoteForJdbc) || table.remote,
  async take(plan, fields, step) {
    const planned = await planForSpark(plan, step);
    const execution: Execution = {
      plan,
      run: (demands) => readFromSpark(planned, fields, demands, step),
      explain: async () => sparkLines(planned, step.local),
      async write(delivery) {
        const count = await step.lifetime.track(writeFromSpark(planned, await delivery.request(), delivery, step));
        return count === undefined ? delivery.throughBraid() : { count, execution };
      },
    };
    return execution;
  },
  async takeAsTyped(prepared, planner, unmodelled, step) {
    if (unmodelled !== undefined) throw refusal(`the planner does not model ${unmodelled}`);
    step.notify("A query that reads no dataset runs on this machine, whatever the engine.");
    return DUCKDB.takeAsTyped(prepared, planner, unmodelled, step);
  },
};
