import { afterAll, beforeAll, expect, test } from "vitest";
import { rowsOf } from "../support/reference.js";
import { createTable } from "../support/tables.js";
import { failure, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, async (made) => {
  await createTable(made, ["pg"], "t", { v: "int" }, [[1], [1], [2]]);
  await made.run("CREATE VIEW mine AS FROM {pg}.t; CREATE VIEW other AS FROM memory.main.mine WHERE v > 1");
});

test.each([
  ...["main.mine", "temp.mine", "temp.main.mine", "memory.mine", "memory.main.mine", '"Memory"."MAIN"."Mine"'],
  ...["query_table('mine')", "query_table('main.mine')", "query_table('memory.main.mine')"],
])("%s is the view, and is pushed like it", async (name) => {
  const result = await world.run(`SELECT sum(v) FROM ${name}`);
  expect([await rowsOf(result), result.stats.fragments.map(({ rows }) => rows)]).toEqual([[["4"]], [1]]);
});

test.each([
  ["SELECT sum(v) FROM query_table(['mine', 'other'])", "6"],
  ["SELECT sum(v) FROM query_table('mi' || 'ne')", "4"],
  ["SELECT sum(v) FROM query('FROM main.mine WHERE v = 1')", "2"],
  ["SELECT count(*) FROM mine a, main.mine b WHERE a.v = b.v", "5"],
  ["SELECT sum(main.mine.v) FROM main.mine", "4"],
  ["SELECT sum(memory.main.mine.v) FROM memory.main.mine", "4"],
  ["SELECT sum(memory.mine) FROM (SELECT v AS mine FROM mine) memory", "4"],
  ["WITH mine AS (FROM main.mine WHERE v > 1) SELECT v FROM mine", "2"],
  ["WITH mine AS (SELECT 9 AS v) SELECT v FROM query_table('mine')", "9"],
  ["WITH a AS (FROM mine), mine AS (SELECT 9 AS v) SELECT sum(v) FROM a", "4"],
  ["SELECT DISTINCT ON (v) v FROM memory.other", "2"],
  ["PIVOT main.mine ON v USING count(*)", "2,1"],
])("%s", async (sql, rows) => {
  expect((await world.rows(sql)).join(" ")).toBe(rows);
});

test("a view that a CTE hides is not read", async () => {
  const result = await world.run("SELECT DISTINCT ON (v) v FROM (WITH mine AS (SELECT 9 AS v) FROM mine)");
  expect([await rowsOf(result), result.stats.fragments]).toEqual([[["9"]], []]);
});

test.each(["main.mine", "query_table('other')", "(WITH mine AS (SELECT 1) FROM temp.mine)"])(
  "a view cannot come to read itself as %s",
  async (name) => {
    const error = await failure(world.run(`CREATE OR REPLACE VIEW mine AS FROM ${name}`));
    expect(error.message).toMatch(/View mine would be defined in terms of itself/);
  },
);
