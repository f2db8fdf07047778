// Writes that are killed, cut or silenced at seeded points. Each must leave all of the old rows or all of the new.
import { watch, writeFileSync } from "node:fs";
import { join } from "node:path";
import { startCli } from "../../support/cli.js";
import { seeded } from "../../support/random.js";
import { startRelay } from "../../support/relay.js";
import { startSilentLink } from "../../support/silent-link.js";
import { createWorld, databases, everySystem, teradata, WITH_TERADATA } from "../../support/world.js";
import { twoWriters } from "./two-writers.js";

const [OLD_ROWS, ALL_ROWS] = [1000, 6000];
/** What ends a write whose link is silent, and how long after its start it counts as hung. */
const [TIMEOUT_SECONDS, HUNG_MS] = [3, 90_000];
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

  constructor(world, relays, systems) {
    Object.assign(this, { world, relays, systems, source: world.sql("{pg}.source").replace("test", "source") });
  }

  async fingerprint(relation) {
    return (
      await this.world.rows(
        `SELECT count(*), sum(hash(id::BIGINT, version)) FROM (${relation.replaceAll("Postgres.source", "Postgres.test")})`,
      )
    ).join();
  }

  /** Runs a script, and calls `strike` at its `point`th event: a packet to or from a server, or a change to a file. */
  async run(script, target, point, strike, rerouted = undefined) {
    const { world, relays } = this;
    const configFile = join(world.folder, "relayed.yaml");
    writeFileSync(configFile, JSON.stringify({ systems: { ...this.systems, ...rerouted } }));
    const { child, done } = startCli([
      "--config",
      configFile,
      "-c",
      `SET queryTimeout=${rerouted ? TIMEOUT_SECONDS : 0}; SET batchSize=500; SET fetchSize=500; ${world.sql(script)}`,
    ]);
    let events = 0;
    const onEvent = () => ++events === point && strike(child);
    for (const relay of Object.values(relays)) relay.onData = onEvent;
    const folders = { files: [world.files.path], lite: [world.folder] }[target] ?? [];
    const watchers = [...folders, process.env.BRAID_HOME].map((folder) => watch(folder, onEvent));
    let hasHung = false;
    const watchdog = setTimeout(() => {
      hasHung = child.kill("SIGKILL");
    }, HUNG_MS);
    const { code, stderr } = await done;
    clearTimeout(watchdog);
    for (const watcher of watchers) watcher.close();
    return { events, code, stderr, hasHung };
  }

  /** Runs a script over a link that goes silent, and stays so until the process has ended. */
  async runSilenced(script, target, point, relay) {
    const link = await startSilentLink(this.relays[relay].url);
    const system = relay === "source" ? "Postgres.source" : this.world[relay].system;
    const silence = () => Object.assign(link, { isSilent: true });
    return this.run(script, target, point, silence, { [system]: { url: link.url } }).finally(link.close);
  }

  async attempt(target, name, kind, run) {
    const { world, source } = this;
    const table = `{${target}}.${name}`;
    const mark = `${world.name}_${target}`;
    const [settings, expected] = kinds(source, mark)[kind];
    await world.run(
      `INSERT OVERWRITE ${table} SELECT id, 'old' FROM {pg}.source WHERE id <= ${OLD_ROWS}; SET MARK ${mark} = ${OLD_ROWS}`,
    );
    const state = () => this.fingerprint(`FROM ${table}`);
    const [before, after] = [await state(), await this.fingerprint(expected)];
    const script = `${settings} INSERT INTO ${table} SELECT id, version FROM ${source}`;
    const { events, code, hasHung } = await run(script);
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
    if (hasHung) outcome = "hung";
    if (name === "parent" && String(await world.rows(`SELECT count(parent) FROM {${target}}.child`)) !== `${OLD_ROWS}`)
      outcome = "children changed";
    if (kind.startsWith("incremental")) {
      const rerun = await this.run(script, target, 0);
      if (rerun.code !== 0 || (await state()) !== after) outcome = `wrong after a rerun ${rerun.stderr}`;
    }
    return { events, outcome };
  }

  async trial(target, table, kind, fault, share) {
    const key = `${target} ${table} ${kind}`;
    const attempt = (run) => this.attempt(target, table, kind, run);
    if (!this.lengths.has(key)) this.lengths.set(key, (await attempt((script) => this.run(script, target, 0))).events);
    const point = Math.max(1, Math.ceil(share * this.lengths.get(key)));
    const [action, end] = fault.split(" ");
    const relay = end === "source" ? end : target;
    const strike = action === "kill" ? (child) => child.kill("SIGKILL") : this.relays[relay].cut;
    const { outcome } = await attempt((script) =>
      action === "silence" ? this.runSilenced(script, target, point, relay) : this.run(script, target, point, strike),
    );
    return { target, table, kind, fault, point, outcome, isSound: ["old", "new", "whole batches"].includes(outcome) };
  }
}

async function createTables(world, targets) {
  await world.pg.run(
    `CREATE TABLE source AS SELECT i AS id, md5(i::text) AS version FROM generate_series(1, ${ALL_ROWS}) i`,
  );
  for (const target of targets) await world.run(`CREATE TABLE {${target}}.target (id INTEGER, version VARCHAR(32))`);
  for (const target of databases()) {
    await world[target].run(`CREATE TABLE parent (id int PRIMARY KEY, version varchar(32));
      CREATE TABLE child (parent int, FOREIGN KEY (parent) REFERENCES parent (id) ON DELETE CASCADE)`);
    const old = `FROM {pg}.source WHERE id <= ${OLD_ROWS}`;
    await world.run(`INSERT INTO {${target}}.parent ${old}; INSERT INTO {${target}}.child SELECT id ${old}`);
  }
}

export async function* faults(count, seed) {
  const random = seeded(seed);
  const world = await createWorld(WITH_TERADATA);
  const targets = [...everySystem(), ...teradata()];
  const relays = { source: await startRelay(world.pg.url) };
  try {
    for (const target of targets)
      if (/^\w+:\/\/.*127\.0\.0\.1:/.test(world[target].url)) relays[target] = await startRelay(world[target].url);
    const systems = {
      "Postgres.source": { url: relays.source.url },
      ...Object.fromEntries(targets.map((each) => [world[each].system, { url: (relays[each] ?? world[each]).url }])),
    };
    await createTables(world, targets);
    const trials = new Trials(world, relays, systems);
    const names = Object.keys(kinds("", ""));
    for (let index = 0; index < count; index++) {
      const target = targets[index % targets.length];
      const onTarget = relays[target] ? ["cut target", "silence target"] : ["kill"];
      const fault = random.pick([
        "kill",
        "kill",
        "two writers",
        "two writers",
        "cut source",
        "silence source",
        ...onTarget,
      ]);
      if (fault === "two writers") {
        yield await twoWriters(world, target, random);
        continue;
      }
      const kind = names[(index + Math.floor(index / (targets.length * names.length))) % names.length];
      // A plain insert would repeat the parent's keys.
      const table = databases().includes(target) && kind !== "insert" ? random.pick(["target", "parent"]) : "target";
      // Half of the faults fall near the end, where the commit is.
      const share = random.int(random.pick([1, 800]), 1000) / 1000;
      yield await trials.trial(target, table, kind, fault, share);
    }
  } finally {
    for (const relay of Object.values(relays)) await relay.close();
    await world.close();
  }
}
