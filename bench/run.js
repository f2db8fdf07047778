// npm run bench -- [--quick] [--scale 1] [--only federation,overhead] [--peers DuckDB] [--chart FILE]
// Every figure is set against another from the same run.
import { writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { generate, load } from "../test/cross-system/tpc/data.js";
import setUp from "../test/support/global-setup.js";
import { createWorld } from "../test/support/world.js";
import { chart } from "./chart.js";
import { dataPath } from "./data-path.js";
import { federation } from "./federation.js";
import { loading } from "./loading.js";
import { overhead } from "./overhead.js";
import { planning } from "./planning.js";
import { transfers } from "./transfers.js";

const text = { type: "string" };
const { values } = parseArgs({
  options: { quick: { type: "boolean" }, scale: text, only: text, peers: text, chart: text },
});
const size = values.quick
  ? { rows: 200_000, scale: 0.1, slowScale: 0.01 }
  : { rows: 1_000_000, scale: 1, slowScale: 0.1 };
const given = {
  rows: size.rows,
  rounds: 3,
  peers: values.peers?.split(",") ?? ["DuckDB", "Spark", "ConnectorX"],
  panels: [],
};

const loadTpch = (scale, copiesLineitem) => async (world) => {
  const data = generate("tpch", values.scale ?? scale);
  const others = (table) => (table !== "lineitem" ? ["my"] : copiesLineitem ? ["my", "lite"] : []);
  await load(world, data, (table) => ["pg", ...others(table)]);
  return data;
};
const isChosen = (name) => values.only?.split(",").includes(name) ?? true;

/** What to load, and the benchmarks that share it. */
const GROUPS = [
  [
    () => undefined,
    { "data-path": async (...args) => [...(await dataPath(...args)), ...(await loading(...args))], planning },
  ],
  [loadTpch(size.scale, isChosen("transfers")), { federation, transfers, overhead }],
  [loadTpch(size.slowScale, false), { "slow-link": (world, more) => federation(world, { ...more, slow: true }) }],
];

async function runGroup(prepare, benchmarks) {
  const world = await createWorld({ postgres: "" });
  try {
    const data = await prepare(world);
    for (const benchmark of benchmarks) {
      for await (const { work, figure, against, ratio } of await benchmark(world, { ...given, data }))
        console.log(`| ${work} | ${figure} | ${against} | ${ratio >= 0 ? ratio.toFixed(2) : ""} |`);
    }
  } finally {
    await world.close();
  }
}

const stop = await setUp();
try {
  console.log(
    `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}\n`,
  );
  console.log("| work | figure | against | ratio |\n|---|---|---|---|");
  for (const [prepare, benchmarks] of GROUPS) {
    const chosen = Object.keys(benchmarks).filter(isChosen);
    if (chosen.length > 0)
      await runGroup(
        prepare,
        chosen.map((name) => benchmarks[name]),
      );
  }
  if (values.chart) writeFileSync(values.chart, chart(given.panels));
} finally {
  await stop();
}
