// Files that a query names by their path.
import { join, relative } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { saveFiles } from "../../support/saved-files.js";
import { failure, NO_SERVERS, useWorld } from "../../support/world.js";

const world = useWorld(
  { beforeAll, afterAll },
  ({ files }) =>
    saveFiles(files.path, {
      "late.csv": `id,x\n${"1,1\n".repeat(30_000)}2,1.5\n`,
      "code.csv": "code,k\n1.10,a\n+1,b\n",
      "days.csv": "d\n03/04/2024\n05/06/2024\n",
      "skus.jsonl": '{"sku":"10-11-12"}\n',
      "list.json": '[{"id":1}]',
      "parts/k=null/a.csv": "n\n1\n",
      "parts/k=b/_b.csv": "n\n2\n",
      "parts/k=b/desktop.ini": "x",
      "parts/_temporary/k=c/a.csv": "n\n3\n",
      "delta/_delta_log/0.json": "{}",
      "delta/k=1/a.csv": "n\n1\n",
    }),
  NO_SERVERS,
);
const located = (sql) => sql.replaceAll("@", `${world.files.path}/`);
const rows = (sql, options) => world.rows(located(sql), { options });

test.each([
  "SELECT sum(x) FROM '@late.csv'",
  'SELECT sum(late.x) FROM "@late.csv"',
  "SELECT sum(t.x) FROM '@lat*.csv' t",
  "SELECT sum(t.x) FROM t: '@late.csv'",
  "SELECT sum(b) FROM range(1), '@late.csv' AS t(a, b)",
  "SELECT sum(x) FROM ('@late.csv' JOIN range(1) ON true)",
  "SELECT sum(x) FROM range(1) r JOIN range(1) s ON r.range IN (0, 1), '@late.csv'",
  "WITH t AS (TABLE '@late.csv') SELECT (SELECT sum(x) FROM t)",
  'SELECT "1" + "2" FROM (PIVOT \'@late.csv\' ON id USING sum(x))',
  "CREATE OR REPLACE VIEW v AS FROM '@late.csv'; SELECT sum(x) FROM v",
  "CREATE TABLE {lite}.copied AS FROM '@late.csv'; SELECT sum(x) FROM {lite}.copied",
])("%s takes its types from every row", async (sql) => {
  expect(await rows(sql)).toEqual([[30001.5]]);
});

test("a path gets a dataset's care, and read_csv stays DuckDB's", async () => {
  expect(await rows("FROM '@skus.jsonl'")).toEqual([["10-11-12"]]);
  expect(await world.rows(`SELECT code FROM '${relative(".", located("@code.csv"))}'`)).toEqual([["1.10"], ["+1"]]);
  await expect(rows("FROM '@days.csv'")).rejects.toThrow(/which part is the day.*SET csv\.dateFormat=/);
  expect(await rows("FROM '@days.csv' LIMIT 1", { "csv.dateFormat": "%m/%d/%Y" })).toEqual([["2024-03-04"]]);
  expect(await rows("SELECT count(*) FROM read_csv('@days.csv')")).toEqual([["2"]]);
  expect((await rows("DESCRIBE '@late.csv'")).map(([, type]) => type)).toEqual(["BIGINT", "DOUBLE"]);
});

test("patterns and folders have partitions, and skip what is not data", async () => {
  const [first, second] = [
    ["1", "null"],
    ["2", "b"],
  ];
  expect(await rows("FROM '@parts/**/*.csv' ORDER BY n")).toEqual([first, second]);
  expect(await rows("FROM '@parts/k=*/*' ORDER BY n")).toEqual([first, second]);
  expect(await rows("FROM '@parts/k=null/a.csv'")).toEqual([first]);
  expect(await rows("FROM '@parts'")).toEqual([first]);
});

test.each(["delta", "delta/k=1", "delta/k=1/a.csv", "delta/*/*.csv", "*/k=1/*.csv"])("%s is refused", (path) =>
  expect(rows(`FROM '@${path}'`)).rejects.toThrow(/delta is a Delta Lake table/),
);

test("what only DuckDB's own readers can do is left to them, with a notice", async () => {
  for (const [sql, row] of [
    ["FROM '@list.json'", { id: 1n }],
    ["SELECT DISTINCT filename FROM '@lat*.csv'", { filename: join(world.files.path, "late.csv") }],
  ]) {
    const result = await world.run(located(sql));
    expect([await result.rows(), result.notices]).toEqual([[row], [expect.stringMatching(/DuckDB's own reader/)]]);
  }
});

test.each([
  "SELECT 'a.csv' IS NOT DISTINCT FROM 'a.csv'",
  "SELECT trim('a' FROM 'a.csv') = '.csv' FROM range(1) ORDER BY 1, 'b' || 'a.csv'",
  "SELECT col1 = 'b.csv' FROM (VALUES ('a.csv', 'b.csv'))",
  "FROM range(1) SELECT DISTINCT ON (1) 'a.csv' IN ('b.csv', 'a.csv')",
  "SELECT len(l) = 2 FROM unnest([['a.csv', 'b.csv']]) t(l)",
  'WITH "a.csv" AS (SELECT true) FROM "a.csv"',
  'CREATE VIEW "b.csv" AS SELECT true; FROM "b.csv"',
])("%s names no file", async (sql) => {
  expect(await rows(sql)).toEqual([["true"]]);
});

test("a missing file, and a dataset's name with an extension, are errors that say so", async () => {
  expect(await failure(rows("SELECT 1\nFROM '@none.csv'"))).toMatchObject({ code: "UNKNOWN_DATASET", line: 2 });
  await expect(rows("FROM {files}.late.csv")).rejects.toThrow("Did you mean UDC.Hive.test.db.late?");
});
