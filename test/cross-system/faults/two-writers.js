// Two processes write one table at once, and one of them may be killed. It must end as some order of them would leave it.
import { setTimeout as sleep } from "node:timers/promises";
import { startCli } from "../../support/cli.js";

const KEY = "SET gimel.jdbc.update.whereColumns=id;";
const span = (first, last, version) => Array.from({ length: last - first + 1 }, (_, index) => [first + index, version]);

function updated(rows, given) {
  const versions = new Map(given);
  return rows.map(([id, version]) => [id, versions.get(id) ?? version]);
}

const EFFECTS = {
  insert: (rows, given) => [...rows, ...given],
  FullLoad: (_, given) => given,
  update: updated,
  upsert: (rows, given) => {
    const ids = new Set(rows.map(([id]) => id));
    return [...updated(rows, given), ...given.filter(([id]) => !ids.has(id))];
  },
};

const spelled = (rows) => String(rows.map(String).sort());

export async function twoWriters(world, target, random) {
  const table = `{${target}}.contested`;
  const start = random.pick(["missing", "empty", "filled", "filled"]);
  const old = start === "filled" ? span(1, 1000, "old") : [];
  await world.run(`DROP TABLE IF EXISTS ${table}`);
  if (start !== "missing")
    await world.run(`CREATE TABLE ${table} (id INTEGER, version VARCHAR(32));
      INSERT INTO ${table} SELECT id, 'old' FROM {pg}.source WHERE id <= ${old.length}`);
  const writers = [1, 501].map((first, index) => {
    const kind = random.pick(Object.keys(EFFECTS));
    const [last, version] = [first + 1999, `writer ${index}`];
    const script = `SET batchSize=100; SET gimel.jdbc.insertStrategy=${kind}; ${KEY}
      SET isolationLevel=${random.pick(["NONE", "READ_COMMITTED", "REPEATABLE_READ", "SERIALIZABLE"])};
      INSERT INTO ${table} SELECT id, '${version}' AS version FROM {pg}.source WHERE id BETWEEN ${first} AND ${last}`;
    const given = span(first, last, version);
    return {
      kind,
      apply: (rows) => EFFECTS[kind](rows, given),
      ...startCli(["--config", world.configFile, "-c", world.sql(script)]),
    };
  });
  const killAfterMs = random.pick([undefined, undefined, random.int(200, 900)]);
  if (killAfterMs) await sleep(killAfterMs).then(() => writers[0].child.kill("SIGKILL"));
  const codes = await Promise.all(writers.map(async ({ done }) => (await done).code));

  // One that succeeded must be in the order, one that failed must not, and one that was killed may be.
  const fits = (order) => codes.every((code, index) => code === null || order.includes(index) === (code === 0));
  const possible = [[], [0], [1], [0, 1], [1, 0]]
    .filter(fits)
    .map((order) => spelled(order.reduce((rows, index) => writers[index].apply(rows), old)));
  const found = await world.rows(`SELECT id, version FROM ${table}`).catch((error) => {
    if (error.code !== "UNKNOWN_DATASET" || start !== "missing") throw error;
    return [];
  });
  const isSound = possible.includes(spelled(found));
  const outcome = !isSound ? "mixed" : codes.every((code) => code === 0) ? "in turn" : "one at most";
  return {
    target,
    kind: `${writers.map(({ kind }) => kind).join(" and ")}, ${start}`,
    fault: "two writers",
    codes,
    outcome,
    isSound,
  };
}
