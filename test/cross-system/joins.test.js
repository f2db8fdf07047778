// Each rule is shown by what the sources send, and checked against DuckDB's rows.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startRelay } from "../support/relay.js";
import { createTable } from "../support/tables.js";
import { databases, everySystem, useWorld } from "../support/world.js";

const FACTS = 40_000;
const range = (count, row) => Array.from({ length: count }, (_, id) => row(id));

const world = useWorld({ beforeAll, afterAll }, async (made) => {
  const facts = range(FACTS, (id) => [id, id % 100, (id * 7919) % 5000, `${id % 97}.25`, `code ${id % 1000}`]);
  await createTable(
    made,
    everySystem(),
    "sale",
    { id: "int", shop: "int", item: "int", amount: "decimal", code: "text" },
    facts,
    { indexed: ["id", "code"] },
  );
  await createTable(
    made,
    everySystem(),
    "shop",
    { id: "int", region: "int", name: "text" },
    range(100, (id) => [id, id % 10, `code ${id}`]),
  );
  await createTable(
    made,
    everySystem(),
    "item",
    { id: "int", kind: "int" },
    range(5000, (id) => [id, id % 50]),
  );
  await createTable(
    made,
    everySystem(),
    "region",
    { id: "int", name: "text" },
    range(10, (id) => [id, `region ${id}`]),
  );
  await made.pg.run("ANALYZE");
});

async function sent(sql, options) {
  const { difference, result, rows } = await world.compare(sql, options, { ordered: /ORDER BY [^()]*$/.test(sql) });
  expect(difference).toBeUndefined();
  expect(rows.length).toBeGreaterThan(0);
  expect(result.notices).toEqual([]);
  const { fragments } = result.stats;
  return { fragments, of: (table) => fragments.filter((each) => new RegExp(`["\`]${table}["\`] AS t`).test(each.sql)) };
}

describe.each(databases())("with the large table in %s", (big) => {
  const small = big === "lite" ? "pg" : "lite";
  const place = (sql) => sql.replaceAll("{big}", `{${big}}`).replaceAll("{small}", `{${small}}`);
  const noKeys = { "keyFilter.minRows": 1_000_000 };
  const saleRows = async (sql, options) => (await sent(place(sql), options)).of("sale").map(({ rows }) => rows);

  test("a filter crosses a join's equality", async () => {
    expect(
      await saleRows("SELECT s.id FROM {big}.sale s JOIN {small}.shop p ON s.shop = p.id WHERE p.id = 7", noKeys),
    ).toEqual([400]);
  });

  test("an OR across tables filters each of them", async () => {
    const sql =
      "SELECT s.id FROM {big}.sale s, {small}.shop p WHERE (s.shop = p.id AND s.id < 10 AND p.region = 1) OR (s.shop = p.id AND s.id > 39989 AND p.region = 2)";
    expect(await saleRows(sql, noKeys)).toEqual([20]);
  });

  test("the exact part of a condition is pushed, and the rest is checked locally", async () => {
    const sql =
      "SELECT id FROM {big}.sale WHERE (id < 10 AND reverse(code) LIKE '1%') OR (id > 39989 AND regexp_matches(code, '9$'))";
    expect(await saleRows(sql)).toEqual([20]);
    expect(await world.plan(place(sql))).toMatch(/Filter: .*\[local: \w+ has no exact reverse/);
  });

  test("one system's tables are joined there, wherever they stand in FROM", async () => {
    const { fragments } = await sent(
      place(
        "SELECT s.id, r.name FROM {big}.sale s JOIN {small}.shop p ON s.shop = p.id LEFT JOIN {small}.region r ON r.id = p.region JOIN {big}.item i ON i.id = s.item WHERE i.kind = 3",
      ),
      noKeys,
    );
    expect(fragments.map(({ rows }) => rows).sort()).toEqual([100, 800]);
  });

  test("a join that multiplies rows is not pushed", async () => {
    const { fragments } = await sent(
      place(
        "SELECT median(a.id + b.id + r.id) FROM {big}.item a JOIN {big}.item b ON a.kind = b.kind JOIN {small}.region r ON r.id = a.id % 10",
      ),
    );
    expect(fragments.map(({ rows }) => rows).sort()).toEqual([10, 5000]);
  });

  test("aggregates go below a join", async () => {
    const sql =
      "SELECT p.region, count(*), sum(s.amount), avg(s.amount), max(s.code), sum(p.id), count(DISTINCT p.name) FROM {big}.sale s JOIN {small}.shop p ON s.shop = p.id GROUP BY ALL";
    expect(await saleRows(sql)).toEqual([100]);
  });

  test("aggregates go below an outer join, a union and a rollup", async () => {
    expect(
      await saleRows(
        "SELECT i.id, count(s.id), count(*) FROM {small}.item i LEFT JOIN {big}.sale s ON s.shop = i.id GROUP BY ALL",
      ),
    ).toEqual([100]);
    expect(
      await saleRows(
        "SELECT shop, avg(amount) FROM (SELECT shop, amount FROM {big}.sale UNION ALL SELECT shop, amount FROM {small}.sale) GROUP BY shop",
      ),
    ).toEqual([100, 100]);
    expect((await saleRows("SELECT shop, sum(amount) FROM {big}.sale GROUP BY ROLLUP (shop)"))[0]).toBeLessThanOrEqual(
      101,
    );
  });

  test("a top-N goes into a union and an outer join", async () => {
    expect(
      await saleRows(
        "SELECT id, code FROM {big}.sale UNION ALL SELECT id, code FROM {small}.sale ORDER BY code DESC, id LIMIT 3 OFFSET 2",
      ),
    ).toEqual([5, 5]);
    expect(
      await saleRows(
        "SELECT s.id, p.name FROM {big}.sale s LEFT JOIN {small}.shop p ON s.shop = p.id ORDER BY s.id DESC LIMIT 4",
      ),
    ).toEqual([4]);
  });

  test("a CTE or a table that is read twice is fetched once", async () => {
    const cte =
      "WITH t AS (SELECT shop, sum(amount) AS total FROM {big}.sale GROUP BY shop) SELECT a.total, b.total FROM t a JOIN {small}.shop p ON a.shop = p.id JOIN t b ON b.shop = p.region";
    expect(await saleRows(cte)).toEqual([100]);
    expect(
      await saleRows(
        "SELECT median(id) FROM {big}.sale WHERE shop < 50 UNION ALL SELECT median(item) FROM {big}.sale WHERE shop < 60",
      ),
    ).toEqual([24_000]);
  });

  test.each([
    ["a join", "SELECT s.* FROM {big}.sale s JOIN {small}.shop p ON s.shop = p.id WHERE p.name = 'code 7'", 400],
    ["a join on text", "SELECT s.* FROM {big}.sale s JOIN {small}.shop p ON s.code = p.name WHERE p.region = 1", 400],
    [
      "a join to a file",
      "SELECT s.* FROM {big}.sale s JOIN {files}.shop p ON s.shop = p.id WHERE p.name = 'code 7'",
      400,
    ],
    ["an outer join", "SELECT s.id, p.id FROM {small}.region p LEFT JOIN {big}.sale s ON s.id = p.id * 3", 10],
    ["IN", "SELECT * FROM {big}.sale WHERE item IN (SELECT id FROM {small}.item WHERE kind = 1)", 800],
    [
      "EXISTS",
      "SELECT * FROM {big}.sale s WHERE EXISTS (SELECT 1 FROM {small}.shop p WHERE p.id = s.shop AND p.name = 'code 7')",
      400,
    ],
    [
      "NOT EXISTS",
      "SELECT * FROM {small}.shop p WHERE NOT EXISTS (SELECT 1 FROM {big}.sale s WHERE s.id = p.id AND s.shop > 9)",
      90,
    ],
    [
      "a correlated aggregate",
      "SELECT p.id, (SELECT max(amount) FROM {big}.sale s WHERE s.item = p.id) FROM {small}.region p",
      10,
    ],
    [
      "a chain of joins",
      "SELECT s.id FROM {big}.sale s JOIN {small}.item i ON s.item = i.id JOIN {files}.region r ON i.kind = r.id WHERE r.name = 'region 2'",
      800,
    ],
  ])("keys are sent for %s", async (_, sql, expected) => {
    expect(await saleRows(sql)).toEqual([expected]);
  });

  test("keys reach an aggregate that is joined on their column", async () => {
    const [fragment] = (
      await sent(
        place(`SELECT sum(s.amount) FROM {big}.sale s JOIN {small}.item i ON s.item = i.id
          WHERE i.kind = 1 AND s.id > (SELECT min(id) FROM {big}.sale WHERE item = i.id)`),
      )
    ).of("sale");
    expect(fragment.sql.match(/\b4951\b/g)).toHaveLength(2);
  });

  test("keys from a subquery reach the tables that its own is joined to", async () => {
    const fragments = (
      await sent(
        place(`SELECT s.id FROM {small}.item i JOIN {big}.sale s ON s.item = i.id
          WHERE i.id IN (SELECT id FROM {big}.region WHERE name < 'region 2')`),
      )
    ).of("sale");
    expect(fragments.map(({ rows }) => rows)).toEqual([16]);
  });

  test("many keys go in a temporary table, or else as a range", async () => {
    const sql = place("SELECT s.* FROM {big}.sale s JOIN {small}.item i ON s.id = i.id WHERE i.kind = 1");
    const [inTable] = (await sent(sql, { "keyFilter.maxListSize": 10 })).of("sale");
    expect(inTable).toMatchObject({ rows: 100, sql: expect.stringContaining("braid_keys_") });
    const [inRange] = (await sent(sql, { "keyFilter.maxListSize": 10, "keyFilter.tempTables": false })).of("sale");
    expect(inRange).toMatchObject({ rows: 4951, sql: expect.not.stringContaining("braid_keys_") });
  });

  test("a join to a small table moves less than 2% of the large one's bytes", async () => {
    const relay = big === "lite" ? undefined : await startRelay(world[big].url);
    const bytes = (sql) =>
      world.inSession(
        async (run) => {
          const before = relay?.bytes;
          const result = await run(place(sql));
          await result.toArrow();
          return relay
            ? relay.bytes - before
            : result.stats.fragments.find(({ system }) => system === world.lite.system).bytes;
        },
        relay && { [world[big].system]: { url: relay.url } },
      );
    const whole = await bytes("SELECT * FROM {big}.sale");
    expect(
      await bytes("SELECT s.* FROM {big}.sale s JOIN {small}.shop p ON s.shop = p.id WHERE p.name = 'code 7'"),
    ).toBeLessThan(whole * 0.02);
    expect(
      await bytes("SELECT p.name, sum(amount) FROM {big}.sale s JOIN {small}.shop p ON s.shop = p.id GROUP BY ALL"),
    ).toBeLessThan(whole * 0.02);
    await relay?.close();
  });

  test("exact comparisons leave the source its indexes", async () => {
    const [{ sql }] = (await sent(place("SELECT id FROM {big}.sale WHERE code = 'code 7'"))).fragments;
    const plan = JSON.stringify(
      await world[big].run(
        big === "lite" ? `EXPLAIN QUERY PLAN ${sql.replaceAll("braid_give_up()", "0")}` : `EXPLAIN ${sql}`,
      ),
    );
    expect(plan).toMatch(big === "my" ? /"ref","sale_code","sale_code"/ : /index.* sale_code/i);
  });
});

test("a user who may not make temporary tables gets a range", async () => {
  const user = `reader_${world.name}`;
  await world.pg.run(
    `CREATE USER ${user}; GRANT SELECT ON sale TO ${user}; REVOKE TEMP ON DATABASE ${world.name} FROM PUBLIC`,
  );
  const url = Object.assign(new URL(world.pg.url), { username: user }).href;
  await world.inSession(
    async (run) => {
      const result = await run("SELECT s.id FROM {pg}.sale s JOIN {lite}.item i ON s.id = i.id WHERE i.kind = 1", {
        options: { "keyFilter.maxListSize": 10 },
      });
      expect(await result.rows()).toHaveLength(100);
      expect(result.stats.fragments.map(({ rows }) => rows)).toEqual([4951, 100]);
    },
    { [world.pg.system]: { url } },
  );
});

test.each(databases())("a session sees a table of %s change between statements", async (system) => {
  const read = async () => (await world.run(`FROM {${system}}.changing`)).rows();
  await world[system].run("CREATE TABLE changing (a varchar(9)); INSERT INTO changing VALUES ('1')");
  expect([await read(), await read()]).toEqual([[{ a: "1" }], [{ a: "1" }]]);
  await world[system].run("ALTER TABLE changing RENAME COLUMN a TO b");
  expect(await read()).toEqual([{ b: "1" }]);
  await world[system].run("DROP TABLE changing; CREATE TABLE changing (b bigint); INSERT INTO changing VALUES (2)");
  expect(await read()).toEqual([{ b: 2n }]);
  await world[system].run("DROP TABLE changing");
  await expect(read()).rejects.toThrow("Unknown dataset");
});

test("independent fragments run at once", async () => {
  // Each view waits for the other to have started, so one after the other would never end.
  await world.pg.run(`CREATE SEQUENCE arrivals; CREATE FUNCTION meet() RETURNS int LANGUAGE plpgsql AS $$ BEGIN PERFORM nextval('arrivals');
    WHILE (SELECT last_value FROM arrivals) < 2 LOOP PERFORM pg_sleep(0.01); END LOOP; RETURN 1; END $$;
    CREATE VIEW first AS SELECT meet() AS x; CREATE VIEW second AS SELECT meet() AS x`);
  expect(
    await world.rows("SELECT median(x) FROM {pg}.first UNION ALL SELECT median(x) FROM {pg}.second", {
      options: { queryTimeout: 30 },
    }),
  ).toEqual([[1], [1]]);
});

test("EXPLAIN shows the tree, the SQL and the reasons; EXPLAIN ANALYZE adds what was sent", async () => {
  const sql =
    "SELECT s.id FROM {pg}.sale s JOIN {lite}.shop p ON s.shop = p.id JOIN {files}.region r ON r.id = p.region WHERE p.name = 'code 7'";
  const plan = await world.plan(sql);
  expect(plan).toMatch(/Join \(inner\): \(\w+ = \w+\) {2}\[local: it reads .*SQLite\.test/);
  expect(plan).toMatch(
    /Fragment \d on Postgres\.test:\n {2}SELECT t1\."id", t1\."shop"\n {2}FROM "public"\."sale" AS t1\n.*\n {2}-- Can take join keys: shop/,
  );
  const analyzed = await world.plan(`ANALYZE ${sql}`);
  expect(analyzed).toMatch(
    /WHERE \(t1\."shop" IN \(7\)\)\n {2}-- Sent: 400 rows, [\d,]+ bytes, 1 partition, \d+ ms\n {2}-- Join keys: 1 for shop, as a list/,
  );
  expect(analyzed).toMatch(/region on Hive\.test:\n {2}-- Sent: 10 rows\n\nReturned 400 rows/);
});
