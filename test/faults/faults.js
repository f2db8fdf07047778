// Writes that are killed or cut at seeded points. Each must leave all of the old rows or all of the new.
import { watch, writeFileSync } from "node:fs";
import { join } from "node:path";
import { seeded } from "../fuzz/random.js";
import { startCli } from "../support/cli.js";
import { startRelay } from "../support/relay.js";
import { createWorld, everySystem, teradata } from "../support/world.js";

const [OLD_ROWS, ALL_ROWS] = [1000, 6000];
const KEYED = "SET gimel.jdbc.update.whereColumns=id; SET gimel.jdbc.insertStrategy=";

/** For each kind of write: its settings, and a query for the rows that it should leave. */
function kinds(source, mark) {
  const [old, fresh] = [
    `SELECT id, 'old' AS version FROM ${source} WHERE id <= ${OLD_ROWS}`,
    `SELECT id, version FROM ${source}`,
  ];
  const incremental = (strategy) => [
    `SET ${source}.strategy=${strategy}; SET ${source}.hwm.name=${mark}; SET ${source}.hwm.expression=id; SET ${source}.hwm.step=2000;`,
    `${old} UNION ALL ${fresh} WHERE id > ${OLD_ROWS}`,
  ];
  return {
    insert: ["", `${old} UNION ALL ${fresh}`],
    FullLoad: ["SET gimel.jdbc.insertStrategy=FullLoad;", fresh],
    update: [`${KEYED}update;`, `${fresh} WHERE id <= ${OLD_ROWS}`],
    upsert: [`${KEYED}upsert;`, fresh],
    incremental: incremental("incremental"),
    incremental_batch: incremental("incremental_batch"),
  };
}

class Trials {
  /** By target and kind: how many events an undisturbed run has. */
  lengths = new Map();

  constructor(world, relays, configFile) {
    Object.assign(this, { world, relays, configFile, source: world.sql("{pg}.source").replace("test", "source") });
  }

  async fingerprint(relation) {
    return (
      await this.world.rows(
        `SELECT count(*), sum(hash(id::BIGINT, version)) FROM (${relation.replaceAll("Postgres.source", "Postgres.test")})`,
      )
    ).join();
  }

  /** Runs a script, and calls `strike` at its `point`th event: a packet to or from a server, or a change to a file. */
  async run(script, target, point, strike) {
    const { world, relays } = this;
    const { child, done } = startCli([
      "--config",
      this.configFile,
      "-c",
      `SET batchSize=500; SET fetchSize=500; ${world.sql(script)}`,
    ]);
    let events = 0;
    const onEvent = () => ++events === point && strike(child);
    for (const relay of Object.values(relays)) relay.onData = onEvent;
    const folders = { files: [world.files.path], lite: [world.folder] }[target] ?? [];
    const watchers = [...folders, process.env.BRAID_HOME].map((folder) => watch(folder, onEvent));
    const { code, stderr } = await done;
    for (const watcher of watchers) watcher.close();
    return { events, code, stderr };
  }

  async attempt(target, kind, point, strike) {
    const { world, source } = this;
    const table = `{${target}}.target`;
    const mark = `${world.name}_${target}`;
    const [settings, expected] = kinds(source, mark)[kind];
    await world.run(
      `INSERT OVERWRITE ${table} SELECT id, 'old' FROM {pg}.source WHERE id <= ${OLD_ROWS}; SET MARK ${mark} = ${OLD_ROWS}`,
    );
    const state = () => this.fingerprint(`FROM ${table}`);
    const [before, after] = [await state(), await this.fingerprint(expected)];
    const script = `${settings} INSERT INTO ${table} SELECT id, version FROM ${source}`;
    const { events, code } = await this.run(script, target, point, strike);
    const found = await state();
    const batchEnds = kind === "incremental_batch" ? [3000, 5000] : [];
    const between = await Promise.all(
      batchEnds.map((end) => this.fingerprint(`FROM (${expected}) WHERE id <= ${end}`)),
    );
    let outcome =
      found === after
        ? "new"
        : code === 0
          ? "lost"
          : found === before
            ? "old"
            : between.includes(found)
              ? "whole batches"
              : "mixed";
    if (kind.startsWith("incremental")) {
      const rerun = await this.run(script, target, 0);
      if (rerun.code !== 0 || (await state()) !== after) outcome = `wrong after a rerun ${rerun.stderr}`;
    }
    return { events, outcome };
  }

  async trial(target, kind, fault, share) {
    const key = `${target} ${kind}`;
    if (!this.lengths.has(key)) this.lengths.set(key, (await this.attempt(target, kind, 0)).events);
    const point = Math.max(1, Math.ceil(share * this.lengths.get(key)));
    const strike = {
      kill: (child) => child.kill("SIGKILL"),
      "cut source": this.relays.source.cut,
      "cut target": this.relays[target]?.cut,
    }[fault];
    const { outcome } = await this.attempt(target, kind, point, strike);
    return { target, kind, fault, point, outcome, isSound: ["old", "new", "whole batches"].includes(outcome) };
  }
}

export async function* faults(count, seed) {
  const random = seeded(seed);
  const world = await createWorld({ withTeradata: true });
  const targets = [...everySystem(), ...teradata()];
  const relays = { source: await startRelay(world.pg.url) };
  try {
    for (const target of targets)
      if (/^\w+:\/\/.*127\.0\.0\.1:/.test(world[target].url)) relays[target] = await startRelay(world[target].url);
    const systems = {
      "Postgres.source": { url: relays.source.url },
      ...Object.fromEntries(targets.map((each) => [world[each].system, { url: (relays[each] ?? world[each]).url }])),
    };
    const configFile = join(world.folder, "relayed.yaml");
    writeFileSync(configFile, JSON.stringify({ systems }));
    await world.pg.run(
      `CREATE TABLE source AS SELECT i AS id, md5(i::text) AS version FROM generate_series(1, ${ALL_ROWS}) i`,
    );
    for (const target of targets) await world.run(`CREATE TABLE {${target}}.target (id INTEGER, version VARCHAR(32))`);
    const trials = new Trials(world, relays, configFile);
    const names = Object.keys(kinds("", ""));
    for (let index = 0; index < count; index++) {
      const target = targets[index % targets.length];
      const fault = random.pick(["kill", "kill", "cut source", relays[target] ? "cut target" : "kill"]);
      // Half of the faults fall near the end, where the commit is.
      const share = random.int(random.pick([1, 800]), 1000) / 1000;
      yield await trials.trial(
        target,
        names[(index + Math.floor(index / (targets.length * names.length))) % names.length],
        fault,
        share,
      );
    }
  } finally {
    for (const relay of Object.values(relays)) await relay.close();
    await world.close();
  }
}
