// Writes by users with few rights, under timeouts, and through a pooler.

import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startPgBouncer } from "../support/pgbouncer.js";
import { mayUse } from "../support/projects.js";
import { scene, UPSERT, upsertBy } from "../support/targets.js";
import { failure, hasMySql, servers, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, ({ pg, name }) =>
  pg.run(`REVOKE TEMP ON DATABASE ${name} FROM PUBLIC`),
);
const made = [];
afterAll(async () => {
  for (const [system, user] of made)
    await world[system].run(
      system === "pg" ? `DROP OWNED BY ${user}; DROP ROLE ${user}` : `DROP USER ${user}@'127.0.0.1'`,
    );
});

/** A scene whose statements run as a new user with one connection, and no temporary tables. `@user` stands for it. */
async function restricted(system, setup, options = {}) {
  const user = `${world.name}_${made.length}`;
  made.push([system, user]);
  const [account, create] =
    system === "pg"
      ? [user, `CREATE ROLE ${user} LOGIN CONNECTION LIMIT 1`]
      : [`${user}@'127.0.0.1'`, `CREATE USER ${user}@'127.0.0.1' WITH MAX_USER_CONNECTIONS 1`];
  const tables = await scene(world, system, `${create}; ${setup.replaceAll("@user", account)}`);
  const systems = {
    [world[system].system]: { url: world[system].url.replace(/\/\/[^@]*@/, `//${user}@`), options },
  };
  const run = (sql, given) => world.inSession((each) => each(tables.braidSql(sql), { options: given }), systems);
  const refusal = async (sql, given) => (await failure(run(sql, given))).message;
  return { ...tables, systems, run, refusal };
}

const TABLE = "CREATE TABLE #t (id int PRIMARY KEY, v char(3), n numeric(5, 1)); INSERT INTO #t VALUES (1, 'old', 0);";
const FAMILY = `${TABLE} INSERT INTO #t VALUES (2, 'old', 0);
  CREATE TABLE #c (t int, FOREIGN KEY (t) REFERENCES #t (id) ON DELETE CASCADE); INSERT INTO #c VALUES (1);`;

describe.each(servers())("%s", (system) => {
  test.each(["INSERT", "INSERT (id, v, n)"])("an append needs only %s", async (right) => {
    const { run, rows } = await restricted(system, `${TABLE} GRANT ${right} ON #t TO @user`);
    await run("INSERT INTO #t VALUES (2, 'new', 1.5)");
    expect(await rows("#t")).toEqual(["1 old 0.0", "2 new 1.5"]);
  });

  test("an overwrite and TRUNCATE need only DELETE and INSERT", async () => {
    const { run, rows } = await restricted(system, `${TABLE} GRANT DELETE, INSERT ON #t TO @user`);
    await run("TRUNCATE #t; INSERT INTO #t VALUES (3, 'mid', 0); INSERT OVERWRITE #t VALUES (2, 'new', 1.5)");
    expect(await rows("#t")).toEqual(["2 new 1.5"]);
  });

  test.each(["SELECT, INSERT, UPDATE", "SELECT (id), INSERT (id, v), UPDATE (v)"])(
    "an upsert needs only %s",
    async (rights) => {
      const { run, refusal, native } = await restricted(system, `${TABLE} GRANT ${rights} ON #t TO @user`);
      expect((await run("INSERT INTO #t (id, v) SELECT i, 'n''w' FROM range(3000) r(i)", UPSERT)).rowsAffected).toBe(
        3000,
      );
      expect(await refusal("INSERT INTO #t (id, v) VALUES (1, 'a'), (1, 'b')", UPSERT)).toMatch(/more than one row/);
      expect(await native("SELECT count(*), count(n) FROM #t WHERE v = 'n''w'")).toEqual([["3000", "1"]]);
    },
  );

  test("without temporary tables, a table is written from itself, and a text key is exact", async () => {
    const { run, rows } = await restricted(system, `${TABLE} GRANT SELECT, INSERT, UPDATE, DELETE ON #t TO @user`);
    await run("INSERT OVERWRITE #t SELECT id + 1, v, n FROM #t; ");
    await run("INSERT INTO #t SELECT id, v, n + 1 FROM #t", UPSERT);
    await run("INSERT INTO #t VALUES (5, 'old', 2), (6, 'OLD', 3)", upsertBy("v"));
    expect(await rows("#t")).toEqual(["5 old 2.0", "6 OLD 3.0"]);
  });

  test("without temporary tables, an overwrite keeps children", async () => {
    const { run, refusal, rows } = await restricted(
      system,
      `${FAMILY} GRANT SELECT, INSERT, UPDATE, DELETE ON #t TO @user; GRANT SELECT ON #c TO @user`,
    );
    expect(await refusal("INSERT OVERWRITE #t VALUES (2, 'new', 1)")).toMatch(/foreign key/);
    await run("INSERT OVERWRITE #t VALUES (1, 'new', 1), (3, 'new', 1)");
    expect([await rows("#t"), await rows("#c")]).toEqual([["1 new 1.0", "3 new 1.0"], ["1"]]);
  });

  test("a child that the user cannot see keeps its rows", async () => {
    const { run, refusal, rows } = await restricted(system, `${FAMILY} GRANT ALL ON #t TO @user`);
    await run("INSERT OVERWRITE #t VALUES (1, 'new', 1), (2, 'new', 1), (3, 'new', 1)");
    expect(await refusal("INSERT OVERWRITE #t VALUES (2, 'bad', 1)")).toMatch(/foreign key/);
    expect([await rows("#t"), await rows("#c")]).toEqual([["1 new 1.0", "2 new 1.0", "3 new 1.0"], ["1"]]);
  });

  test("a view is written with no right on its table", async () => {
    const { run, rows } = await restricted(
      system,
      `${TABLE} CREATE VIEW #v AS SELECT id, v FROM #t; GRANT SELECT, INSERT, UPDATE, DELETE ON #v TO @user`,
    );
    await run("INSERT OVERWRITE #v VALUES (2, 'aaa'); INSERT INTO #v VALUES (3, 'bbb')");
    await run("INSERT INTO #v VALUES (3, 'ccc'), (4, 'ddd')", upsertBy("id"));
    expect(await rows("#v")).toEqual(["2 aaa", "3 ccc", "4 ddd"]);
  });

  test("a slow source outlasts the server's timeouts", async () => {
    const sessionInitStatement =
      system === "pg"
        ? "SET statement_timeout = 1000; SET idle_in_transaction_session_timeout = 1000"
        : "SET wait_timeout = 1";
    const { systems, braidSql, native } = await restricted(system, `${TABLE} GRANT INSERT ON #t TO @user`, {
      sessionInitStatement,
    });
    async function* slowly() {
      for (let id = 2; id <= 25_000; id++) {
        if (id === 24_000) await sleep(1600);
        yield { id };
      }
    }
    await world.inSession((_, session) => session.dataset.write(world.sql(braidSql("#t")), slowly()), systems);
    expect(await native("SELECT count(*) FROM #t")).toEqual([["25000"]]);
  });
});

describe("row security", () => {
  const secured = (policies) =>
    restricted(
      "pg",
      `CREATE TABLE #t (id int PRIMARY KEY, v text); INSERT INTO #t VALUES (1, 'mine'), (9, 'theirs');
      ALTER TABLE #t ENABLE ROW LEVEL SECURITY; GRANT ALL ON #t TO @user; CREATE POLICY i ON #t FOR INSERT WITH CHECK (true);
      ${policies.map((policy, index) => `CREATE POLICY p${index} ON #t ${policy}`).join(";")}`,
    );

  test.each([
    [[], /no DELETE policy/],
    [["FOR SELECT USING (true)"], /no DELETE policy/],
    [["FOR DELETE USING (id = 1)"], /no SELECT policy/],
    [["FOR SELECT USING (true)", "FOR DELETE USING (id = 1)"], /could not all be removed, because of row security/],
  ])("an overwrite under %j does not become an append", async (policies, message) => {
    const { refusal, rows } = await secured(policies);
    expect(await refusal("INSERT OVERWRITE #t VALUES (2, 'new')")).toMatch(message);
    expect(await rows("#t")).toEqual(["1 mine", "9 theirs"]);
  });

  test("an upsert fails if it may not update a row that it sees", async () => {
    const { refusal } = await secured(["FOR SELECT USING (true)"]);
    expect(await refusal("INSERT INTO #t VALUES (1, 'new')", UPSERT)).toMatch(/update 0 of the 1 rows/);
  });

  test("a tenant replaces its own rows, and is told so", async () => {
    const { run, rows } = await secured(["USING (id < 9)"]);
    expect((await run("INSERT OVERWRITE #t VALUES (2, 'new')", { truncate: true })).notices).toEqual([
      expect.stringMatching(/only the rows that this user can see/),
    ]);
    expect(await rows("#t")).toEqual(["2 new", "9 theirs"]);
  });
});

describe.runIf(hasMySql())("my", () => {
  test.each([
    ["a second unique key", "CREATE UNIQUE INDEX v ON #t (v)"],
    [
      "a trigger",
      "CREATE TABLE #log (id int); CREATE TRIGGER #gone AFTER DELETE ON #t FOR EACH ROW INSERT INTO #log VALUES (old.id)",
    ],
    ["nothing", "SELECT 1"],
  ])("a table with %s is not taken for one with a hidden child", async (_, setup) => {
    const { run, rows } = await restricted("my", `${TABLE} ${setup}; GRANT SELECT, INSERT, DELETE ON #t TO @user`);
    await run("INSERT OVERWRITE #t VALUES (2, 'new', 1)");
    expect(await rows("#t")).toEqual(["2 new 1.0"]);
  });

  test("a table is not made anew from under a child in a database that the user cannot see", async () => {
    const { refusal, rows, native } = await restricted(
      "my",
      `${TABLE} GRANT ALL ON @@db.* TO @user; CREATE SCHEMA @@db_far;
      CREATE TABLE @@db_far.c (t int, FOREIGN KEY (t) REFERENCES @@db.#t (id)); INSERT INTO @@db_far.c VALUES (1)`,
    );
    try {
      expect(await refusal("CREATE OR REPLACE TABLE #t AS SELECT 2 AS id")).toMatch(/foreign key/);
      await expect(native("DELETE FROM #t")).rejects.toThrow(/foreign key/);
      expect([await rows("#t"), await native("SHOW TABLES LIKE 'braid%'")]).toEqual([["1 old 0.0"], []]);
    } finally {
      await native("DROP SCHEMA @@db_far");
    }
  });

  test("a view whose definition is hidden is still found to be over MyISAM", async () => {
    const { refusal } = await restricted(
      "my",
      "CREATE TABLE #b (id int) ENGINE=MyISAM; CREATE VIEW #v AS SELECT * FROM #b; GRANT INSERT ON #v TO @user",
    );
    expect(await refusal("INSERT INTO #v VALUES (1)")).toMatch(/cannot be all or nothing/);
  });

  test("staging has a key, for servers that require one, and sql_safe_updates is no obstacle", async () => {
    const [[version]] = await world.my.run("SELECT VERSION()");
    const { braidSql, rows } = await scene(world, "my", TABLE);
    const sessionInitStatement = `SET sql_safe_updates = 1${/mariadb/i.test(version) ? "" : ", sql_require_primary_key = 1"}`;
    await world.inSession(
      async (run) => {
        await run(braidSql("INSERT OVERWRITE #t SELECT id + 1, v, n FROM #t"));
        await run(braidSql("INSERT INTO #t VALUES (3, 'old', 1)"), { options: upsertBy("v") });
      },
      { [world.my.system]: { url: world.my.url, options: { sessionInitStatement } } },
    );
    expect(await rows("#t")).toEqual(["3 old 1.0"]);
  });
});

test.runIf(mayUse("PgBouncer"))("through a pooler, a write leaves nothing on the server's session", async () => {
  const pooler = await startPgBouncer(world.pg.url);
  try {
    const { braidSql, rows, native } = await scene(world, "pg", FAMILY);
    await world.inSession(
      async (run) => {
        await run(braidSql("INSERT OVERWRITE #t SELECT id, 'new', n FROM #t"));
        await run(braidSql("INSERT INTO #t VALUES (2, 'b', 1), (3, 'c', 1)"), { options: UPSERT });
        await failure(run(braidSql("INSERT INTO #t VALUES (2, 'b', 1), (2, 'c', 1)"), { options: UPSERT }));
      },
      { [world.pg.system]: { url: pooler.url } },
    );
    expect((await rows("#t")).map((row) => row.replace(/ +/g, " "))).toEqual(["1 new 0.0", "2 b 1.0", "3 c 1.0"]);
    expect(await native("SELECT relname FROM pg_class WHERE relpersistence = 't'")).toEqual([]);
  } finally {
    await pooler.stop();
  }
});
