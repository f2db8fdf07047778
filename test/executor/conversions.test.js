// Conversions are the same for every target. Parquet has the most types to convert to.
import { afterAll, beforeAll, expect, test } from "vitest";
import { failure, NO_SERVERS, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, undefined, NO_SERVERS);
let tables = 0;

async function tableOf(type) {
  const table = `{files}.t${++tables}`;
  await world.run(`CREATE TABLE ${table} AS SELECT NULL::${type} AS amount LIMIT 0`);
  return table;
}

test.each([
  [
    "STRUCT(a INTEGER, b DATE)",
    {
      "{B: '2020-01-02', a: 1.0}": "{'a': 1, 'b': 2020-01-02}",
      "'{a: 2}'": "{'a': 2, 'b': NULL}",
      "'{\"a\": 3}'::JSON": "{'a': 3, 'b': NULL}",
      "NULL::STRUCT(a VARCHAR)": null,
    },
    [
      "{a: '1.5'}",
      "{a: 1, c: 2}",
      "'{a: 1.5}'",
      '\'{"a": 1, "c": 2}\'::JSON',
      '\'{"a": 1, "a": 2}\'::JSON',
      "{b: '2020-01-02 10:00'}",
      "1",
    ],
  ],
  [
    "MAP(INTEGER, TIME)",
    { "MAP {'1': '10:00'}": "{1='10:00:00'}" },
    ["MAP {'1': NULL, '01': NULL}", "MAP {1.5: NULL}", "MAP {1: '10:00:00+02'}"],
  ],
  [
    "DECIMAL(4,1)[][]",
    { "[['1.50', NULL], NULL]": "[[1.5, NULL], NULL]", "'[[1e1]]'": "[[10.0]]" },
    ["[['1e-2']]", "'[[1.25]]'::JSON", "'[[1.00000000000000000001]]'::JSON"],
  ],
  [
    "TIMESTAMP_NS",
    { "'2020-01-01 00:00:00.123456789'": "2020-01-01 00:00:00.123456789" },
    ["'2020-01-01 00:00:00.1234567891'"],
  ],
  ["FLOAT[]", { "[0.1::DOUBLE]": "[0.1]" }, ["[1 / 3]", "[16777217]", "['1e39']"]],
  [
    "INTERVAL",
    { "'0.000001 days'": "00:00:00.0864", "'2 days ago'": "-2 days" },
    ["'1.5 microseconds'", "'1 day 01:00:00 ago'", "5"],
  ],
])("%s takes what it can hold, and refuses the rest", async (type, stores, refuses) => {
  const table = await tableOf(type);
  for (const value of refuses) {
    const { message } = await failure(world.run(`INSERT INTO ${table} SELECT ${value}`));
    expect(message, value).toMatch(/^Column amount /);
  }
  for (const [value, expected] of Object.entries(stores)) {
    await world.run(`INSERT OVERWRITE ${table} SELECT ${value}`);
    expect(await world.rows(`SELECT CAST(amount AS VARCHAR) FROM ${table}`)).toEqual([[expected]]);
  }
});

test("text with no zone is in the session's, whatever the row before it names, and must exist there", async () => {
  const [table, paris] = [await tableOf("TIMESTAMPTZ"), { options: { TimeZone: "Europe/Paris" } }];
  await world.run(`INSERT INTO ${table} VALUES ('2020-01-01 10:00:00 Asia/Tokyo'), ('2020-01-01 10:00:00')`, paris);
  expect(await world.rows(`FROM ${table}`)).toEqual([["2020-01-01 01:00:00+00"], ["2020-01-01 09:00:00+00"]]);
  await expect(world.run(`INSERT INTO ${table} VALUES ('2021-03-28 02:30:00')`, paris)).rejects.toThrow(
    /^Column amount /,
  );
});

test.each([
  ["DECIMAL(9,3)", "(1.5), ('1.239'), (NULL), (-2)", ["1.500", "1.239", null, "-2.000"]],
  ["DECIMAL(9,3)", "(1.5 + $one), ($text)", ["2.500", "1.239"]],
  ["BIGINT", "(9007199254740993), (1e0)", ["9007199254740993", "1"]],
  ["VARCHAR", "(1), ('007'), (greatest(1, 2))", ["1", "007", "2"]],
  ["TIMESTAMP", "(DATE '2020-01-01'), ('2020-01-01 10:00')", ["2020-01-01 00:00:00", "2020-01-01 10:00:00"]],
  ["VARCHAR", `(0.${"1".repeat(45)})`, [`0.${"1".repeat(45)}`]],
])("a column of %s takes each of VALUES %s as it is typed", async (type, values, expected) => {
  const table = await tableOf(type);
  const params = values.includes("$") ? { one: 1, text: "1.239" } : undefined;
  await world.run(`INSERT INTO ${table} VALUES ${values}`, { params });
  expect((await world.rows(`FROM ${table}`)).flat()).toEqual(expected);
});

test("given rows are refused where a string or a bigint would change", async () => {
  const table = world.sql(await tableOf("VARCHAR"));
  for (const amount of ["a\uD83D", 2n ** 127n])
    await expect(world.braid.dataset.write(table, [{ amount }])).rejects.toThrow(/^Column amount /);
});
