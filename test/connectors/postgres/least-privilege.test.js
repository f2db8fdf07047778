// What a role can read in psql it can read through Braid, and a source that says stop is not asked for more.

import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { rowsOf } from "../../support/reference.js";
import { sharedServer } from "../../support/servers.js";
import { failure, PUSHDOWN_SETTINGS, useWorld } from "../../support/world.js";

const ROWS = 20_000;
const SPLIT = { numPartitions: 4 };
const KEYS_IN_A_TABLE = { "keyFilter.maxListSize": 1, "keyFilter.minRows": 1 };
const JOIN = "SELECT v FROM {pg}.t JOIN {lite}.few USING (id)";
const roles = [];

afterAll(async () => {
  const admin = new pg.Client((await sharedServer("pg")).url);
  await admin.connect();
  for (const role of roles) await admin.query(`DROP ROLE ${role}`);
  await admin.end();
});
const world = useWorld({ beforeAll, afterAll }, async (made) => {
  await made.pg.run(`CREATE TABLE t (id int PRIMARY KEY, v text, secret text);
    INSERT INTO t SELECT i, 'v' || i, repeat('s', 300) FROM generate_series(1, ${ROWS}) i;
    CREATE TABLE u AS SELECT id, id % 7 AS k FROM t; CREATE TABLE copied (id int, n double precision); ANALYZE;
    CREATE VIEW wide AS SELECT id, repeat(secret, 8) AS text FROM t;
    REVOKE TEMP ON DATABASE ${made.name} FROM PUBLIC`);
  await made.lite.run("CREATE TABLE few (id int); INSERT INTO few VALUES (3), (70), (900)");
});

/** Runs `work` as a new role, which `setup` calls `$role`. `Postgres.twin` is the same server under another name. */
async function asRole(setup, work) {
  const role = `${world.name}_${roles.length}`;
  roles.push(role);
  await world.pg.run(`CREATE ROLE ${role} LOGIN; ${setup.replaceAll("$role", role).replaceAll("$db", world.name)}`);
  const url = Object.assign(new URL(world.pg.url), { username: role }).href;
  return world.inSession(work, { "Postgres.test": { url }, "Postgres.twin": { url } });
}

async function read(run, sql, options) {
  const result = await run(sql, { options });
  const rows = await rowsOf(result);
  const { partitions, sql: sent } = result.stats.fragments.find(({ system }) => system === "Postgres.test");
  return { count: rows.length, distinct: new Set(rows.map(String)).size, partitions, sent, notices: result.notices };
}

const whole = (partitions, count = ROWS) => ({ count, distinct: count, partitions, notices: [] });

describe("a split falls away", () => {
  test.each([
    ["to the key, under column grants", "GRANT SELECT (id, v) ON t TO $role", {}, 4],
    ["when the key is not granted", "GRANT SELECT (v) ON t TO $role", {}, 1],
    ["when the hashed column is not granted", "GRANT SELECT (v) ON t TO $role", { partitionColumn: "secret" }, 1],
    [
      "in part, at a connection limit",
      "GRANT SELECT ON t TO $role; ALTER ROLE $role CONNECTION LIMIT 3",
      {},
      expect.toBeOneOf([1, 2]),
    ],
    ["with one connection", "GRANT SELECT ON t TO $role; ALTER ROLE $role CONNECTION LIMIT 1", {}, 1],
    [
      "with no snapshot to share",
      "GRANT SELECT ON t TO $role; REVOKE ALL ON FUNCTION pg_export_snapshot FROM PUBLIC",
      {},
      1,
    ],
  ])("%s", async (_, setup, options, partitions) => {
    await asRole(setup, async (run) =>
      expect(await read(run, "SELECT v FROM {pg}.t", { ...SPLIT, ...options })).toMatchObject(whole(partitions)),
    );
    await world.pg.run("GRANT ALL ON FUNCTION pg_export_snapshot TO PUBLIC");
  });

  test("but not under row security", () =>
    asRole(
      `CREATE TABLE guarded AS TABLE t; ALTER TABLE guarded ENABLE ROW LEVEL SECURITY; GRANT SELECT ON guarded TO $role;
        CREATE POLICY even ON guarded USING (id % 2 = 0)`,
      async (run) => expect(await read(run, "SELECT v FROM {pg}.guarded", SPLIT)).toMatchObject(whole(4, ROWS / 2)),
    ));

  test("and a column that is not granted is still refused", () =>
    asRole("GRANT SELECT (id) ON t TO $role", async (run) =>
      expect((await failure(read(run, "SELECT secret FROM {pg}.t", SPLIT))).message).toMatch(
        /permission denied for table t/,
      ),
    ));
});

test.each([
  ["no TEMP", ""],
  [
    "a session that may only read",
    "GRANT TEMP ON DATABASE $db TO $role; ALTER ROLE $role SET default_transaction_read_only = on",
  ],
])("a table of keys falls away with %s", (_, setup) =>
  asRole(`GRANT SELECT ON t TO $role; ${setup}`, async (run) =>
    expect(await read(run, JOIN, KEYS_IN_A_TABLE)).toMatchObject({ count: 3, sent: expect.stringMatching(/>= 3\b/) }),
  ),
);

test("grants on columns serve a count and a join, however little is pushed, and with the catalog locked down", () =>
  asRole("GRANT SELECT (id, v) ON t TO $role; REVOKE SELECT ON pg_stats, pg_database FROM PUBLIC", async (run) => {
    for (const options of Object.values(PUSHDOWN_SETTINGS)) {
      expect(await rowsOf(await run("SELECT count(*) FROM {pg}.t", { options }))).toEqual([[String(ROWS)]]);
      expect((await read(run, JOIN, options)).count).toBe(3);
    }
  }).finally(() => world.pg.run("GRANT SELECT ON pg_stats, pg_database TO PUBLIC")));

describe("a role with one connection", () => {
  const SOLO =
    "GRANT SELECT ON t, u, wide TO $role; GRANT INSERT ON copied TO $role; ALTER ROLE $role CONNECTION LIMIT 1";

  test("joins its tables, copies one to another, and runs native SQL", () =>
    asRole(SOLO, async (run, braid) => {
      const options = { "gimel.jdbc.enableQueryPushdown": false };
      expect((await read(run, "SELECT v, k FROM {pg}.t JOIN {pg}.u USING (id)", options)).count).toBe(ROWS);
      expect((await read(run, "SELECT v, k FROM {pg}.t JOIN UDC.Postgres.twin.public.u USING (id)")).count).toBe(ROWS);
      expect((await run("INSERT INTO {pg}.copied SELECT id, k FROM {pg}.u")).rowsAffected).toBe(ROWS);
      expect((await run("INSERT INTO {pg}.copied SELECT id, median(k) FROM {pg}.u GROUP BY id")).rowsAffected).toBe(
        ROWS,
      );
      expect(await rowsOf(await braid.execute("Postgres.test", "SELECT 1"))).toEqual([["1"]]);
      const counts = await Promise.all([1, 2, 3].map(() => read(run, "SELECT id FROM {pg}.u")));
      expect(counts.map(({ count }) => count)).toEqual([ROWS, ROWS, ROWS]);
    }));

  test("copies between two systems on one server", () =>
    asRole(SOLO, async (run) => {
      const sql = "INSERT INTO {pg}.copied FROM UDC.Postgres.twin.public.u";
      expect((await run(sql, { options: { fetchSize: 100 } })).rowsAffected).toBe(ROWS);
    }));

  test("is told, rather than left waiting, when an unread result holds it", () =>
    asRole(SOLO, async (run) => {
      const unread = await run("FROM {pg}.wide", { options: { fetchSize: 100 } });
      expect((await failure(run("FROM {pg}.u"))).message).toMatch(/too many connections.*not been read to its end/);
      expect(await unread.rows()).toHaveLength(ROWS);
    }));
});

describe("a slow reader outlasts", () => {
  async function slowly(result) {
    const ids = new Set();
    for await (const batch of result) {
      if (ids.size === 0) await sleep(2500);
      for (const id of batch.getChild("id")) ids.add(id);
    }
    return ids.size;
  }

  test("idle_in_transaction_session_timeout", () =>
    asRole(
      "GRANT SELECT ON t TO $role; ALTER ROLE $role SET idle_in_transaction_session_timeout = 1500",
      async (run) => {
        const result = await run("SELECT id FROM {pg}.t", { options: { ...SPLIT, fetchSize: 100 } });
        expect([await slowly(result), result.stats.fragments[0].partitions]).toEqual([ROWS, 4]);
      },
    ));

  test("statement_timeout", () =>
    asRole("GRANT SELECT ON wide TO $role; ALTER ROLE $role SET statement_timeout = 2400", async (run) =>
      expect(await slowly(await run("FROM {pg}.wide", { options: { fetchSize: 100 } }))).toBe(ROWS),
    ));
});

describe("only a failed computation leads to another read", () => {
  beforeAll(() =>
    world.pg.run(`CREATE SEQUENCE reads; CREATE TABLE fault (state text); INSERT INTO fault VALUES (NULL);
      CREATE FUNCTION fail() RETURNS boolean LANGUAGE plpgsql AS $$ BEGIN
        PERFORM nextval('reads'); RAISE 'stop' USING ERRCODE = (SELECT state FROM fault); END $$;
      CREATE VIEW failing AS SELECT * FROM u WHERE fail();
      CREATE FUNCTION fail_ddl() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM fail(); END $$`),
  );
  const arm = (state) => world.pg.run(`UPDATE fault SET state = '${state}'; SELECT setval('reads', 1)`);
  const reads = async () => Number((await world.pg.run("SELECT last_value - 1 FROM reads"))[0][0]);

  test.each([
    ["22012", 3],
    ...["53100", "53200", "53400", "54000", "55P03", "57014", "40001", "42P17", "XX000", "P0001"].map((state) => [
      state,
      1,
    ]),
  ])("%s is followed by %i reads in all", async (state, expected) => {
    await arm(state);
    expect((await failure(world.rows("SELECT sum(k) FROM {pg}.failing WHERE id > 5"))).message).toMatch(/stop/);
    expect(await reads()).toBe(expected);
  });

  test("a sample that is cancelled is not followed by the read", () =>
    asRole(
      `CREATE TABLE watched AS TABLE u; ANALYZE watched; ALTER TABLE watched ENABLE ROW LEVEL SECURITY;
        CREATE POLICY stop ON watched USING (fail()); GRANT ALL ON watched, fault, reads TO $role`,
      async (run) => {
        await arm("57014");
        const error = await failure(read(run, "SELECT watched.id FROM {pg}.watched JOIN {lite}.few ON k = few.id"));
        expect([error.message, await reads()]).toEqual([expect.stringMatching(/stop/), 1]);
      },
    ));

  test("a full disk under a table of keys does not start a read without them", async () => {
    await arm("53100");
    await world.pg.run("CREATE EVENT TRIGGER full_disk ON ddl_command_start EXECUTE FUNCTION fail_ddl()");
    const error = await failure(world.rows(JOIN, { options: KEYS_IN_A_TABLE })).finally(() =>
      world.pg.run("DROP EVENT TRIGGER full_disk"),
    );
    expect(error.message).toMatch(/stop/);
  });
});
