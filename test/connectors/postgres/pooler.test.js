// Through PgBouncer in transaction mode, with fewer server connections than partitions.
import { rmSync } from "node:fs";
import pg from "pg";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { makeCertificate, serverKey } from "../../support/certificates.js";
import { until } from "../../support/cli.js";
import { startPgBouncer } from "../../support/pgbouncer.js";
import { rowsOf } from "../../support/reference.js";
import { workspace } from "../../support/servers.js";
import { failure, useWorld } from "../../support/world.js";

const POOL_SIZE = 3;
const LEFT_BEHIND = `SELECT current_user, current_setting('app.tenant', true) <> '' IS TRUE,
  (SELECT string_agg(name || '=' || setting, ' ' ORDER BY name) FROM pg_settings WHERE source = 'session' AND name !~ '^application_name|^transaction_'),
  (SELECT count(*) FROM pg_prepared_statements), (SELECT count(*) FROM pg_class WHERE relnamespace = pg_my_temp_schema()),
  (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()), (SELECT count(*) FROM pg_listening_channels())`;

describe("behind a pooler", () => {
  const space = workspace("certificate");
  let pooler;
  let untouched;
  const world = useWorld({ beforeAll, afterAll }, async (made) => {
    await made.pg.run(`CREATE TABLE big AS SELECT i AS id, 'v' || i AS v FROM generate_series(1, 3000) i; ANALYZE big;
      CREATE TABLE moments AS SELECT TIMESTAMPTZ '2020-01-01 23:30:00+00' AS ts, 0.1::float8 + 0.2 AS f;
      CREATE TABLE target (id int PRIMARY KEY, ip inet, tenant text DEFAULT current_setting('app.tenant', true));
      CREATE VIEW tenant AS SELECT id, current_setting('app.tenant') AS name FROM big;
      CREATE VIEW sleepy AS SELECT 1 AS x FROM pg_sleep(600)`);
    await made.lite.run("CREATE TABLE few (id int); INSERT INTO few VALUES (3), (70), (900)");
    const certificate = makeCertificate(space, "pooler");
    pooler = await startPgBouncer(made.pg.url, {
      default_pool_size: POOL_SIZE,
      client_tls_sslmode: "allow",
      client_tls_cert_file: certificate.cert,
      client_tls_key_file: serverKey(space, certificate),
    });
    untouched = await onEach(LEFT_BEHIND);
  });
  afterAll(async () => {
    await pooler?.stop();
    rmSync(space.folder, { recursive: true });
  });
  afterEach(async () => expect(await onEach(LEFT_BEHIND)).toEqual(untouched));

  /** Runs SQL on every server connection of the pool, as another client would. */
  async function onEach(text) {
    const clients = Array.from({ length: POOL_SIZE }, () => new pg.Client(pooler.url));
    for (const client of clients) await client.connect().then(() => client.query("BEGIN"));
    const results = await Promise.all(clients.map((client) => client.query({ text, rowMode: "array" })));
    for (const client of clients) await client.query("COMMIT").then(() => client.end());
    return results.map(({ rows }) => rows);
  }
  const pooled = (work, options = {}, query = "") =>
    world.inSession(work, { "Postgres.test": { url: pooler.url + query, options } });
  const rows = async (pending) => rowsOf(await pending);
  const native = (braid, sql) => rows(braid.execute("Postgres.test", sql));

  test("one session after another reads, again and again", async () => {
    for (let session = 0; session < 2; session++)
      await pooled(async (run) => {
        for (const id of [1, 2, 3, 4])
          expect(await rows(run(`SELECT v FROM {pg}.big WHERE id = ${id}`))).toEqual([[`v${id}`]]);
      });
  });

  test.each([
    [POOL_SIZE, POOL_SIZE],
    [8, POOL_SIZE - 1],
  ])("a read in %i partitions takes %i", (numPartitions, taken) =>
    pooled(async (run) => {
      await rows(run("SELECT id FROM {pg}.big", { options: { numPartitions: POOL_SIZE, partitionColumn: "id" } }));
      const result = await run("SELECT id FROM {pg}.big", { options: { numPartitions, partitionColumn: "id" } });
      const ids = (await rowsOf(result)).flat();
      expect([ids.length, new Set(ids).size]).toEqual([3000, 3000]);
      expect(result.stats.fragments.map(({ partitions }) => partitions)).toEqual([taken]);
      expect(result.notices).toEqual([]);
    }),
  );

  test.each([1, 2])("join keys go in a table, for %i partitions", (numPartitions) =>
    pooled(async (run) => {
      const options = { "keyFilter.maxListSize": 1, "keyFilter.minRows": 1, numPartitions, partitionColumn: "id" };
      const result = await run("SELECT v FROM {pg}.big JOIN {lite}.few USING (id) ORDER BY id", { options });
      expect(await rowsOf(result)).toEqual([["v3"], ["v70"], ["v900"]]);
      expect(result.stats.fragments.find(({ system }) => system === "Postgres.test")).toMatchObject({
        rows: 3,
        sql: expect.stringContaining("braid_keys_"),
      });
    }),
  );

  test("writes are staged, and a failed one leaves nothing", () =>
    pooled(async (run) => {
      const options = { "gimel.jdbc.insertStrategy": "upsert" };
      await run("INSERT OVERWRITE {pg}.target (id, ip) SELECT id, '10.0.0.1' FROM {lite}.few");
      await run("INSERT INTO {pg}.target (id, ip) VALUES (3, '10.0.0.2'), (4, '10.0.0.2')", { options });
      await failure(run("INSERT INTO {pg}.target (id, ip) VALUES (5, '10.0.0.3'), (6, 'nonsense')", { options }));
      expect(await world.pg.run("SELECT id FROM target WHERE ip = '10.0.0.2' OR id > 4 ORDER BY id")).toEqual(
        ["3", "4", "70", "900"].map((id) => [id]),
      );
    }));

  test.each(["disable", "require"])("a timeout stops the query on the server, with sslmode=%s", (sslmode) =>
    pooled(
      async (run) => {
        expect((await failure(run("SELECT * FROM {pg}.sleepy", { options: { queryTimeout: 1 } }))).code).toBe(
          "TIMEOUT",
        );
        const sleepers = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
        await until(async () => (await world.pg.run(sleepers)).length === 0, "the query stops");
      },
      {},
      `?sslmode=${sslmode}`,
    ),
  );

  test.each([
    "SET app.tenant = 'acme'; SET work_mem = '9MB'",
    "SELECT set_config('app.tenant', 'acme', false), pg_advisory_lock_shared(7); CREATE TEMP TABLE mine (x int); PREPARE p AS SELECT 1",
    "BEGIN; SET app.tenant = 'acme'; COMMIT -- done",
  ])("sessionInitStatement holds in reads, writes and native SQL: %s", (sessionInitStatement) =>
    pooled(
      async (run, braid) => {
        for (const numPartitions of [1, 2]) {
          const names = await rows(run("FROM {pg}.tenant", { options: { numPartitions, partitionColumn: "id" } }));
          expect(names.filter(([, name]) => name === "acme")).toHaveLength(3000);
        }
        await run("INSERT OVERWRITE {pg}.target (id) FROM {lite}.few");
        expect(await world.pg.run("SELECT DISTINCT tenant FROM target")).toEqual([["acme"]]);
        expect(await native(braid, "SHOW app.tenant")).toEqual([["acme"]]);
      },
      { sessionInitStatement },
    ),
  );

  test("a role from sessionInitStatement binds Braid, and nobody after it", () =>
    pooled(async (run) => expect((await failure(run("FROM {pg}.big"))).message).toMatch(/permission denied/), {
      sessionInitStatement: "SET ROLE pg_monitor",
    }));

  test("a sessionInitStatement that forbids writes does", () =>
    pooled(
      async (run) =>
        expect((await failure(run("INSERT INTO {pg}.target (id) VALUES (77)"))).message).toMatch(/read-only/),
      { sessionInitStatement: "SET default_transaction_read_only = on" },
    ));

  test("settings in the URL hold", () =>
    pooled(
      async (_, braid) => expect(await native(braid, "SHOW lock_timeout")).toEqual([["7s"]]),
      {},
      "?lock_timeout=7000",
    ));

  test("native SQL does what it does on a direct connection", () =>
    pooled(async (run, braid) => {
      expect(await native(braid, "SET work_mem = '9MB'; LISTEN x; CREATE TEMP TABLE t AS SELECT 5; TABLE t")).toEqual([
        ["5"],
      ]);
      await native(braid, "CREATE TABLE made (x int)");
      await native(braid, "VACUUM made");
      await native(braid, "CREATE INDEX CONCURRENTLY ON made (x);");
      await native(braid, "DO $$ BEGIN INSERT INTO made VALUES (1); COMMIT; END $$");
      await native(braid, "BEGIN ISOLATION LEVEL SERIALIZABLE; INSERT INTO made VALUES (2); COMMIT");
      await native(braid, "BEGIN; INSERT INTO made VALUES (3)");
      expect((await failure(native(braid, "INSERT INTO made VALUES (4); VACUUM made"))).message).toMatch(
        /VACUUM cannot/,
      );
      const options = { "sql.dialect": "native" };
      await rows(run("SELECT set_config('work_mem', '9MB', false) FROM {pg}.made", { options }));
      expect(await rows(run("SELECT string_agg(x::text, '' ORDER BY x) FROM {pg}.made", { options }))).toEqual([
        ["12"],
      ]);
    }));

  test("what other clients left changes no answer, and stays as they left it", async () => {
    await onEach(`SET search_path = ''; SET extra_float_digits = -3; SET transform_null_equals = on;
      PREPARE braid_1 AS SELECT 1; PREPARE braid_describe AS SELECT 1`);
    const theirs = await onEach(LEFT_BEHIND);
    await pooled(async (run, braid) => {
      for (let round = 0; round < 3; round++)
        expect(await rows(run("SELECT hour(ts) FROM {pg}.moments"))).toEqual([["23"]]);
      expect(await native(braid, "SELECT f::text FROM moments")).toEqual([["0.30000000000000004"]]);
    });
    expect(await onEach(LEFT_BEHIND)).toEqual(theirs);
    await onEach("RESET ALL; DEALLOCATE ALL");
  });
});
