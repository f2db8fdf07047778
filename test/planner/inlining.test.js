// The chains are short enough to be harmless if a bound is lost, so the tests look at what the source makes of the SQL.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { createTable } from "../support/tables.js";
import { databases, everySystem, teradata, useWorld, WITH_TERADATA } from "../support/world.js";

const STEPS = 14;
const world = useWorld(
  { beforeAll, afterAll },
  (made) =>
    createTable(made, [...everySystem(), ...teradata()], "t", { k: "int", x: "double" }, [
      [1, "1e0"],
      [2, "2e0"],
      [100, "100e0"],
    ]),
  WITH_TERADATA,
);

function chain(from, step, steps = STEPS) {
  const ctes = Array.from({ length: steps }, (_, index) => `c${index + 1} AS (${step(`c${index}`)})`);
  return `WITH c0 AS (SELECT k, x, x AS y FROM ${from}), ${ctes.join(", ")}, last AS (FROM c${steps})`;
}

const doubling = (from) => `SELECT k, x + x AS x FROM ${from}`;
const readTwice = (from) => `SELECT k, a.x + b.x AS x FROM ${from} a JOIN ${from} b USING (k)`;
const CHAINS = [
  ["x + x", doubling],
  ["two columns that each read both", (from) => `SELECT x + y AS x, x - y AS y FROM ${from}`],
  ["a filter at each step", (from) => `${doubling(from)} WHERE x <> 77`],
  ["a union at each step", (from) => `SELECT x + x AS x FROM ${from} UNION ALL SELECT 1`],
  ["DISTINCT at each step", (from) => `SELECT DISTINCT x + x AS x FROM ${from}`],
  ["a divisor at each step", (from) => `SELECT 1000 / x AS x FROM ${from}`, ""],
];

/** The size of what the system plans for some SQL. */
const PLANNED_SIZE = {
  pg: async (sql) => (await world.pg.run(`EXPLAIN VERBOSE ${sql}`)).join().length,
  my: async (sql) => {
    await world.my.run(`EXPLAIN /*M! EXTENDED */ ${sql}`);
    return (await world.my.run("SHOW WARNINGS")).join().length;
  },
  lite: async (sql) =>
    (
      await world.lite.run(
        `EXPLAIN ${sql.replace(/braid_\w+\((?=[^)])/g, "coalesce(0, ").replace(/braid_\w+\(\)/g, "0")}`,
      )
    ).length,
};

describe.each(databases())("%s", (system) => {
  test.each(CHAINS)("a chain with %s is pushed whole, and not multiplied", async (_, step, where = "WHERE x > 1") => {
    const { result, difference } = await world.compare(
      `${chain(`{${system}}.t`, step)} SELECT max(x) FROM last ${where}`,
    );
    const [{ rows, sql }] = result.stats.fragments;
    expect([difference, rows, result.notices]).toEqual([undefined, 1, []]);
    expect(sql.length).toBeLessThan(50_000);
    expect(await PLANNED_SIZE[system](sql)).toBeLessThan(system === "lite" ? 2 ** STEPS : 12 * 2 ** STEPS);
  });

  test("a large expression that is only passed on is not fenced from its indexes", async () => {
    const arms = Array.from({ length: 200 }, (_, index) => `WHEN k = ${index} THEN ${index + 1}`).join(" ");
    const plan = await world.plan(`SELECT c + 1 FROM (SELECT CASE ${arms} END AS c FROM {${system}}.t)`);
    expect(plan).toMatch(/^Pushed whole/);
    expect(plan).not.toMatch(/OFFSET|LIMIT/);
  });

  test("a translation that repeats its operand is not nested without end", async () => {
    const { result, difference } = await world.compare(
      `SELECT ${"round(".repeat(12)}x / 3${")".repeat(12)} FROM {${system}}.t`,
    );
    expect([difference, result.stats.fragments[0].sql.length < 50_000]).toEqual([undefined, true]);
  });

  test("CTEs that are each read twice go whole only to a system that computes them once", async () => {
    const { result, difference } = await world.compare(
      `${chain(`{${system}}.t`, readTwice, 9)} SELECT max(x) FROM last`,
    );
    expect([difference, result.stats.fragments.map(({ rows }) => rows)]).toEqual([
      undefined,
      [system === "pg" ? 1 : 3],
    ]);
  });
});

test.each(teradata())("%s, which has no fence, is sent only the start of a chain", async (system) => {
  const { result, difference } = await world.compare(`${chain(`{${system}}.t`, doubling, 20)} SELECT max(x) FROM last`);
  expect([difference, result.stats.fragments.map(({ rows }) => rows)]).toEqual([undefined, [3]]);
});

test.each([
  ["a filter", "{files}.t", doubling, "SELECT max(x) FROM last WHERE x > 0"],
  ["a sum over a join", "{pg}.t JOIN (SELECT k FROM {lite}.t) USING (k)", doubling, "SELECT sum(x) / 1.03 FROM last"],
  [
    "a limit over a join",
    "{pg}.t LEFT JOIN (SELECT k FROM {lite}.t) USING (k)",
    doubling,
    "SELECT x FROM last ORDER BY x DESC LIMIT 1",
  ],
  ["join keys", "{pg}.t", doubling, "SELECT max(c.x) FROM last c JOIN {lite}.t o ON c.x = o.x * 2 ** 40"],
  ["a query that runs as typed", "{pg}.t", readTwice, "SELECT DISTINCT ON (x) x FROM last ORDER BY x DESC LIMIT 1"],
  ["one that reads no dataset", "(SELECT 1 AS k, 100e0 AS x)", readTwice, "SELECT x FROM last LIMIT 1"],
  ["a limit over CTEs that are read twice", "{files}.t", readTwice, "SELECT x FROM last ORDER BY x DESC LIMIT 1"],
])("%s is not multiplied by forty steps in Braid", async (_, from, step, query) => {
  const [[value]] = await world.rows(`${chain(from, step, 40)} ${query}`);
  expect(value / 2 ** 40).toBeCloseTo(100);
});
