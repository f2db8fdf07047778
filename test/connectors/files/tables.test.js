import { existsSync, mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { tableFromArrays, tableFromIPC, tableToIPC } from "apache-arrow";
import { afterAll, beforeAll, expect, test } from "vitest";
import { failure, NO_SERVERS, useWorld } from "../../support/world.js";

const world = useWorld({ beforeAll, afterAll }, undefined, NO_SERVERS);
const path = (name) => join(world.files.path, name);

function save(name, content) {
  mkdirSync(dirname(path(name)), { recursive: true });
  writeFileSync(path(name), content);
}

test.each([
  ["csv", 'id,name\r\n1,""\r\n2,'],
  ["tsv", 'id\tname\n1\t""\n2\t\n'],
  ["jsonl", '{"id":1,"name":""}\n{"id":2,"name":null}\n'],
])("a .%s file is read and appended to, keeping its old bytes", async (format, content) => {
  save(`one_${format}.${format}`, content);
  await world.run(`INSERT INTO {files}.one_${format} VALUES (3, 'a,"b"\n\tc'), (4, ''), (5, NULL)`);
  expect(await world.rows(`FROM {files}.one_${format}`)).toEqual([
    ["1", ""],
    ["2", null],
    ["3", 'a,"b"\n\tc'],
    ["4", ""],
    ["5", null],
  ]);
  expect(readFileSync(path(`one_${format}.${format}`), "utf8").startsWith(content)).toBe(true);
});

test("a CSV's own delimiter and date format are kept, and codes stay text", async () => {
  save("local.csv", "day;code\n13/02/2020;007\n");
  await world.run("INSERT INTO {files}.local VALUES (DATE '2021-03-04', '010')");
  expect(readFileSync(path("local.csv"), "utf8")).toBe("day;code\n13/02/2020;007\n04/03/2021;010\n");
  expect(await world.rows("FROM {files}.local")).toEqual([
    ["2020-02-13", "007"],
    ["2021-03-04", "010"],
  ]);
});

test("Parquet and Arrow files are read and appended to", async () => {
  await world.reference.run(`COPY (SELECT 1 AS id, 'a' AS name) TO '${path("single.parquet")}'`);
  save("feather.arrow", tableToIPC(tableFromArrays({ id: Int32Array.of(1), name: ["a"] }), "file"));
  save("streamed.arrow", tableToIPC(tableFromArrays({ id: Int32Array.of(1), name: ["a"] }), "stream"));
  for (const table of ["single", "feather", "streamed"]) {
    await world.run(`INSERT INTO {files}.${table} VALUES (2, NULL)`);
    expect(await world.rows(`FROM {files}.${table}`)).toEqual([
      ["1", "a"],
      ["2", null],
    ]);
  }
  expect(tableFromIPC(readFileSync(path("feather.arrow"))).numRows).toBe(2);
});

test("Hive's partition folders are columns, to read and to append to", async () => {
  save("../sales.db/visits/year=2020/zip=007/part-0.csv", "n\n1\n");
  save("../sales.db/visits/year=2021/zip=__HIVE_DEFAULT_PARTITION__/part-0.csv", "n\n2\n");
  save("../sales.db/visits/_SUCCESS", "");
  save("../sales.db/visits/_temporary/0/part-9.csv", "n\n99\n");
  const visits = "UDC.test.Hive.SALES.visits";
  await world.run(`INSERT INTO ${visits} VALUES (3, 2021, '../../a=b/c'), (4, 2022, 'NULL'), (5, 2022, NULL)`);
  const expected = [
    ["1", "2020", "007"],
    ["2", "2021", null],
    ["3", "2021", "../../a=b/c"],
    ["4", "2022", "NULL"],
    ["5", "2022", null],
  ];
  expect(await world.rows(`FROM ${visits} ORDER BY n`)).toEqual(expected);
  expect(await world.rows(`SELECT n FROM ${visits} WHERE year = 2020`)).toEqual([["1"]]);
  expect(readdirSync(path("../sales.db"))).toEqual(["visits"]);
});

test("a new table is a Parquet folder that DuckDB reads as it is", async () => {
  await world.run(
    "CREATE TABLE UDC.Hive.test.fresh.made AS SELECT 1 AS a, [{'x': 1.5}] AS b; INSERT INTO UDC.Hive.test.fresh.made SELECT 2, NULL",
  );
  expect(readdirSync(path("../fresh"))).toEqual(["made"]);
  expect(await world.reference.text(`FROM read_parquet('${path("../fresh/made")}/*') ORDER BY a`)).toEqual([
    ["1", "[{'x': 1.5}]"],
    ["2", null],
  ]);
});

test.each(['"../out".t', 'db."../../out"', 'db.".."', 'db."a/b"'])(
  "%s cannot leave the system's folder",
  async (name) => {
    expect((await failure(world.run(`CREATE TABLE UDC.Hive.test.${name} AS SELECT 1`))).message).toMatch(
      /folder's name cannot/,
    );
    expect(existsSync(join(world.folder, "out"))).toBe(false);
  },
);

test("files that are not what they seem are errors that name the dataset", async () => {
  save("broken.parquet", "not parquet");
  save("broken2.arrow", "not arrow either");
  save("mixed/a.csv", "n\n1\n");
  save("mixed/b.jsonl", "{}\n");
  save("twin.csv", "n\n1\n");
  save("twin.jsonl", "{}\n");
  await expect(world.run("FROM {files}.broken")).rejects.toThrow(/Cannot read .*db\.broken/);
  await expect(world.run("FROM {files}.broken2")).rejects.toThrow(/broken2\.arrow is not/);
  await expect(world.run("FROM {files}.mixed")).rejects.toThrow(/one format, but it holds csv and jsonl/);
  await expect(world.run("FROM {files}.twin")).rejects.toMatchObject({ code: "AMBIGUOUS_NAME" });
});

test("writers of one file at the same time lose nothing", async () => {
  save("shared.csv", "n\n0\n");
  await Promise.all(Array.from({ length: 8 }, (_, n) => world.run(`INSERT INTO {files}.shared VALUES (${n + 1})`)));
  expect(await world.rows("SELECT count(*), sum(n) FROM {files}.shared")).toEqual([["9", "36"]]);
});

test("a file that changes is read afresh, though its size and modification time stay the same", async () => {
  const path = join(world.files.path, "changing.csv");
  const save = (text) => {
    writeFileSync(path, text);
    utimesSync(path, 1000, 1000);
  };
  save("a\n1\n");
  // Only what is learnt from a file that has been still for a while is kept.
  await sleep(2100);
  expect(await (await world.run("FROM {files}.changing")).rows()).toEqual([{ a: 1n }]);
  save("b\nx\n");
  expect(await (await world.run("FROM {files}.changing")).rows()).toEqual([{ b: "x" }]);
});
