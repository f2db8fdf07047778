import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdir, readFile } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { jarOf, pythonWith } from "../../test/support/cache.js";
import { pythonFor } from "../../test/support/tools.js";

const PACKAGES = {
  DuckDB: [
    "duckdb==1.5.5",
    "pyarrow",
    ...["postgres", "mysql", "sqlite"].map((name) => `duckdb-extension-${name}-scanner==1.5.5`),
  ],
  ConnectorX: ["connectorx==0.4.4", "pyarrow"],
};
const JDBC_DRIVERS = ["org.postgresql:postgresql:42.7.7", "com.mysql:mysql-connector-j:8.0.33"];

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

function jdbcJars() {
  const missing = JDBC_DRIVERS.find((artifact) => !jarOf(artifact));
  if (missing) throw new Error(`Maven could not fetch ${missing}`);
  return JDBC_DRIVERS.map(jarOf);
}

/** The peak resident memory of a process and its living descendants, on Linux. */
async function peakMegabytes(pid) {
  // A thread or child can end between being listed and being read.
  const read = (path) => readFile(`/proc/${pid}/${path}`, "utf8").catch(() => "");
  const own = Number(/VmHWM:\s*(\d+)/.exec(await read("status"))?.[1] ?? 0) / 1024;
  const tasks = await readdir(`/proc/${pid}/task`).catch(() => []);
  const children = (await Promise.all(tasks.map((task) => read(`task/${task}/children`))))
    .join(" ")
    .split(" ")
    .filter(Boolean);
  return (await Promise.all(children.map(peakMegabytes))).reduce((sum, each) => sum + each, own);
}

/** Starts Braid or a peer over the world's systems. `urls` replaces some of their addresses. Throws if it cannot run. */
export async function startContender(name, world, { views = {}, urls = {} } = {}) {
  const python =
    name === "Braid"
      ? undefined
      : name === "Spark"
        ? pythonFor("spark")
        : pythonWith(name.toLowerCase(), PACKAGES[name]);
  if (name !== "Braid" && !python) throw new Error("its packages could not be installed");
  const keys = ["pg", "my", "lite", "files"];
  const byKey = (pick) => Object.fromEntries(keys.map((key) => [key, pick(key)]));
  const systems = byKey((key) => urls[key] ?? world[key].url);
  const setup = python
    ? { systems, views, cores: availableParallelism(), jars: name === "Spark" ? jdbcJars() : [] }
    : {
        views,
        prefixes: byKey((key) => world[key].prefix),
        config: { systems: Object.fromEntries(keys.map((key) => [world[key].system, { url: systems[key] }])) },
      };
  const child = spawn(python ?? process.execPath, python ? [here("peer.py"), name] : [here("braid.js")], {
    stdio: ["pipe", "pipe", "ignore"],
    cwd: world.folder,
    env: { ...process.env, SPARK_LOCAL_IP: "127.0.0.1" },
  });
  const exited = once(child, "exit");
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ask = async (request) => {
    child.stdin.write(`${JSON.stringify(request)}\n`);
    const reply = JSON.parse((await lines.next()).value ?? '{"error": "its process ended"}');
    if (reply.error) throw new Error(reply.error);
    return reply;
  };
  const stop = () => child.stdin.end() && exited;
  await ask({ action: "open", ...setup }).catch((error) => stop().then(() => Promise.reject(error)));
  return { ask, stop, megabytes: () => peakMegabytes(child.pid) };
}

/**
 * Starts contenders, and gives `work` a function that takes a step with each in turn. Returns each one's last outcome.
 * A peer that cannot run drops out with its reason; Braid's failure is the benchmark's.
 */
export async function withContenders(names, world, setup, work) {
  const started = {};
  const outcomes = {};
  const inTurn = async (step) => {
    for (const name of names.filter((each) => !outcomes[each]?.failure)) {
      try {
        started[name] ??= await startContender(name, world, setup);
        outcomes[name] = await step(started[name], name);
      } catch (error) {
        if (name === "Braid") throw error;
        outcomes[name] = { failure: `${name} could not run: ${error.message}` };
      }
    }
  };
  try {
    await work(inTurn);
    return outcomes;
  } finally {
    await Promise.all(Object.values(started).map(({ stop }) => stop()));
  }
}

export async function withContender(name, world, setup, work) {
  return (await withContenders([name], world, setup, (inTurn) => inTurn(work)))[name];
}
