// Two writers of one table end as if one had run after the other, or one fails and leaves nothing.
import { connect } from "braidsql";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { scene, upsertBy } from "../support/targets.js";
import { databases, useWorld } from "../support/world.js";

const sessions = [];
afterAll(() => Promise.all(sessions.map((session) => session.close())));
const world = useWorld({ beforeAll, afterAll }, async ({ config }) => {
  sessions.push(await connect(config), await connect(config));
});

/** Each row takes a while to go in, so that the writers overlap. SQLite has one writer at a time anyway. */
const SLOW = {
  pg: `CREATE FUNCTION #slow() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.05); RETURN NULL; END';
    CREATE TRIGGER slow AFTER INSERT OR UPDATE ON #t FOR EACH ROW EXECUTE FUNCTION #slow()`,
  my: "CREATE TRIGGER #slow AFTER INSERT ON #t FOR EACH ROW SET @slept = SLEEP(0.05)",
  lite: "",
};

function together({ braidSql }, ...writes) {
  return Promise.allSettled(
    writes.map(([sql, options], index) => sessions[index].executeBatch(world.sql(braidSql(sql)), { options })),
  );
}

const errorsOf = (results) => results.flatMap(({ reason }) => reason ?? []);

describe.each(databases())("%s", (system) => {
  const table = (rows = "") => scene(world, system, `CREATE TABLE #t (id int, v int); ${rows} ${SLOW[system]}`);

  describe.each(system === "lite" ? ["NONE"] : ["READ_COMMITTED", "REPEATABLE_READ"])("at %s", (isolationLevel) => {
    test.each(["", "INSERT INTO #t VALUES (9, 9);"])("two overwrites leave one load: %s", async (old) => {
      const tables = await table(old);
      const write = (v) => [`INSERT OVERWRITE #t VALUES (1, ${v}), (2, ${v})`, { isolationLevel }];
      expect(errorsOf(await together(tables, write(1), write(2)))).toEqual([]);
      expect(["1 1,2 1", "1 2,2 2"]).toContain(String(await tables.rows("#t")));
    });

    test("two upserts with no index add a key once", async () => {
      const tables = await table();
      const write = (v) => [`INSERT INTO #t VALUES (1, ${v}), (2, ${v})`, { ...upsertBy("id"), isolationLevel }];
      expect(errorsOf(await together(tables, write(1), write(2)))).toEqual([]);
      expect(["1 1,2 1", "1 2,2 2"]).toContain(String(await tables.rows("#t")));
    });

    test("an append is kept whole by an overwrite, or lost whole", async () => {
      const tables = await table();
      const options = { isolationLevel, batchSize: 1 };
      await together(
        tables,
        ["INSERT INTO #t VALUES (1, 1), (2, 1)", options],
        ["INSERT OVERWRITE #t VALUES (3, 2)", options],
      );
      expect(["3 2", "1 1,2 1,3 2"]).toContain(String(await tables.rows("#t")));
    });

    test.each([
      ["INSERT OVERWRITE #t SELECT id, v + 1 FROM #t"],
      ["INSERT OVERWRITE #t SELECT id, v + n FROM #t, range(1, 2) r(n)"],
      ["INSERT INTO #t SELECT 1, max(v) + 1 FROM #t"],
      ["INSERT INTO #t SELECT 1, max(v + n) FROM #t, range(1, 2) r(n)"],
    ])("no update is lost by %s", async (sql) => {
      const tables = await table("INSERT INTO #t VALUES (1, 0);");
      const errors = errorsOf(await together(tables, [sql, { isolationLevel }], [sql, { isolationLevel }]));
      expect(errors.map(({ message }) => message).join()).toMatch(/^$|^[^\n]*another writer changed it/);
      expect((await tables.rows("#t")).at(-1)).toBe(`1 ${2 - errors.length}`);
    });
  });

  test.each(["INSERT OVERWRITE #t", "CREATE TABLE #t AS"])("when both make the table, by %s", async (head) => {
    const tables = await scene(world, system, "SELECT 1");
    const write = (v) => [`${head} SELECT ${v} AS v FROM range(2000)`];
    const results = await together(tables, write(1), write(2));
    for (const error of errorsOf(results)) expect(error.message).toMatch(/already exists/);
    const [found, ...others] = await tables.rows("(SELECT v, count(*) AS n FROM #t GROUP BY v) AS t");
    expect([results[found[0] - 1].status, found.slice(2), others]).toEqual(["fulfilled", "2000", []]);
  });

  test("a reader is not kept waiting by an overwrite", async () => {
    const { braidSql, rows } = await scene(world, system, "CREATE TABLE #t (id int); INSERT INTO #t VALUES (9)");
    const seen = [];
    async function* slowly() {
      for (let id = 0; id < 30_000; id++) {
        if (id % 10_000 === 9999) seen.push(...(await rows("#t")));
        yield { id };
      }
    }
    await world.braid.dataset.write(world.sql(braidSql("#t")), slowly(), { mode: "overwrite" });
    expect(seen).toEqual(["9", "9", "9"]);
  });
});
