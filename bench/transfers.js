// Whole tables into Arrow beside ConnectorX, and from one system to another beside DuckDB's scanners.
import { join } from "node:path";
import { check, medianOfRuns } from "./measure.js";
import { withContender } from "./peers/contenders.js";

const NAMES = { pg: "Postgres", my: "MariaDB", lite: "SQLite" };

const ENOUGH_SECONDS = 20;

function timed(name, world, rounds, request, rows) {
  return withContender(name, world, {}, async ({ ask }) => {
    let round = 0;
    const run = async () => {
      const reply = await ask(await request(round++));
      check(Number(reply.rows[0][0]) === rows, "the row count");
      return reply.seconds;
    };
    await ask({ action: "warm" });
    return { seconds: await medianOfRuns(run, rounds, ENOUGH_SECONDS) };
  });
}

function compared(work, own, name, peer) {
  const figure = `${own.seconds.toFixed(2)} s`;
  return {
    work,
    figure,
    against: peer.failure ?? `${peer.seconds.toFixed(2)} s for ${name}`,
    ratio: own.seconds / peer.seconds,
  };
}

export async function* transfers(world, { data, rounds, peers }) {
  const rows = Number((await world.reference.text("SELECT count(*) FROM lineitem"))[0][0]);
  for (const [system, name] of Object.entries(NAMES)) {
    const read = (who) =>
      timed(who, world, rounds, () => ({ action: "read", system, table: "lineitem", key: "l_orderkey" }), rows);
    const own = await read("Braid");
    // The other scanners are measured by the queries.
    for (const peer of ["ConnectorX", ...(system === "lite" ? ["DuckDB"] : [])].filter((each) => peers.includes(each)))
      yield compared(`lineitem ${data.scale}, ${name} to Arrow`, own, peer, await read(peer));
  }
  if (!peers.includes("DuckDB")) return;
  await world.my.run("CREATE TABLE copied AS SELECT * FROM lineitem WHERE false");
  const copies = {
    Parquet: [
      (round) => `INSERT INTO {files}.copied${round} FROM {pg}.lineitem`,
      (round) => `COPY pg.lineitem TO '${join(world.folder, `copied${round}.parquet`)}'`,
    ],
    MariaDB: [() => "INSERT INTO {my}.copied FROM {pg}.lineitem", () => "INSERT INTO my.copied FROM pg.lineitem"],
  };
  for (const [target, [own, theirs]] of Object.entries(copies)) {
    const copy = (who, sql) =>
      timed(
        who,
        world,
        rounds,
        (round) => world.my.run("TRUNCATE copied").then(() => ({ action: "query", sql: world.sql(sql(round)) })),
        rows,
      );
    yield compared(
      `lineitem ${data.scale}, Postgres to ${target}`,
      await copy("Braid", own),
      "DuckDB",
      await copy("DuckDB", theirs),
    );
  }
}
