// What Braid adds to a query that one system runs, and to starting DuckDB.
import { spawnSync } from "node:child_process";
import { viewsFor } from "../test/cross-system/tpc/data.js";
import { BRAID } from "../test/support/cli.js";
import { check, medianOfRuns, medianSeconds } from "./measure.js";

const ENOUGH_SECONDS = 1;
const OPEN_DUCKDB =
  'import("@duckdb/node-api").then(async ({ DuckDBInstance }) => (await (await DuckDBInstance.create()).connect()).run("SELECT 1"))';

function row(work, { braid, other }, what) {
  return {
    work,
    figure: `${(braid * 1000).toFixed(1)} ms`,
    against: `${(other * 1000).toFixed(1)} ms for ${what}`,
    ratio: braid / other,
  };
}

export async function* overhead(world, { data, rounds }) {
  await world.run(viewsFor(data, () => "pg"));
  // Each run asks for another row, so that nothing is answered from what was kept of the last.
  let key = 0;
  const point = () => `SELECT o_totalprice FROM orders WHERE o_orderkey = ${key++ >> 1}`;
  yield row(
    "A warm point query on Postgres",
    await medianSeconds({ braid: () => world.rows(point()), other: () => world.pg.run(point()) }, 500),
    "its own client",
  );
  const timed = (work) => async () => {
    const start = performance.now();
    await work();
    return (performance.now() - start) / 1000;
  };
  const times = [];
  for (const sql of data.queries) {
    await world.pg.run(sql);
    const other = await medianOfRuns(
      timed(() => world.pg.run(sql)),
      rounds,
      ENOUGH_SECONDS,
    );
    times.push({
      other,
      braid: await medianOfRuns(
        timed(() => world.rows(sql)),
        rounds,
        ENOUGH_SECONDS,
      ),
    });
  }
  const total = (who) => times.reduce((sum, each) => sum + each[who], 0);
  const slow = times.flatMap(({ braid, other }, index) =>
    braid > 1.1 * other + 0.02 ? [`${index + 1} (${(braid / other).toFixed(2)})`] : [],
  );
  yield row(
    `TPC-H ${data.scale} on Postgres alone, in total; past 1.1x + 20 ms: ${slow.join(", ") || "none"}`,
    { braid: total("braid"), other: total("other") },
    "its own client",
  );
  const start =
    (...args) =>
    () =>
      check(spawnSync(process.execPath, args).status === 0, "the exit code");
  yield row(
    'braid -c "SELECT 1"',
    await medianSeconds({ braid: start(BRAID, "-c", "SELECT 1"), other: start("-e", OPEN_DUCKDB) }, 15),
    "a script that opens DuckDB",
  );
}
