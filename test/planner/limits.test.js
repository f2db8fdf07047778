import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { REPEATING_MACROS } from "../../packages/parser/src/duckdb/count-terms.ts";
import { createTable } from "../support/tables.js";
import { databases, failure, useWorld } from "../support/world.js";

const list = (count, item, separator) => Array.from({ length: count }, (_, index) => item(index)).join(separator);
const COPIES = /grows by more than the limit of 100000 terms/;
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

  test("600 branches of a union are pushed", async () => {
    const union = list(600, (i) => `SELECT a + ${i} AS a FROM {${system}}.t`, " UNION ALL ");
    const { rows, result } = await world.compare(`SELECT count(*), max(a) FROM (${union})`);
    expect([rows, result.stats.fragments[0].rows, result.notices]).toEqual([[["1200", "20599"]], 1, []]);
  });

  test.each([
    ["250 additions", (t) => `SELECT a${" + 1".repeat(250)} FROM ${t}`],
    ["150 nested subqueries", (t) => `${"SELECT a + 1 AS a FROM (".repeat(150)}FROM ${t}${")".repeat(150)}`],
    ["8 aliases that double", (t) => `SELECT a AS a0, ${list(8, (i) => `a${i} + a${i} AS a${i + 1}`, ", ")} FROM ${t}`],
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
  ["branches of a union", list(1002, () => "SELECT 1", " UNION ALL "), /deeper than the limit of 1000/],
  ["copies of aliases", `SELECT a AS a0, ${list(40, (i) => `a${i} + a${i} AS a${i + 1}`, ", ")} FROM {pg}.t`, COPIES],
  ["copies by NULLIF", `SELECT ${"nullif(".repeat(40)}a${", 1)".repeat(40)} FROM {pg}.t`, COPIES],
  ["copies by BETWEEN", `SELECT ${"(".repeat(40)}true${" BETWEEN false AND true)".repeat(40)}`, COPIES],
  ["copies by CASE", `SELECT ${"CASE ".repeat(40)}1${" WHEN 1 THEN 1 WHEN 2 THEN 2 END".repeat(40)}`, COPIES],
  [
    "datasets behind views",
    `CREATE VIEW wide AS ${list(40, () => "FROM {pg}.t", " UNION ALL ")}; ${list(26, () => "FROM main.wide", " UNION ALL ")}`,
    /datasets more than the limit of 1000 times. A view counts/,
  ],
  [
    "views",
    `CREATE VIEW v0 AS SELECT 1; ${list(40, (i) => `CREATE VIEW v${i + 1} AS FROM v${i} UNION ALL FROM v${i}`, "; ")}`,
    /views more than the limit of 2000/,
  ],
  ["levels of a plan", list(600, (i) => `SELECT a + ${i} FROM {pg}.t`, " EXCEPT "), /deeper than the limit of 1000/],
  [
    "views in a chain",
    `CREATE VIEW w0 AS SELECT 1; ${list(101, (i) => `CREATE VIEW w${i + 1} AS FROM w${i}`, "; ")}`,
    /deeper than the limit of 100\./,
  ],
  ["characters", `SELECT '${"x".repeat(4_000_001)}'`, /longer than the limit/],
  ["datasets", `FROM ${list(1001, () => "{pg}.t", ", ")}`, /more than the limit of 1000/],
])("too many %s are refused", async (_, sql, message) => {
  const error = await failure(world.run(sql));
  expect(error).toMatchObject({ code: "LIMIT_EXCEEDED", message: expect.stringMatching(message) });
  expect(error.message.length).toBeLessThan(500);
});

test("an alias that is also a column's name is not counted as a copy", async () => {
  const columns = list(40, (i) => `1 AS a${i}`, ", ");
  const sums = list(39, (i) => `a${i} + a${i} AS a${i + 1}`, ", ");
  expect(await world.rows(`SELECT a39 FROM (SELECT ${sums} FROM (SELECT ${columns}))`)).toEqual([["2"]]);
});

test("the count of copies knows each macro of DuckDB's that repeats an argument", async () => {
  const macros = await world.reference.text(`
    SELECT DISTINCT function_name, [len(regexp_extract_all(macro_definition, '\\b' || p || '\\b')) FOR p IN parameters] AS uses
    FROM duckdb_functions() WHERE function_type = 'macro' AND list_max(uses) > 1`);
  expect(new Map(macros.map(([name, uses]) => [name, JSON.parse(uses)]))).toEqual(REPEATING_MACROS);
});

test("a long chain of EXCEPT nests no deeper in Braid's SQL than in the user's", async () => {
  const chain = `SELECT a FROM {pg}.t EXCEPT ${list(350, (i) => `SELECT ${i}`, " EXCEPT ")}`;
  expect(await world.rows(chain, { options: { "gimel.jdbc.enableQueryPushdown": false } })).toEqual([["20000"]]);
});
