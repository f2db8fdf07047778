import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { createTable } from "../support/tables.js";
import { failure, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, (made) => createTable(made, ["pg", "files"], "t", { v: "int" }, [[1]]));
beforeEach(() => world.lite.run("DROP TABLE IF EXISTS log; CREATE TABLE log (v int)"));

const WRITE = "INSERT INTO {lite}.log VALUES (1);";
const NATIVE = "SET sql.dialect=native;";
const GIMEL = "SET gimel.jdbc.enableQueryPushdown=true;";
/** Postgres parses this, and DuckDB does not. */
const FOREIGN = "SELECT v FROM {pg}.t WHERE 'a' IS NFC NORMALIZED";

test.each([
  ["a query", "", "SELECT 1 +"],
  ["a misspelt head", "", "SELEC 1"],
  ["an INSERT", "", "INSERT INTO {lite}.log SELECT FROM WHERE"],
  ["a new table's query", "", "CREATE TABLE {lite}.made AS SELECT (1"],
  ["a view", "", "CREATE VIEW v AS SELECT 1 1"],
  ["an EXPLAIN", "", "EXPLAIN INSERT INTO {lite}.log SELECT 1 1"],
  ["another system's SQL", "", FOREIGN],
  ["the same after RESET", `${NATIVE} RESET sql.dialect;`, FOREIGN],
  ["the same before SET", "", `${FOREIGN}; ${NATIVE}`],
  ["the same in a view", NATIVE, `CREATE VIEW v AS ${FOREIGN}`],
  ["a query on two systems, which cannot go as typed", GIMEL, "SELECT 1 1 FROM {pg}.t, {lite}.log"],
  ["a query on files", GIMEL, "SELECT 1 1 FROM {files}.t"],
  ["a query on no dataset", NATIVE, "SELECT 1 1"],
])("a syntax error in %s stops the script before its first write", async (_, settings, broken) => {
  const error = await failure(world.inSession((run) => run(`${settings} ${WRITE}\n${broken}`)));
  expect(error).toMatchObject({ code: "SYNTAX", line: 2 });
  expect(await world.lite.run("SELECT * FROM log")).toEqual([]);
});

test.each([
  ["sql.dialect", `${WRITE} ${NATIVE} ${FOREIGN}`, {}],
  ["Gimel's switch", `${GIMEL} ${WRITE} ${FOREIGN}`, {}],
  ["the call's options", `${WRITE} ${FOREIGN}`, { "sql.dialect": "native" }],
])("another system's SQL still runs where %s lets it", async (_, script, options) => {
  expect(await world.inSession(async (run) => (await run(script, { options })).rows())).toEqual([{ v: 1 }]);
  expect(await world.lite.run("SELECT * FROM log")).toEqual([["1"]]);
});

test("a query may read what the script has yet to make", async () => {
  expect(await world.rows("CREATE TABLE {lite}.later AS SELECT 5 AS v; FROM {lite}.later")).toEqual([["5"]]);
});
