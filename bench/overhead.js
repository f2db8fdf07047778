// What Braid adds to a query that one system runs, and to starting DuckDB.
import { spawnSync } from "node:child_process";
import { BRAID } from "../test/support/cli.js";
import { viewsFor } from "../test/tpc/data.js";
import { check, medianSeconds } from "./measure.js";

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
  const against = (sql, count) =>
    medianSeconds({ braid: () => world.rows(sql), other: () => world.pg.run(sql) }, count);
  await world.run(viewsFor(data, () => "pg"));
  yield row(
    "A warm point query on Postgres",
    await against("SELECT o_totalprice FROM orders WHERE o_orderkey = 7", 200),
    "its own client",
  );
  const totals = { braid: 0, other: 0 };
  for (const sql of data.queries)
    for (const [who, seconds] of Object.entries(await against(sql, rounds))) totals[who] += seconds;
  yield row(`TPC-H ${data.scale} on Postgres alone, all 22 queries`, totals, "its own client");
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
