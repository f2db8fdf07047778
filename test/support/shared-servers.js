// The servers that the suites of a run share. Each starts when a suite first asks for it, so a run starts only what it uses.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import pg from "pg";
import { startMySql8 } from "./mysql8.js";
import { startPgBouncer } from "./pgbouncer.js";
import { startMariaDb, startPostgres } from "./servers.js";
import { startTlsPostgres } from "./tls-postgres.js";

/** Braid logs on as a role that has one connection, may only read, and is cut off if it dawdles. */
async function addReader(url) {
  const role = `reader_${randomBytes(5).toString("hex")}`;
  const admin = new pg.Client(url);
  await admin.connect();
  await admin.query(`CREATE ROLE ${role} LOGIN CONNECTION LIMIT 1 IN ROLE pg_read_all_data;
    ALTER ROLE ${role} SET default_transaction_read_only = on;
    ALTER ROLE ${role} SET idle_in_transaction_session_timeout = '1s';
    ALTER ROLE ${role} SET statement_timeout = '20s'`);
  return { url, role, stop: () => admin.query(`DROP ROLE ${role}`).finally(() => admin.end()) };
}

const named = (variable) => process.env[variable] && { url: process.env[variable] };

const STARTERS = {
  postgres: () => named("BRAID_TEST_POSTGRES_URL") || startPostgres(),
  mariadb: () => named("BRAID_TEST_MYSQL_URL") || startMariaDb(),
  mysql8: () =>
    named("BRAID_TEST_MYSQL8_URL") || startMySql8({ "innodb-flush-log-at-trx-commit": 0, "sync-binlog": 0 }),
  pgbouncer: async (start) => startPgBouncer((await start("postgres")).url),
  "postgres-tls": () => startTlsPostgres(["hostssl all all 127.0.0.1/32 trust"]),
  "postgres-reader": async (start) => addReader((await start("postgres")).url),
};

/** Answers `sharedServer`, for this process and its children, on a loopback port. Returns what stops it all. */
export async function offerServers() {
  const asked = new Map();
  const running = [];
  const launch = async (name) => {
    const server = await STARTERS[name](start);
    running.unshift(server);
    return server;
  };
  const start = (name) => asked.get(name) ?? asked.set(name, launch(name)).get(name);
  const listener = createServer((request, response) =>
    start(request.url.slice(1)).then(
      ({ url, role }) => response.end(JSON.stringify({ url, role })),
      (error) => response.end(JSON.stringify({ error: error.message })),
    ),
  ).listen(0, "127.0.0.1");
  await once(listener.unref(), "listening");
  process.env.BRAID_TEST_SERVERS = `http://127.0.0.1:${listener.address().port}`;
  return async () => {
    listener.close().closeAllConnections();
    await Promise.allSettled(asked.values());
    for (const server of running) await server.stop?.();
  };
}
