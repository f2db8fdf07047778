// npm run conformance -- [--suite tpch] [--scale 0.1] [--placements pg,spread] [--queries 1,2] [--verbose]
import { parseArgs } from "node:util";
import setUp from "../../support/global-setup.js";
import { temporarySpark } from "../../support/spark.js";
import { conformance } from "./conformance.js";
import { generate } from "./data.js";

const SCALES = { tpch: 0.1, tpcds: 0.25 };
const text = { type: "string" };
const { values } = parseArgs({
  options: { suite: text, scale: text, placements: text, queries: text, verbose: { type: "boolean" } },
});

const stop = await setUp();
const only = values.placements?.split(",");
const spark = (only?.includes("spark") ?? true) ? await temporarySpark() : undefined;
const table = {};
for (const suite of values.suite ? [values.suite] : Object.keys(SCALES)) {
  const data = generate(suite, values.scale ?? SCALES[suite]);
  if (!data) throw new Error("The TPC generators need Python 3 with venv and pip.");
  for await (const query of conformance(data, {
    only,
    spark: spark?.url,
    numbers: values.queries?.split(",").map(Number),
  })) {
    const name = `${suite} ${query.placement}`;
    table[name] ??= { queries: 0, "with rows": 0, right: 0, refused: 0, "one remote query": 0, seconds: 0 };
    const row = table[name];
    row.queries++;
    row["with rows"] += Number(query.hasRows);
    row.right += Number(query.isRight);
    row.refused += Number(Boolean(query.isRefused));
    row["one remote query"] += Number(Boolean(query.isWhole));
    row.seconds = Math.round(row.seconds * 1000 + (query.ms ?? 0)) / 1000;
    const reasons = /spread|spark/.test(query.placement) ? [] : query.reasons;
    if (values.verbose || !query.isRight || reasons.length > 0) {
      console.log(
        `${name} q${query.number}: ${query.outcome}, ${Math.round(query.ms)} ms, ${query.bytes} bytes${reasons.map((reason) => `; ${reason}`).join("")}`,
      );
    }
  }
}
await spark?.stop();
await stop();
console.table(table);
process.exitCode = Object.values(table).every(({ queries, right, refused }) => queries === right + refused) ? 0 : 1;
