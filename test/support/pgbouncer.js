// A real PgBouncer in transaction mode, in front of a server that trusts its clients.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { freePort, serve, workspace } from "./servers.js";
import { findProgram } from "./tools.js";

/** `url` reaches the same database through it, and `through(url)` any other on that server. */
export async function startPgBouncer(serverUrl, { users = [], ...settings } = {}) {
  const server = new URL(serverUrl);
  const space = workspace("pgbouncer");
  const port = await freePort();
  const [usersFile, configFile] = ["users.txt", "pgbouncer.ini"].map((name) => join(space.folder, name));
  const logons = [[server.username, decodeURIComponent(server.password)], ...users.map((user) => [user, ""])];
  writeFileSync(usersFile, logons.map(([user, password]) => `"${user}" "${password}"\n`).join(""));
  const lines = Object.entries({
    listen_addr: "127.0.0.1",
    listen_port: port,
    unix_socket_dir: "",
    auth_type: "trust",
    auth_file: usersFile,
    pool_mode: "transaction",
    // Each transaction gets another server connection than the last, so that relying on a session gives itself away.
    server_round_robin: 1,
    ...settings,
  }).map(([name, value]) => `${name} = ${value}`);
  const databases = `* = host=${server.hostname} port=${server.port}`;
  writeFileSync(configFile, ["[databases]", databases, "[pgbouncer]", ...lines, ""].join("\n"));
  const through = (url) => Object.assign(new URL(url), { hostname: "127.0.0.1", port }).href;
  const { stop } = await serve(space, findProgram("pgbouncer"), [configFile], "SIGKILL", async () => {
    const client = new pg.Client(through(serverUrl));
    await client.connect();
    await client.end();
  });
  return { url: through(serverUrl), through, stop };
}
