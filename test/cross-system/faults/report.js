// npm run faults -- [count] [seed]
import setUp from "../../support/global-setup.js";
import { faults } from "./faults.js";
import { hiveFaults } from "./hive.js";

const [count = 200, seed = 1] = process.argv.slice(2).map(Number);
const stop = await setUp();
const table = {};
async function* trials() {
  yield* faults(count, seed);
  // Each of these takes a cluster some seconds.
  yield* hiveFaults(Math.ceil(count / 10), seed);
}
for await (const trial of trials()) {
  const name = `${trial.target}${trial.table === "parent" ? " with children" : ""}, ${trial.fault}`;
  table[name] = { ...table[name], [trial.outcome]: (table[name]?.[trial.outcome] ?? 0) + 1 };
  if (trial.isSound) continue;
  console.log(trial);
  process.exitCode = 1;
}
await stop();
console.table(table);
