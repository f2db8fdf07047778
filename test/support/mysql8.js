// A real MySQL 8 on loopback, from a jar in Maven Central that holds its binaries.

import { join } from "node:path";
import mysql from "mysql2/promise";
import { jarOf } from "./cache.js";
import { freePort, runProgram, serve, workspace } from "./servers.js";
import { MYSQL8_JAR } from "./tools.js";

const ARCHIVE = "mysql-Linux-amd64.tar.gz";

/**
 * `settings` are flags of `mysqld`; all else is as it ships.
 * The server makes its own certificates, which are in `dataFolder` as `ca.pem`, `client-cert.pem` and so on.
 */
export async function startMySql8(settings = {}) {
  const space = workspace("mysql8");
  const { folder, spawnOptions } = space;
  await runProgram("unzip", [jarOf(MYSQL8_JAR), ARCHIVE], { cwd: folder });
  await runProgram("tar", ["xzf", ARCHIVE], spawnOptions);
  const daemon = join(folder, "bin/mysqld");
  const dataFolder = join(folder, "data");
  const socket = join(folder, "socket");
  const common = ["--no-defaults", `--basedir=${folder}`, `--datadir=${dataFolder}`];
  await runProgram(daemon, [...common, "--initialize-insecure"], spawnOptions);
  const port = await freePort();
  const flags = { port, "bind-address": "127.0.0.1", socket, mysqlx: "OFF", ...settings };
  const args = [...common, ...Object.entries(flags).map(([name, value]) => `--${name}=${value}`)];
  const probe = async () => (await mysql.createConnection({ socketPath: socket, user: "root" })).end();
  const server = await serve(space, daemon, args, "SIGKILL", probe);
  return { url: `mysql://root@127.0.0.1:${port}/`, dataFolder, socket, ...server };
}
