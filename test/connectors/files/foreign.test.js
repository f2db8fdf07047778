// Folders and files that belong to formats which Braid does not read.
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { hasFileTools, runFileTools } from "../../support/file-tools.js";
import { contentsOf, saveFiles } from "../../support/saved-files.js";
import { NO_SERVERS, useWorld } from "../../support/world.js";

const world = useWorld({ beforeAll, afterAll }, undefined, NO_SERVERS);
const save = (contents) => saveFiles(world.files.path, contents);
const ROW = "id\n1\n";
const UPSERT = { "gimel.jdbc.insertStrategy": "upsert", "gimel.jdbc.update.whereColumns": "id" };

async function expectRefused(table, message) {
  const before = contentsOf(world.files.path);
  for (const [sql, options] of [
    [`FROM ${table}`],
    [`INSERT INTO ${table} SELECT 4 AS id`],
    [`INSERT INTO ${table} SELECT 4 AS id`, UPSERT],
    [`INSERT OVERWRITE ${table} SELECT 4 AS id`],
    [`CREATE OR REPLACE TABLE ${table} AS SELECT 4 AS id`],
    [`CREATE TABLE IF NOT EXISTS ${table} (id INTEGER)`],
    [`TRUNCATE TABLE ${table}`],
    [`DROP TABLE IF EXISTS ${table}`],
  ])
    await expect(world.run(sql, { options }), sql).rejects.toThrow(message);
  expect(contentsOf(world.files.path)).toEqual(before);
}

test.runIf(hasFileTools)("a Delta table is refused, and so is every way into it", async () => {
  await runFileTools(
    world.files.path,
    `from deltalake import DeltaTable, write_deltalake
write_deltalake("delta", pa.table({"id": [1, 2, 3], "k": ["a", "a", "b"]}), partition_by=["k"])
DeltaTable("delta").delete("id = 2")`,
  );
  const message = /delta is a Delta Lake table/;
  await expectRefused("{files}.delta", message);
  symlinkSync(join(world.files.path, "delta/k=a"), join(world.folder, "lake/linked"));
  await expectRefused("UDC.Hive.test.linked.fresh", message);
  await world.inSession(
    async (run) => {
      await expect(run('FROM UDC.Hive.inner.delta."k=a"')).rejects.toThrow(message);
      await expect(run("CREATE TABLE UDC.Hive.inner.delta.fresh AS SELECT 1")).rejects.toThrow(message);
    },
    { "Hive.inner": { url: `file:${world.files.path}` } },
  );
});

test.each([
  ["iceberg", "Iceberg", { "iceberg/metadata/00001-a.metadata.json": "{}", "iceberg/data/a.csv": ROW }],
  ["hudi", "Hudi", { "hudi/.hoodie/hoodie.properties": "", "hudi/k=1/a.csv": ROW }],
  ["bases", "Hive ACID", { "bases/base_0000001/a.csv": ROW, "bases/base_0000002/a.csv": ROW }],
  ["deltas", "Hive ACID", { "deltas/k=1/delta_0000001_0000001_0000/a.csv": ROW }],
  ["sink", "Spark streaming", { "sink/_spark_metadata/0": "v1", "sink/a.csv": ROW }],
  ["unborn", "Delta Lake", { "unborn/_delta_log/00000000000000000000.json": "{}" }],
  ["outer", "Delta Lake", { "outer/inner/_delta_log/0.json": "{}", "outer/inner/a.csv": ROW }],
])("the folder %s is refused as %s", async (table, format, contents) => {
  save(contents);
  await expectRefused(`{files}.${table}`, `${format} table`);
});

test.each(["a.json", "B.XLSX", "c.csv.zst", "d.ndjson.gz", "e.orc", "f.avro", "g", "h/part-0.json"])(
  "%s is refused by name, so no write hides it",
  async (file) => {
    save({ [file]: "data" });
    await expectRefused(`{files}.${file[0].toLowerCase()}`, `db/${file}. It reads`);
  },
);

test("a name that only looks like another's is free", async () => {
  save({
    "export.csv": ROW,
    "export.xlsx": "",
    "free.sql": "",
    "free.2024.json": "",
    "freer.json": "",
    "metadata/a.csv": ROW,
    "spark.csv/part-0.csv": ROW,
  });
  await world.run("CREATE TABLE {files}.free AS SELECT 1 AS id; INSERT OVERWRITE {files}.spark VALUES (1)");
  for (const table of ["export", "free", "metadata", "spark", '"spark.csv"'])
    expect(await world.rows(`FROM {files}.${table}`)).toEqual([["1"]]);
  await expectRefused('{files}."export.csv"', "Did you mean UDC.Hive.test.db.export?");
});

test("what desktops and object stores leave in a folder is skipped, and outlasts an overwrite", async () => {
  const strays = ["desktop.ini", "Thumbs.db", "d=1_$folder$", "d=1/~$a.csv", "d=1/a.csv~", "README.md", "@eaDir/a.csv"];
  save({ "tidy/d=1/a.csv": ROW, ...Object.fromEntries(strays.map((name) => [`tidy/${name}`, "x"])) });
  expect(await world.rows("FROM {files}.tidy")).toEqual([["1", "1"]]);
  await world.run("INSERT OVERWRITE {files}.tidy VALUES (2, 1)");
  expect(Object.keys(contentsOf(join(world.files.path, "tidy")))).toEqual(expect.arrayContaining(strays));
});
