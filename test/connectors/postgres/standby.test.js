// A primary and a hot standby of it, behind one URL.

import { cpSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "braidsql";
import pg from "pg";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startPgBouncer } from "../../support/pgbouncer.js";
import { mayUse } from "../../support/projects.js";
import { rowsOf } from "../../support/reference.js";
import { freePort, postgresBinaries, runOrThrow, serve, startPostgres, workspace } from "../../support/servers.js";

const servers = {};

async function run(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  return client.query(sql).finally(() => client.end());
}

/** It starts from a copy of the idle primary's files. */
async function startStandby(primary) {
  const space = workspace("standby");
  const data = join(space.folder, "data");
  const [, { rows }] = await run(primary.url, "CHECKPOINT; SHOW data_directory");
  cpSync(rows[0].data_directory, data, { recursive: true });
  rmSync(join(data, "postmaster.pid"));
  writeFileSync(join(data, "standby.signal"), "");
  runOrThrow("chmod", ["700", data]);
  if (space.spawnOptions.uid) runOrThrow("chown", ["-R", String(space.spawnOptions.uid), data]);
  const port = await freePort();
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  const flags = ["-D", data, "-p", String(port), "-h", "127.0.0.1", "-k", "", "-N", "200", "-F"];
  const program = join(postgresBinaries(space), "postgres");
  return { url, ...(await serve(space, program, flags, "SIGQUIT", () => run(url, "SELECT 1"))) };
}

beforeAll(async () => {
  servers.primary = await startPostgres();
  await run(
    servers.primary.url,
    "CREATE TABLE t AS SELECT i AS id, repeat('x', 100) AS v FROM generate_series(1, 20000) i; CREATE TABLE few AS SELECT unnest(ARRAY[3, 70, 900]) AS id; ANALYZE",
  );
  servers.standby = await startStandby(servers.primary);
});
afterAll(() => Promise.all(Object.values(servers).map(({ stop }) => stop())));

async function inSession(order, query, work) {
  const hosts = order.map((name) => new URL(servers[name].url).host);
  const braid = await connect({
    systems: {
      "Postgres.x": { url: `postgres://postgres@${hosts}/postgres?${query}` },
      "Postgres.primary": { url: servers.primary.url },
    },
  });
  return work(braid).finally(() => braid.close());
}

test.each([
  ["any", ["standby", "primary"], "t"],
  ["read-write", ["standby", "primary"], "f"],
  ["primary", ["standby", "primary"], "f"],
  ["read-only", ["primary", "standby"], "t"],
  ["standby", ["primary", "standby"], "t"],
  ["prefer-standby", ["primary", "standby"], "t"],
])("target_session_attrs=%s among %s", (attributes, order, isStandby) =>
  inSession(order, `target_session_attrs=${attributes}`, async (braid) =>
    expect(await rowsOf(await braid.execute("Postgres.x", "SELECT pg_is_in_recovery()"))).toEqual([[isStandby]]),
  ),
);

test.each([
  [["standby"], ""],
  [["standby", "primary"], "load_balance_hosts=random"],
])("a read from %s is split", (order, query) =>
  inSession(order, query, async (braid) => {
    const result = await braid.executeBatch("SELECT id FROM UDC.Postgres.x.public.t", {
      options: { numPartitions: 4 },
    });
    expect([(await result.rows()).length, result.stats.fragments[0].partitions]).toEqual([20_000, 4]);
  }),
);

test.runIf(mayUse("PgBouncer"))("native SQL is cleaned up after on a standby behind a pooler", async () => {
  servers.pooler = await startPgBouncer(servers.standby.url);
  await inSession(["pooler"], "target_session_attrs=standby", async (braid) =>
    expect(await rowsOf(await braid.execute("Postgres.x", "SELECT count(*) FROM t"))).toEqual([["20000"]]),
  );
});

test("a standby gets join keys without a table", () =>
  inSession(["standby"], "", async (braid) => {
    const sql = "SELECT id FROM UDC.Postgres.x.public.t JOIN UDC.Postgres.primary.public.few USING (id) ORDER BY id";
    const result = await braid.executeBatch(sql, { options: { "keyFilter.maxListSize": 1, "keyFilter.minRows": 1 } });
    expect(await rowsOf(result)).toEqual([["3"], ["70"], ["900"]]);
    expect(result.stats.fragments.find(({ system }) => system === "Postgres.x").rows).toBe(898);
  }));
