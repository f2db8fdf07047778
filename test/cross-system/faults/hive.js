// Writes to Hive that are killed, cut or silenced at seeded points, on a cluster whose timeouts are short.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startCli } from "../../support/cli.js";
import { seeded } from "../../support/random.js";
import { TIMEOUTS, temporarySpark } from "../../support/spark.js";
import { COMMIT, occupy, startSparkLink } from "../../support/spark-link.js";
import { isInstalled } from "../../support/tools.js";
import { createWorld } from "../../support/world.js";

const RECONNECT_SECONDS = 8;
const HANG_MS = 120_000;
/** A write sends more than this many packets before its commit. */
const EARLY_PACKETS = 60;
const TABLES = {
  plain: () => "(id int, version int, part int) USING parquet",
  partitioned: () => "(id int, version int, part int) USING parquet PARTITIONED BY (part)",
  external: (folder) => `(id int, version int, part int) STORED AS ORC LOCATION '${folder}'`,
};

/** For each kind of write: how its statement starts, and which old rows it keeps. */
const KINDS = {
  overwrite: ["INSERT OVERWRITE $", () => false],
  upsert: [
    "SET gimel.jdbc.insertStrategy=upsert; SET gimel.jdbc.update.whereColumns=id; INSERT INTO $",
    ([id], rows) => !rows.some((row) => row[0] === id),
  ],
  insert: ["INSERT INTO $", () => true],
};

const FAULTS = {
  cut: ({ link }) => link.cut(),
  kill: ({ child }) => child.kill("SIGKILL"),
  "silence, then SIGTERM": ({ link, child }) => {
    link.isSilent = true;
    setTimeout(() => child.kill("SIGTERM"), 1000);
  },
  "kill on a busy cluster": ({ child }) => child.kill("SIGKILL"),
  silence: ({ link }) => Object.assign(link, { isSilent: true }),
};

const spelled = (rows) => rows.map(String).sort().join(";");

/** Waits until the cluster has finished or cancelled any commit that it was left with. */
async function untilSettled({ hive, name }) {
  const runs = async ([, lock]) => {
    const [[, expiry] = []] = await hive.run(`SHOW TBLPROPERTIES ${name}.${lock} ('braid.expires')`).catch(() => []);
    return Number(expiry) + 1000 * TIMEOUTS.session > Date.now();
  };
  const commits = () => hive.run(`SHOW TABLES IN ${name} LIKE 'braid_lock_*_busy'`);
  do await sleep(1000);
  while ((await Promise.all((await commits()).map(runs))).includes(true));
}

async function trial(world, { target, kind, fault, packet, delayMs }, version) {
  const stored = () => world.hive.run(`SELECT * FROM ${world.name}.${target}`);
  const before = await stored();
  const rows = [version, version + 1].map((id) => [String(id), String(version), String(id % 3)]);
  const [start, keeps] = KINDS[kind];
  const sql = `${start.replace("$", `{hive}.${target}`)} VALUES (${rows.join("), (")})`;
  const link = await startSparkLink(world.hive.url, RECONNECT_SECONDS);
  const config = join(world.folder, "linked.yaml");
  writeFileSync(config, JSON.stringify({ systems: { "Hive.cluster": { url: link.url } } }));
  const { child, done } = startCli(["--config", config, "-c", world.sql(sql)]);
  const strike = () => FAULTS[fault]({ link, child });
  let [packets, busy, hasHung] = [0, undefined, false];
  const stall = async () => {
    if (fault.includes("busy")) busy = await occupy(world.hive.run, TIMEOUTS.session + 3);
  };
  if (packet) link.onRequest = () => void (++packets === packet && strike());
  else
    void link
      .at(COMMIT, stall)
      .then(() => sleep(delayMs))
      .then(strike);
  const watchdog = setTimeout(() => {
    hasHung = child.kill("SIGKILL");
  }, HANG_MS);
  const { code, stderr } = await done;
  clearTimeout(watchdog);
  await untilSettled(world);
  await busy?.done;
  await link.close();
  const after = spelled([...before.filter((row) => keeps(row, rows)), ...rows]);
  const found = await stored().then(spelled, ({ message }) => message);
  if (hasHung) return "hung";
  if (found === after) return "new";
  return found !== spelled(before) ? `mixed: ${found} ${stderr}` : code === 0 ? "lost" : "old";
}

/** Starts a cluster unless it is given one's URL. Yields nothing if Spark cannot be installed. */
export async function* hiveFaults(count, seed, url = undefined) {
  if (!isInstalled("Spark")) return;
  const random = seeded(seed);
  const spark = url ? undefined : await temporarySpark();
  const world = await createWorld({ spark: url ?? spark.url });
  try {
    const [targets, kinds, faults] = [TABLES, KINDS, FAULTS].map(Object.keys);
    for (const [target, definition] of Object.entries(TABLES)) {
      await world.hive.run(`CREATE TABLE ${world.name}.${target} ${definition(join(world.folder, target))}`);
      await world.hive.run(`INSERT INTO ${world.name}.${target} VALUES (0, 0, 0), (1, 0, 1)`);
    }
    for (let index = 0; index < count; index++) {
      const fault = faults[index % faults.length];
      const plan = {
        target: targets[index % targets.length],
        kind: random.pick(["overwrite", ...kinds]),
        fault,
        // Most faults fall in the commit.
        packet: !fault.includes("busy") && random.int(1, 4) === 1 ? random.int(1, EARLY_PACKETS) : undefined,
        delayMs: random.int(0, 1000),
      };
      const outcome = await trial(world, plan, index + 1);
      // One cut must not even fail the write, unless it falls in a logon.
      const isSound = outcome === "new" || (outcome === "old" && (fault !== "cut" || plan.packet !== undefined));
      yield { ...plan, target: `hive (${plan.target})`, outcome, isSound };
    }
  } finally {
    await world.close();
    await spark?.stop();
  }
}
