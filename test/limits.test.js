import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { createTable } from "./support/tables.js";
import { databases, failure, useWorld } from "./support/world.js";

const list = (count, item, separator) => Array.from({ length: count }, (_, index) => item(index)).join(separator);
const world = useWorld({ beforeAll, afterAll }, (made) =>
  createTable(made, databases(), "t", { a: "int", s: "text" }, [
    [1, "1"],
    [20_000, "x"],
  ]),
);

describe.each(databases())("%s", (system) => {
  test.each([
    ["10,000 numbers in a list", `a IN (${list(10_000, String, ", ")})`],
    ["10,000 strings in a list", `s IN (${list(10_000, (i) => `'${i}'`, ", ")})`],
    ["1,000 ORs", list(1000, (i) => `a = ${i}`, " OR ")],
    ["1,000 ORs of ANDs", list(1000, (i) => `(a + 1 = ${i} AND s <> 'x${i}')`, " OR ")],
  ])("%s are pushed", async (_, condition) => {
    const result = await world.run(`SELECT s FROM {${system}}.t WHERE ${condition}`);
    expect([await result.rows(), result.stats.fragments[0].rows, result.notices]).toEqual([[{ s: "1" }], 1, []]);
  });

  test.each([
    ["250 additions", (t) => `SELECT a${" + 1".repeat(250)} FROM ${t}`],
    ["150 nested subqueries", (t) => `${"SELECT a + 1 AS a FROM (".repeat(150)}FROM ${t}${")".repeat(150)}`],
    ["600 branches of a union", (t) => list(600, (i) => `SELECT a + ${i} FROM ${t}`, " UNION ALL ")],
    ["30 nested roundings", (t) => `SELECT ${"round(".repeat(30)}a / 3${")".repeat(30)} FROM ${t}`],
    [
      "70 joins",
      (t) => `SELECT t0.a FROM ${t} t0 ${list(70, (i) => `JOIN ${t} t${i + 1} ON t${i}.a = t${i + 1}.a`, " ")}`,
    ],
  ])("%s give DuckDB's answer", async (_, query) => {
    expect((await world.compare(query(`{${system}}.t`))).difference).toBeUndefined();
  });
});

test.each([
  ["brackets", `SELECT ${"(".repeat(100_000)}1${")".repeat(100_000)}`, /Brackets nest deeper than the limit of 200/],
  ["operators", `SELECT a${" + 1".repeat(50_000)} FROM {pg}.t`, /deeper than the limit of 1000/],
  ["negations", `SELECT ${"NOT ".repeat(50_000)}true`, /deeper than the limit of 1000/],
  ["set operations", list(5000, () => "SELECT 1", " EXCEPT "), /deeper than the limit of 1000/],
  ["characters", `SELECT '${"x".repeat(4_000_001)}'`, /longer than the limit/],
  ["datasets", `FROM ${list(1001, () => "{pg}.t", ", ")}`, /more than the limit of 1000/],
])("too many %s are refused", async (_, sql, message) => {
  const error = await failure(world.run(sql));
  expect(error).toMatchObject({ code: "LIMIT_EXCEEDED", message: expect.stringMatching(message) });
  expect(error.message.length).toBeLessThan(500);
});
