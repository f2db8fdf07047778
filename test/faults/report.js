// npm run faults -- [count] [seed]
import setUp from "../support/global-setup.js";
import { faults } from "./faults.js";

const [count = 200, seed = 1] = process.argv.slice(2).map(Number);
const stop = await setUp();
const table = {};
for await (const trial of faults(count, seed)) {
  const name = `${trial.target}${trial.table === "parent" ? " with children" : ""}, ${trial.fault}`;
  table[name] = { ...table[name], [trial.outcome]: (table[name]?.[trial.outcome] ?? 0) + 1 };
  if (trial.isSound) continue;
  console.log(trial);
  process.exitCode = 1;
}
await stop();
console.table(table);
