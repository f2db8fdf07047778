// Whatever DuckDB accepts must run, whether or not the planner models it.
import { afterAll, beforeAll, expect, test } from "vitest";
import { createFuzzTables } from "../cross-system/fuzz/data.js";
import { seeded } from "../support/random.js";
import { comparableNames } from "../support/reference.js";
import { useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, (made) => createFuzzTables(made, ["pg", "lite"], seeded(3)));

test.each([
  "SELECT DISTINCT ON (k) k, id FROM {pg}.many ORDER BY k, id",
  "WITH RECURSIVE r(n) AS (SELECT min(id) FROM {pg}.few UNION ALL SELECT n + 1 FROM r WHERE n < (SELECT max(id) FROM {lite}.few)) SELECT * FROM r",
  "SELECT id, unnest([k, s]) FROM {pg}.few",
  "SELECT a.id, x FROM {pg}.few a, LATERAL (SELECT max(b.id) AS x FROM {lite}.many b WHERE b.k = a.k)",
  "SELECT list_transform([k, s], lambda k: k + id) FROM {pg}.few",
  "SELECT max(COLUMNS('^[kd]$')) FROM {pg}.many",
  "SELECT a.id, b.id FROM {pg}.few a ASOF LEFT JOIN {lite}.many b ON a.id >= b.id WHERE b.id IS NULL OR b.k > 0",
  "SELECT id, k FROM {pg}.few UNION ALL BY NAME SELECT k, t FROM {lite}.few",
  "PIVOT (SELECT few.b, k FROM {pg}.few) ON b USING count(k)",
  "PIVOT {pg}.many ON b IN (true, false) USING sum(s) GROUP BY k",
  "UNPIVOT (SELECT id, k, s FROM {pg}.few) ON k, s",
  "SELECT id FROM {pg}.many WHERE t COLLATE NOCASE = 'ab'",
  "SELECT few::VARCHAR FROM {pg}.few",
  "SELECT #2 FROM {pg}.few",
  "SELECT column_name, column_type FROM (DESCRIBE {pg}.few)",
  "SELECT id FROM {pg}.many ORDER BY id LIMIT 10%",
  "SELECT a.id FROM {pg}.many a WHERE (k, id) IN (SELECT k, id FROM {lite}.few)",
  "SELECT k, list(id ORDER BY t, id), string_agg(c, ',' ORDER BY id), arg_max(t, id), quantile_cont(s, 0.25) FROM {pg}.many GROUP BY k",
  "SELECT struct_pack(id, k).k, {'a': t}.a, [id, k][2], t[1], strftime(dt, '%Y'), to_json(k) FROM {pg}.few",
  "SELECT * EXCLUDE (t) REPLACE (k + 1 AS k) FROM {pg}.few NATURAL JOIN (SELECT id FROM {lite}.few)",
  "SELECT r.range, v.b FROM range(3) r JOIN (VALUES (1, 'x'), (2, NULL)) v(a, b) ON a = r.range JOIN {pg}.few ON few.id = v.a",
  "SELECT list(id) FROM (SELECT id FROM {pg}.many ORDER BY t DESC, id)",
  "SELECT id, row_number() OVER () FROM (SELECT id FROM {pg}.many ORDER BY id DESC)",
  "SELECT sum(s) AS s FROM {pg}.many GROUP BY k HAVING s > 0",
  "SELECT x = y FROM (SELECT x, x AS y FROM (SELECT random() AS x FROM {pg}.few))",
  "SELECT a.id, (SELECT sum(a.k) + count(*) FROM {lite}.few) FROM {pg}.few a GROUP BY a.id",
  "SELECT 'a'::ENUM('a', 'b')::VARCHAR, 9007199254740993 + id, -9007199254740993, 123456789012345678901234567890.5 FROM {pg}.few",
  "SELECT id FROM {pg}.few WHERE id = 1 OR id = 2 AND false",
  "TABLE {pg}.few",
])("%s", async (sql) => {
  const { difference, result, expected } = await world.compare(sql);
  expect(difference).toBeUndefined();
  expect(comparableNames(result.schema.names)).toEqual(comparableNames(expected.names));
});

test("the scans below an unmodelled construct are narrowed", async () => {
  const sql =
    "SELECT DISTINCT ON (a.k) a.k, b.t FROM {pg}.many a LEFT JOIN {lite}.many b ON a.id = b.id WHERE a.id < 5 AND b.s IS NULL ORDER BY a.k, a.id";
  const { difference, result } = await world.compare(sql);
  expect(difference).toBeUndefined();
  expect(result.stats.fragments.map(({ rows }) => rows)).toEqual([5, 48]);
  for (const fragment of result.stats.fragments) expect(fragment.sql).not.toMatch(/"(dt|ts|d|f)"/);
  expect(await world.plan(sql)).toContain("the planner does not model DISTINCT ON");
});

test("views are pushed through, can hold unmodelled queries, and follow their tables", async () => {
  await world.inSession(async (run) => {
    await run(
      `CREATE TEMP VIEW small(a, b) AS SELECT id, k FROM {pg}.many WHERE id < 10; CREATE VIEW doubled AS SELECT unnest([a, a]) AS a FROM small`,
    );
    const pushed = await run("SELECT count(*) AS n FROM small WHERE a > 6");
    expect([await pushed.rows(), pushed.stats.fragments[0].rows]).toEqual([[{ n: 3n }], 1]);
    expect(await (await run("SELECT count(*) AS n FROM doubled")).rows()).toEqual([{ n: 20n }]);
    expect(
      await (
        await run(
          "CREATE OR REPLACE VIEW small AS SELECT 1 AS a; WITH small AS (SELECT 5 AS a) SELECT sum(a) AS n FROM doubled",
        )
      ).rows(),
    ).toEqual([{ n: 2n }]);
    await expect(run("CREATE OR REPLACE VIEW small AS FROM doubled")).rejects.toThrow(/in terms of itself/);
    await expect(run("CREATE VIEW small AS SELECT 1")).rejects.toMatchObject({ code: "ALREADY_EXISTS" });
    await expect(run("DROP VIEW doubled; FROM doubled")).rejects.toMatchObject({ code: "UNKNOWN_DATASET" });
  });
});
