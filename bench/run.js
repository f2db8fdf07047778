// npm run bench -- [--quick] [--scale 1] [--only federation,overhead] [--peers DuckDB]
// Every figure is set against another from the same run.
import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { startServers } from "../test/support/servers.js";
import { createWorld } from "../test/support/world.js";
import { generate, load } from "../test/tpc/data.js";
import { dataPath } from "./data-path.js";
import { federation } from "./federation.js";
import { loading } from "./loading.js";
import { overhead } from "./overhead.js";
import { planning } from "./planning.js";
import { transfers } from "./transfers.js";

const text = { type: "string" };
const { values } = parseArgs({ options: { quick: { type: "boolean" }, scale: text, only: text, peers: text } });
const size = values.quick ? { rows: 200_000, rounds: 3, scale: 0.1 } : { rows: 2_000_000, rounds: 5, scale: 1 };
const peers = values.peers?.split(",") ?? ["DuckDB", "Spark", "ConnectorX"];

const GENERATED = {
  "data-path": async (...args) => [...(await dataPath(...args)), ...(await loading(...args))],
  planning,
};
const ON_TPCH = {
  federation,
  "slow-link": (world, given) => federation(world, { ...given, slow: true }),
  transfers,
  overhead,
};
const chosen = (benchmarks) =>
  Object.entries(benchmarks).flatMap(([name, run]) => (values.only?.split(",").includes(name) === false ? [] : [run]));

async function print(rows) {
  for await (const { work, figure, against, ratio } of rows)
    console.log(`| ${work} | ${figure} | ${against} | ${ratio >= 0 ? ratio.toFixed(2) : ""} |`);
}

const stop = await startServers();
const world = await createWorld({ postgres: "" });
try {
  console.log(
    `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}\n`,
  );
  console.log("| work | figure | against | ratio |\n|---|---|---|---|");
  for (const benchmark of chosen(GENERATED)) await print(await benchmark(world, size));
  if (chosen(ON_TPCH).length > 0) {
    const data = generate("tpch", values.scale ?? size.scale);
    await load(world, data, (table) =>
      table === "lineitem" && !chosen({ transfers }).length
        ? ["pg"]
        : ["pg", "my", ...(table === "lineitem" ? ["lite"] : [])],
    );
    for (const benchmark of chosen(ON_TPCH)) await print(benchmark(world, { ...size, data, peers }));
  }
} finally {
  await world.close();
  await stop();
}
