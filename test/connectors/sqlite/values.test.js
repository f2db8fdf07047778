import { afterAll, beforeAll, expect, test } from "vitest";
import { NO_SERVERS, useWorld } from "../../support/world.js";

const world = useWorld(
  { beforeAll, afterAll },
  ({ lite }) =>
    lite.run(`CREATE TABLE names (id int, name text, code char(9));
    INSERT INTO names VALUES (1, CAST(x'4a6f73e9' AS text), CAST(x'e9' AS text)), (2, char(65533), 'a')`),
  NO_SERVERS,
);

test.each(["name", "code", "name FROM {lite}.names WHERE id = 1 --", "name || '!'", "upper(name)", "min(name)"])(
  "text that is not UTF-8 is an error in %s",
  (select) =>
    expect(world.rows(`SELECT ${select} FROM {lite}.names`)).rejects.toThrow(/^Column (name|code) .* not UTF-8/),
);

test("a stored U+FFFD is read, and stray bytes can be read as the error says", async () => {
  expect(await world.rows("SELECT name FROM {lite}.names WHERE id = 2")).toEqual([["\uFFFD"]]);
  const native = { options: { "sql.dialect": "native" } };
  const [{ bytes }] = await (await world.run("SELECT CAST(name AS BLOB) AS bytes FROM {lite}.names", native)).rows();
  expect(Buffer.from(bytes).toString("latin1")).toBe("José");
});

test("NULL does not become a row id, though a column that is left out does", async () => {
  await world.lite.run("CREATE TABLE keyed (id INTEGER PRIMARY KEY, v); CREATE TABLE loose (id INT PRIMARY KEY)");
  await world.run("INSERT INTO {lite}.keyed (v) VALUES (1); INSERT INTO {lite}.loose VALUES (NULL)");
  for (const rows of ["VALUES (NULL, 2)", "SELECT id, 2 FROM {lite}.loose"])
    await expect(world.run(`INSERT INTO {lite}.keyed ${rows}`)).rejects.toThrow(/^Column id .* NULL/);
  expect(await world.lite.run("SELECT * FROM keyed")).toEqual([["1", "1"]]);
});

test("ANY keeps text as it is in a STRICT table", async () => {
  await world.lite.run("CREATE TABLE anything (id INT PRIMARY KEY, v ANY) STRICT");
  await world.run("INSERT INTO {lite}.anything VALUES (1, '007')");
  await world.run("INSERT INTO {lite}.anything VALUES (2, '1e3')", {
    options: { "gimel.jdbc.insertStrategy": "upsert" },
  });
  expect(await world.lite.run("SELECT v FROM anything")).toEqual([["007"], ["1e3"]]);
});

test("an R*Tree's coordinates are not rounded", async () => {
  await world.lite.run("CREATE VIRTUAL TABLE boxes USING rtree(id, low, high)");
  await expect(world.run("INSERT INTO {lite}.boxes VALUES (1, 0.1, 2)")).rejects.toThrow(/^Column low /);
  await world.run("INSERT INTO {lite}.boxes VALUES (1, 0.5, 2)");
  expect(await world.lite.run("SELECT * FROM boxes")).toEqual([["1", "0.5", "2"]]);
});
