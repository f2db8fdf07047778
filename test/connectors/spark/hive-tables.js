import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { failure } from "../../support/world.js";
import { factsOf, leftovers, native, world } from "./cluster.js";

const LEAVE = { options: { allowNonAtomic: true } };

describe.concurrent("Hive tables that others made", () => {
  test("keep their folder, properties and defaults through an overwrite", async () => {
    const folder = join(world.folder, "own folder%41");
    await native(
      `CREATE TABLE $.outer_one (n int, note string DEFAULT 'usual') USING parquet LOCATION '${folder}' TBLPROPERTIES ('team' = 'a')`,
    );
    await native("INSERT INTO $.outer_one VALUES (1, 'old')");
    const before = await factsOf("outer_one");
    await world.run("INSERT OVERWRITE {hive}.outer_one (n) VALUES (2)");
    expect({ ...(await factsOf("outer_one")), Statistics: 0 }).toEqual({ ...before, Statistics: 0 });
    expect(await native("SELECT * FROM $.outer_one")).toEqual([["2", "usual"]]);
    expect(readdirSync(folder).filter((name) => name.endsWith(".parquet"))).toHaveLength(1);
  });

  test.for(["ORC", "TEXTFILE"])("are overwritten in Hive's own format (%s)", async (format) => {
    await native(`CREATE TABLE $.as_${format} STORED AS ${format} AS SELECT 1 AS n`);
    await world.run(`INSERT OVERWRITE {hive}.as_${format} VALUES (2)`);
    expect(await native(`SELECT * FROM $.as_${format}`)).toEqual([["2"]]);
  });

  test("lose every old partition in an overwrite, though the cluster's mode is dynamic", async () => {
    await native(
      "CREATE TABLE $.classic (n int, code char(3)) PARTITIONED BY (p int) STORED AS ORC COMMENT 'kept' TBLPROPERTIES ('team' = 'a')",
    );
    await native("INSERT INTO $.classic PARTITION (p = 1) VALUES (1, 'a')");
    const { notices } = await world.run("INSERT OVERWRITE {hive}.classic VALUES (2, 'b', 2)");
    expect([await world.rows("FROM {hive}.classic"), notices.join()]).toEqual([
      [["2", "b", "2"]],
      expect.not.stringContaining("all or nothing"),
    ]);
    expect(await factsOf("classic")).toMatchObject({
      Comment: "kept",
      "Table Properties": expect.stringContaining("team=a"),
      Location: expect.stringMatching(/\/classic$/),
    });
  });

  test("need leave for an overwrite if they are partitioned and external", async () => {
    const location = (name) => `LOCATION '${join(world.folder, name)}'`;
    await native(`CREATE TABLE $.outer_parts (n int, p int) USING parquet PARTITIONED BY (p) ${location("parts")}`);
    await native("INSERT INTO $.outer_parts VALUES (1, 1)");
    const overwrite = "INSERT OVERWRITE {hive}.outer_parts VALUES (2, 2)";
    expect(await failure(world.run(overwrite))).toMatchObject({
      code: "NOT_ATOMIC",
      message: expect.stringContaining("is external"),
    });
    await world.run(overwrite, LEAVE);
    expect(await native("SELECT * FROM $.outer_parts")).toEqual([["2", "2"]]);
    await native(`CREATE TABLE $.outer_orc (n int) PARTITIONED BY (p int) STORED AS ORC ${location("orc")}`);
    await expect(world.run("INSERT OVERWRITE {hive}.outer_orc VALUES (2, 2)", LEAVE)).rejects.toThrow(
      /would keep the old rows/,
    );
  });

  test.for([
    [
      "text",
      "(id int, v string, z int) ROW FORMAT DELIMITED FIELDS TERMINATED BY ','",
      ["'a,b'", "'a' || chr(10) || 'b'"],
    ],
    ["folders", "(id int, z int, v string) USING parquet PARTITIONED BY (v)", ["''"]],
    ["padded", "(id int, v char(3), z int) USING parquet", ["'a '", "'abcd'"]],
    ["julian", "(id int, v date, z int) USING orc", ["DATE '1582-10-10'"]],
    ["cents", "(id int, v decimal(5,2), z int) USING parquet", ["1.005"]],
  ])("refuse by name a value that they would change (%s)", async ([table, definition, values]) => {
    await native(`CREATE TABLE $.${table} ${definition}`);
    for (const value of values)
      expect(await failure(world.run(`INSERT INTO {hive}.${table} (id, v, z) VALUES (1, ${value}, 2)`))).toMatchObject({
        code: "VALUE_DOES_NOT_FIT",
        message: expect.stringMatching(/^Column v .* cannot hold/),
      });
    expect(await native(`SELECT * FROM $.${table}`)).toEqual([]);
  });

  test("get exactly their values, whatever the cluster's defaults are", async () => {
    const values =
      "1 AS id, TIMESTAMPTZ '1500-01-01 00:00:00.000001+00' AS moment, MAP {'k': [1, NULL]} AS m, NULL::TEXT AS p";
    await world.run(`CREATE TABLE {hive}.exact PARTITIONED BY (p) AS SELECT ${values}`);
    expect(await world.rows("FROM {hive}.exact")).toEqual(await world.rows(`SELECT ${values}`));
    const declared = { options: { createTableColumnTypes: "d DECIMAL(4,1)" } };
    await expect(world.run("CREATE TABLE {hive}.rounded AS SELECT 1.25 AS d", declared)).rejects.toThrow(
      /Column d .* cannot hold 1\.25/,
    );
  });

  test("are refused by name if another format owns them", async () => {
    await native(
      "CREATE TABLE $.acid (n int) CLUSTERED BY (n) INTO 2 BUCKETS STORED AS ORC TBLPROPERTIES ('transactional' = 'true')",
    );
    await native("CREATE TABLE $.iceberg (n int) STORED AS PARQUET TBLPROPERTIES ('table_type' = 'ICEBERG')");
    const marks = { delta: "_delta_log/00000000000000000000.json", hudi: ".hoodie/hoodie.properties" };
    for (const [table, file] of Object.entries(marks)) {
      const path = join(world.folder, table, file);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, "{}");
      await native(`CREATE TABLE $.${table} (n int) USING parquet LOCATION '${join(world.folder, table)}'`);
    }
    for (const [table, owner] of Object.entries({
      acid: "Hive ACID",
      iceberg: "Iceberg",
      delta: "Delta",
      hudi: "Hudi",
    }))
      for (const sql of [`FROM {hive}.${table}`, `INSERT OVERWRITE {hive}.${table} VALUES (1)`])
        await expect(world.run(sql)).rejects.toThrow(`${owner} table`);
  });

  test("are not written if they are views, or have header lines", async () => {
    await native("CREATE VIEW $.seen AS SELECT 1 AS n");
    await expect(world.run("CREATE OR REPLACE TABLE {hive}.seen AS SELECT 2 AS n")).rejects.toThrow(/it is a view/);
    expect(await world.rows("FROM {hive}.seen")).toEqual([["1"]]);
    await native("CREATE TABLE $.headed (n int) STORED AS TEXTFILE TBLPROPERTIES ('skip.header.line.count' = '1')");
    await expect(world.run("INSERT INTO {hive}.headed VALUES (1)")).rejects.toThrow(/header or footer lines/);
  });
});

test("writes to Hive, refused or not, leave no table behind", async () => {
  expect(await leftovers()).toEqual([]);
});
