import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { pythonFor } from "../../support/tools.js";
import { ON_SPARK, rowsOnSpark, spark, world } from "./cluster.js";

async function pyspark(code) {
  const program = `import json, os\nfrom pyspark.sql import SparkSession\nspark = SparkSession.builder.remote(os.environ["URL"]).getOrCreate()\n${code}`;
  const env = { ...process.env, URL: spark.url.replace("127.0.0.1", "localhost") };
  return (await promisify(execFile)(pythonFor("spark"), ["-c", program], { env })).stdout.trim();
}

describe("Hive tables", () => {
  test("are written and read on DuckDB, with pushdown", async () => {
    await world.run(
      "CREATE TABLE {hive}.Sale PARTITIONED BY (shop) AS SELECT id, [id] AS ids, shop FROM {pg}.sale WHERE id < 7",
    );
    const result = await world.run(
      "SELECT shop, count(*) AS n FROM {hive}.SALE WHERE id > 1 GROUP BY ALL ORDER BY 1 LIMIT 2",
    );
    expect([await result.rows(), result.stats.fragments.map(({ rows }) => rows)]).toEqual([
      [
        { shop: 0, n: 1n },
        { shop: 1, n: 1n },
      ],
      [2],
    ]);
    await world.run("INSERT INTO {hive}.sale (shop, id) VALUES (1, 7)");
    await expect(world.run("INSERT OVERWRITE {hive}.sale SELECT 1.5, NULL, 1")).rejects.toThrow(
      /Column id .* cannot hold 1\.5/,
    );
    const upsert = { "gimel.jdbc.insertStrategy": "upsert", "gimel.jdbc.update.whereColumns": "id" };
    expect(
      (await world.run("INSERT INTO {hive}.sale (id, shop) VALUES (6, 9), (8, 9)", { options: upsert })).rowsAffected,
    ).toBe(2);
    expect(await (await world.run("FROM {hive}.sale WHERE id > 5 ORDER BY id")).rows()).toEqual([
      { id: 6, ids: [6], shop: 9 },
      { id: 7, ids: null, shop: 1 },
      { id: 8, ids: null, shop: 9 },
    ]);
    expect(await rowsOnSpark("SELECT count(*) FROM {hive}.sale")).toEqual([["8"]]);
    await world.run("INSERT OVERWRITE {hive}.sale VALUES (1, [], 2)");
    expect(await rowsOnSpark("SELECT count(*) FROM {hive}.sale")).toEqual([["1"]]);
    expect((await world.rows("SHOW TABLES FROM {hive}")).map(([name]) => name)).toEqual(["sale"]);
    await expect(world.run("FROM {hive}.sael")).rejects.toThrow(/Did you mean .*\.sale\?/);
  });

  test("Gimel's job lands in the metastore, and pyspark and the file connector read each other's partitions", async () => {
    await world.pg.run("CREATE SCHEMA main");
    await world.hive.run("CREATE DATABASE IF NOT EXISTS reports");
    const systems = { "Teradata.standin": { url: world.pg.url } };
    const script = (name) => readFileSync(`examples/${name}`, "utf8");
    await world.inSession((run) => run(script("sample-data.sql")), {
      ...systems,
      "Hive.warehouse": { url: world.files.url },
    });
    const job = await world.inSession(
      (run) =>
        run(`DROP TABLE IF EXISTS UDC.Hive.warehouse.reports.busy_accounts; ${script("gimel-job.sql")}`, {
          options: ON_SPARK,
        }),
      { ...systems, "Hive.warehouse": { url: spark.url } },
    );
    expect([job.rowsAffected, job.stats.fragments.map(({ rows }) => rows)]).toEqual([8, [0, 0]]);
    await world.run(
      "CREATE TABLE {files}.ours PARTITIONED BY (city) AS FROM (VALUES (1, 'São/Paulo'), (2, NULL), (3, 'a=b c')) t(n, city)",
    );
    const [ours, theirs] = ["ours", "theirs"].map((name) => JSON.stringify(join(world.files.path, name)));
    const printed = await pyspark(`frame = spark.read.parquet(${ours})
frame.write.partitionBy("city").parquet(${theirs})
print(json.dumps([spark.table("reports.busy_accounts").count(), sorted(map(list, frame.collect()))]))`);
    expect(JSON.parse(printed)).toEqual([
      8,
      [
        [1, "São/Paulo"],
        [2, null],
        [3, "a=b c"],
      ],
    ]);
    expect(await world.rows("FROM {files}.theirs ORDER BY n")).toEqual([
      ["1", "São/Paulo"],
      ["2", null],
      ["3", "a=b c"],
    ]);
  });

  test("that carry Gimel's TBLPROPERTIES resolve to their JDBC source", async () => {
    const properties = `'gimel.storage.type'='JDBC', 'gimel.jdbc.url'='jdbc:${world.pg.url}', 'gimel.jdbc.input.table.name'='public.sale'`;
    await world.hive.run("CREATE DATABASE IF NOT EXISTS pcatalog");
    await world.hive.run(`CREATE TABLE pcatalog.${world.name} (payload string) TBLPROPERTIES (${properties})`);
    const count = (name, options) => world.rows(`SELECT count(*) FROM ${name}.${world.name}`, { options });
    const options = { "gimel.catalog.provider": "HIVE" };
    expect([
      await count("pcatalog", options),
      await count("UDC.Hive.cluster.pcatalog", options),
      await count("UDC.Hive.cluster.pcatalog"),
    ]).toEqual([[["20000"]], [["20000"]], [["0"]]]);
  });
});
