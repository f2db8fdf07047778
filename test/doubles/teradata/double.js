// Teradata for a test: the server that BRAID_TEST_TERADATA_URL names, or else the double.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect as connectSocket } from "node:net";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { connect } from "braidsql";
import { pythonFor } from "../../support/tools.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

export const DRIVER_FOLDER = here("driver");
export const PASSWORD = "s3cr3t/p@ss, w0rd";
export const hasRealTeradata = () => Boolean(process.env.BRAID_TEST_TERADATA_URL);

async function startDouble() {
  const child = spawn(pythonFor("teradata"), ["-B", here("server.py")], { stdio: ["pipe", "pipe", "inherit"] });
  const port = Number((await once(createInterface({ input: child.stdout }), "line"))[0]);
  const ask = async (message) => {
    const socket = connectSocket(port, "127.0.0.1").end(`${JSON.stringify(message)}\n`);
    const reply = JSON.parse((await once(createInterface({ input: socket }), "line"))[0]);
    if (reply.error) throw new Error(reply.error);
    return reply;
  };
  await ask({ kind: "passwords", passwords: { tester: PASSWORD } });
  return {
    port,
    ask,
    /** The logons and requests since the last call. */
    log: async () => (await ask({ kind: "log" })).log,
    fail: (pattern, number, times = 1) => ask({ kind: "fault", pattern, number, times }),
    /** Refuses one user's requests that match, for want of a right. */
    deny: (user, pattern) => ask({ kind: "fault", user, pattern, number: 3523, times: 1e9 }),
    /** Holds a table's write lock, as another writer would. */
    hold: async (table) => {
      await ask({ kind: "lock", table, isHeld: true });
      return { release: () => ask({ kind: "lock", table, isHeld: false }) };
    },
    stop: () => child.kill(),
  };
}

/** A fresh database. On a real server the user must be allowed to create one. */
export async function openTeradata(name) {
  const double = hasRealTeradata() ? undefined : await startDouble();
  const base =
    process.env.BRAID_TEST_TERADATA_URL ?? `teradata://tester:${encodeURIComponent(PASSWORD)}@127.0.0.1:${double.port}`;
  const url = Object.assign(new URL(base), { pathname: `/${name}` }).href;
  const admin = await connect({ systems: { "Teradata.base": { url: base }, "Teradata.test": { url } } });
  await admin.execute("Teradata.base", `CREATE DATABASE ${name} AS PERM = 2e9`);
  return {
    ...double,
    url,
    system: "Teradata.test",
    prefix: `UDC.Teradata.test.${name}`,
    run: async (sql) => (await (await admin.execute("Teradata.test", sql)).rows()).map(Object.values),
    async close() {
      if (!double)
        for (const verb of ["DELETE", "DROP"]) await admin.execute("Teradata.base", `${verb} DATABASE ${name}`);
      await admin.close();
      double?.stop();
    },
  };
}
