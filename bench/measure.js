import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[values.length >> 1] + sorted[(values.length - 1) >> 1]) / 2;
}

/** Work is not repeated once it has been timed for this long. */
const ENOUGH_SECONDS = 3;

/** The median of the seconds that `run` reports, over `rounds` runs or as many as it takes to have timed enough. */
export async function medianOfRuns(run, rounds, enough = ENOUGH_SECONDS) {
  const times = [];
  for (let total = 0; times.length < rounds && total < enough; total += times.at(-1)) times.push(await run());
  return median(times);
}

/** Runs the contenders in turn, once to warm up and then `rounds` times, and gives each one's median seconds. */
export async function medianSeconds(contenders, rounds) {
  const times = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    for (const [name, run] of Object.entries(contenders)) {
      const start = performance.now();
      await run();
      if (round > 0) times[name].push((performance.now() - start) / 1000);
    }
  }
  return Object.fromEntries(Object.entries(times).map(([name, seconds]) => [name, median(seconds)]));
}

/** Runs a script in a new process, and gives its time, rows written and peak resident memory. */
export function inFreshProcess(config, sql) {
  const program = fileURLToPath(new URL("one-statement.js", import.meta.url));
  const { stdout, stderr, status } = spawnSync(process.execPath, [program, JSON.stringify(config), sql], {
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

export function check(condition, what) {
  if (!condition) throw new Error(`Wrong answer: ${what}`);
}
