// npm run bench -- [--quick]. Every figure is set against another from the same run.
import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { startServers } from "../test/support/servers.js";
import { createWorld } from "../test/support/world.js";
import { dataPath } from "./data-path.js";
import { loading } from "./loading.js";
import { planning } from "./planning.js";

const { values } = parseArgs({ options: { quick: { type: "boolean" } } });
const size = values.quick ? { rows: 200_000, rounds: 3 } : { rows: 2_000_000, rounds: 5 };

const stop = await startServers();
const world = await createWorld({ postgres: "" });
try {
  console.log(
    `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}\n`,
  );
  console.log("| work | figure | against | ratio |\n|---|---|---|---|");
  for (const benchmark of [dataPath, loading, planning]) {
    for (const { work, figure, against, ratio } of await benchmark(world, size))
      console.log(`| ${work} | ${figure} | ${against} | ${ratio.toFixed(2)} |`);
  }
} finally {
  await world.close();
  await stop();
}
