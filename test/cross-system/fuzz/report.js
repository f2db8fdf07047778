// npm run fuzz -- [queries] [first seed] [--spark]
import setUp from "../../support/global-setup.js";
import { temporarySpark } from "../../support/spark.js";
import { fuzz, newTally, QUERIES_PER_SEED } from "./fuzz.js";

const [count = 20_000, firstSeed = 1] = process.argv
  .slice(2)
  .filter((arg) => arg !== "--spark")
  .map(Number);
const stop = await setUp();
const spark = process.argv.includes("--spark") ? await temporarySpark() : undefined;
const tally = newTally();
for (let seed = firstSeed; tally.compared < count; seed++) {
  const known = tally.failures.length;
  await fuzz(seed, Math.min(QUERIES_PER_SEED, count - tally.compared), tally, spark?.url);
  for (const failure of tally.failures.slice(known)) console.log(JSON.stringify(failure));
}
await spark?.stop();
await stop();

for (const sql of tally.optimizerFaults) console.log(`Equal to DuckDB only with its optimizer off: ${sql}`);
const reasons = new Map();
for (const { notice } of tally.retried) {
  const reason = notice
    .replace(/.*error from /, "")
    .replace(/'.*|\d+/gs, "")
    .slice(0, 90);
  reasons.set(reason, (reasons.get(reason) ?? 0) + 1);
}
for (const [reason, times] of reasons) console.log(`Ran again with less pushed, ${times} times: ${reason}`);
for (const refusal of new Set(tally.refused)) console.log(refusal.slice(0, 160));
console.log(
  `${tally.compared} queries compared, ${tally.withRows} with rows, ${tally.overflowed} overflowed on a row that the reference never reached, ${tally.refused.length} refused by Spark, ${tally.failures.length} differ`,
);
process.exitCode = tally.failures.length > 0 ? 1 : 0;
