// What is sent to Teradata for a query, against the double.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { hasRealTeradata } from "../../doubles/teradata/double.js";
import { violations } from "../../doubles/teradata/restrictions.cjs";
import { failure, ONLY_TERADATA, useWorld } from "../../support/world.js";

test.each([
  "SELECT CASE WHEN a IN (SELECT b FROM u) THEN 1 END FROM t",
  "SELECT a FROM t WHERE CASE WHEN (NOT (EXISTS (SELECT b FROM u))) THEN 1 END = 1",
  "SELECT ROW_NUMBER() OVER (PARTITION BY a) FROM t",
])("the restrictions catch %s", (sql) => {
  expect(violations(sql)).toHaveLength(1);
});

describe.runIf(!hasRealTeradata())("the double", () => {
  const ROWS = `SELECT i::INTEGER AS id, i::DECIMAL(10,0) AS n, nullif(i % 4, 0)::INTEGER AS k,
    ['a', 'A', 'a ', NULL, '😀', 'ｚ'][i % 6 + 1] AS s, 'same' AS wide,
    TIMESTAMP '2024-03-25' + INTERVAL (i * 6) HOUR AS ts, DATE '2024-03-25' + i::INTEGER AS d FROM range(60) t(i)`;
  const world = useWorld(
    { beforeAll, afterAll },
    async (made) => {
      await made.td.run(`CREATE MULTISET TABLE t (id INTEGER, n NUMBER(10), k INTEGER, s VARCHAR(9) CHARACTER SET UNICODE,
        wide VARCHAR(8000) CHARACTER SET UNICODE, ts TIMESTAMP(6), d DATE) PRIMARY INDEX (id);
        CREATE MULTISET TABLE large (id INTEGER, k INTEGER, s VARCHAR(100)) PRIMARY INDEX (id)`);
      await made.run(`INSERT INTO {td}.t ${ROWS}; INSERT INTO {td}.large SELECT i, i, 'k' || i FROM range(25000) t(i)`);
      await made.reference.run(`CREATE TABLE td.t AS ${ROWS}`);
    },
    ONLY_TERADATA,
  );

  /** The one query that Teradata is sent, once its rows have been found to be DuckDB's. */
  async function pushed(sql, { ordered = false } = {}) {
    const { difference, result, rows } = await world.compare(sql, {}, { ordered });
    expect([difference, result.notices]).toEqual([undefined, []]);
    expect(result.stats.fragments.map((fragment) => fragment.rows)).toEqual([rows.length]);
    return result.stats.fragments[0].sql;
  }

  async function readsOf(table, work) {
    await world.td.log();
    await work();
    return (await world.td.log()).filter(({ sql }) => sql?.includes(`."${table}"`));
  }

  test.each([
    "SELECT id FROM {td}.t ORDER BY wide, id DESC LIMIT 5",
    "SELECT id FROM {td}.t ORDER BY wide || s, wide, id DESC",
    "SELECT id, row_number() OVER (PARTITION BY wide ORDER BY id DESC) FROM {td}.t ORDER BY id",
    "SELECT * FROM (SELECT id, wide FROM {td}.t ORDER BY wide, id DESC LIMIT 3 OFFSET 1) ORDER BY id",
    "SELECT id FROM {td}.t ORDER BY s, id",
    "SELECT min(s), max(s) FROM {td}.t WHERE s > 'b'",
    "SELECT count(*) FROM {td}.t WHERE s < 'ｙ'",
  ])("sorts by every key, and by code point: %s", async (sql) => {
    await pushed(sql, { ordered: true });
  });

  test("text that is really too long for a sort key is sorted by DuckDB", async () => {
    await world.run("CREATE TABLE {td}.long AS SELECT i, repeat('x', 3000) || (9 - i) AS s FROM range(3) t(i)");
    const result = await world.run("SELECT i FROM {td}.long ORDER BY s LIMIT 1");
    expect([await result.rows(), result.notices]).toEqual([[{ i: 2n }], [expect.stringMatching(/Less was pushed/)]]);
  });

  test.each(["length(s)", "substring(s || 'x', 2)", "right('x' || s, 2)", "s LIKE '_'"])(
    "%s counts a character beyond the basic plane as one",
    async (expression) => {
      expect((await world.compare(`SELECT id, ${expression} FROM {td}.t`)).difference).toBeUndefined();
      await pushed(`SELECT id, ${expression} FROM {td}.t WHERE id < 4`);
    },
  );

  test.each([
    "SELECT id, k IN (SELECT k + 1 FROM {td}.t), s NOT IN (SELECT s FROM {td}.t WHERE id < 2) FROM {td}.t",
    "SELECT id, CASE WHEN EXISTS (FROM {td}.t b WHERE b.k = a.id) THEN 'y' END FROM {td}.t a",
    "SELECT id FROM {td}.t WHERE coalesce(k > ANY (SELECT k FROM {td}.t WHERE id < 2), true)",
    "SELECT count(*) FILTER (id IN (SELECT k FROM {td}.t)) FROM {td}.t",
    "SELECT id FROM {td}.t WHERE s NOT IN (SELECT s FROM {td}.t WHERE id < 2)",
    "SELECT id FROM {td}.t a WHERE s IN (SELECT s FROM {td}.t b WHERE b.id = a.k)",
    "SELECT row_number() OVER () FROM {td}.t",
    "SELECT k, row_number() OVER (PARTITION BY k) FROM {td}.t",
  ])("is valid there: %s", async (sql) => {
    await pushed(sql);
  });

  test.each([
    ["SELECT id FROM {td}.t WHERE n = 5", /\(t1\."n" = 5/],
    ["SELECT id FROM {td}.t WHERE n IN (5, 6)", /\(t1\."n" IN \(5/],
    ["SELECT a.id FROM {td}.t a JOIN {td}.t b USING (n)", /\(t\d\."n" = t\d\."n"\)/],
    ["SELECT id FROM {td}.t WHERE n IN (SELECT n FROM {td}.t WHERE k = 1)", /\(t1\."n" IN \(\s+SELECT t2\."n"/],
    ["SELECT id FROM {td}.t WHERE s IN (SELECT s FROM {td}.t WHERE id = 0)", /, t1\."s"\) IN .*, t2\."s" AS/s],
    ["SELECT id FROM {td}.t WHERE s IS NOT DISTINCT FROM 'a'", /\(t1\."s" = 'a'\) AND/],
    ...["k", "s", "d", "ts"].map((key) => [
      `SELECT a.id, b.id FROM {td}.t a JOIN {td}.t b ON a.${key} IS NOT DISTINCT FROM b.${key}`,
      /^(?!.* OR ).* ON .*COALESCE.* = .*COALESCE/s,
    ]),
  ])("has a form for an index or a hash join: %s", async (sql, form) => {
    expect(await pushed(sql)).toMatch(form);
  });

  test("a table of text keys is compared with the bare column", async () => {
    await world.run("CREATE TABLE {files}.keys AS SELECT 'k' || i * 7 AS s FROM range(2500) t(i)");
    const result = await world.run("SELECT id FROM {td}.large JOIN {files}.keys USING (s)");
    expect(await result.rows()).toHaveLength(2500);
    expect(result.stats.fragments[0].sql).toMatch(/, t1\."s"\) IN .*braid_keys_/s);
  });

  test("a comparison with an instant is pushed, in any time zone", async () => {
    expect(await pushed("SELECT id FROM {td}.t WHERE ts >= now() - INTERVAL 7 DAY")).toMatch(/t1\."ts" >= TIMESTAMP/);
    await pushed("SELECT id FROM {td}.t WHERE TIMESTAMPTZ '2024-04-01 01:00:00+05' > d");
    const sql =
      "SELECT id FROM {td}.t WHERE ts BETWEEN '2024-03-31 00:00:00Z'::TIMESTAMPTZ AND '2024-03-31 12:00:00Z'::TIMESTAMPTZ";
    for (const [TimeZone, ids] of [
      ["Pacific/Kiritimati", [27, 28]],
      ["America/St_Johns", [24, 25]],
    ]) {
      const result = await world.run(sql, { options: { TimeZone } });
      expect((await result.rows()).map(({ id }) => id).sort()).toEqual(ids);
      expect(result.stats.fragments[0].rows).toBe(11);
    }
  });

  test.each([
    ["FROM {td}.large", {}, 2],
    ["FROM {td}.t", {}, 1],
    ["FROM {td}.large WHERE k = 5", {}, 1],
    ["FROM {td}.large WHERE id = 5", { numPartitions: 4 }, 1],
    ["FROM {td}.large WHERE k < 5", { numPartitions: 2 }, 2],
  ])("with no statistics, %s with %j is %i scans", async (sql, options, count) => {
    expect(await readsOf(/\.(\w+)/.exec(sql)[1], () => world.rows(sql, { options }))).toHaveLength(count);
  });

  test.each([2646, 3110, 3710, 3151, 3523, 9999])("error %i does not start a larger read", async (number) => {
    await world.td.fail('FROM \\S+\\."t"', number);
    const reads = await readsOf("t", async () =>
      expect((await failure(world.rows("SELECT k * 2 FROM {td}.t WHERE id = 5"))).message).toContain(`error ${number}`),
    );
    expect(reads).toHaveLength(1);
  });

  test("nor does running out of spool for a table of keys, or while a query is described", async () => {
    await world.td.fail("^INSERT INTO braid_keys", 2646);
    const join = "SELECT id FROM {td}.large JOIN (SELECT 'k' || i * 7 AS s FROM range(2500) t(i)) USING (s)";
    expect(await readsOf("large", () => failure(world.rows(join)))).toEqual([]);
    await world.td.fail("WHERE 1 = 0", 2646);
    const typed = () => failure(world.rows("SEL id FROM {td}.t", { options: { "sql.dialect": "native" } }));
    expect(await readsOf("t", typed)).toHaveLength(1);
  });

  test("an overflow does", async () => {
    await world.td.fail('FROM \\S+\\."t"', 2616);
    expect(await world.rows("SELECT k * 2 FROM {td}.t WHERE id = 5")).toEqual([["2"]]);
  });
});
