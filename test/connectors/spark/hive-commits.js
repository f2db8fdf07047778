import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { prefixOf } from "../../../packages/connectors/src/spark/hive-names.ts";
import { hiveFaults } from "../../cross-system/faults/hive.js";
import { startCli } from "../../support/cli.js";
import { TIMEOUTS } from "../../support/spark.js";
import { COMMIT, occupy, startSparkLink } from "../../support/spark-link.js";
import { failure } from "../../support/world.js";
import { factsOf, leftovers, native, overLink, spark, world } from "./cluster.js";

const numbers = async (table) => (await native(`SELECT n FROM $.${table} ORDER BY n`)).flat().join();
const create = (table) => native(`CREATE TABLE $.${table} USING parquet AS SELECT 1 AS n`);

describe("a commit to Hive", () => {
  test("that the cluster cancels, once Braid is killed, leaves the rows whole or says where they are", {
    timeout: 300_000,
  }, async () => {
    await create("killed");
    const { Location } = await factsOf("killed");
    await native(
      `CREATE TABLE $.risked (n int, p int) USING parquet PARTITIONED BY (p) LOCATION '${join(world.folder, "risked")}'`,
    );
    // Both commits are held until the executors are busy, so that they cannot end in time.
    const [arrived, busy] = [[], {}];
    const goOn = new Promise((resolve) => Object.assign(busy, { resolve }));
    const hold = async () => {
      if (arrived.push(1) === 2) busy.resolve(await occupy(native, TIMEOUTS.session + 9));
      await goOn;
    };
    const link = await startSparkLink(spark.url);
    const config = join(world.folder, "linked.yaml");
    writeFileSync(config, JSON.stringify({ systems: { "Hive.cluster": { url: link.url } } }));
    const { child } = startCli(["--config", config, "-c", world.sql("INSERT OVERWRITE {hive}.killed VALUES (2), (3)")]);
    const killing = link
      .at(COMMIT, hold)
      .then(() => sleep(500))
      .then(() => child.kill("SIGKILL"));
    const cancelled = await overLink(async (other, run) => {
      const controller = new AbortController();
      other.at(COMMIT, hold).then(() => controller.abort());
      const options = { allowNonAtomic: true };
      return failure(run("INSERT OVERWRITE {hive}.risked VALUES (5, 5)", { options, signal: controller.signal }));
    });
    await killing;
    await (await goOn).done;
    await link.close();

    expect([await numbers("killed"), (await factsOf("killed")).Location]).toEqual([
      "2,3",
      expect.stringContaining("braid_staging_"),
    ]);
    const [, kept] = /may have lost its old rows\. Its new ones are in `\w+`\.`(\w+)`/.exec(cancelled.message);
    expect([cancelled.code, await numbers(kept)]).toEqual(["CANCELLED", "5"]);
    // Nothing that is named as staging holds the only copy, and the next writer clears what is old.
    const drafts = (await leftovers()).filter((name) => name.startsWith("braid_staging_"));
    await native("CREATE TABLE $.braid_staging_1000_0123456789abcdef (n int) USING parquet");
    await world.run("INSERT INTO {hive}.killed VALUES (4)");
    expect([drafts.length, await numbers("killed"), (await factsOf("killed")).Location]).toEqual([
      2,
      "2,3,4",
      Location,
    ]);
    await world.run("DROP TABLE {hive}.risked");
    expect(await leftovers()).toEqual([kept]);
    await native(`DROP TABLE $.${kept}`);
  });

  test("that stopped between two renames is undone by the next reader", async () => {
    await create("renamed");
    await native(`ALTER TABLE $.renamed RENAME TO $.${prefixOf("replaced", { table: "renamed" })}0123456789abcdef`);
    expect(await world.rows("FROM {hive}.renamed")).toEqual([["1"]]);
  });

  test("whose second rename fails puts the table back", async () => {
    await native(`CREATE TABLE $.blocked USING parquet LOCATION '${join(world.folder, "elsewhere")}' AS SELECT 1 AS n`);
    const folder = Object.fromEntries(await native(`DESCRIBE DATABASE ${world.name}`)).Location.replace("file:", "");
    const replace = "CREATE OR REPLACE TABLE {hive}.blocked AS SELECT 2 AS n";
    await overLink(async (link, run) => {
      link.at(COMMIT, () => mkdirSync(join(folder, "blocked")));
      await expect(run(replace)).rejects.toThrow(/LOCATION_ALREADY_EXISTS/);
    });
    await expect(world.run(replace)).rejects.toThrow(/needs the folder .*blocked, which is taken/);
    expect([await numbers("blocked"), await leftovers()]).toEqual(["1", []]);
  });
});

describe.concurrent("two writers of a Hive table", { timeout: 300_000 }, () => {
  test("take turns", async () => {
    await native("CREATE TABLE $.shared USING parquet AS SELECT 1 AS n, 0 AS v");
    const options = { "gimel.jdbc.insertStrategy": "upsert", "gimel.jdbc.update.whereColumns": "n" };
    const written = await Promise.allSettled([
      world.inSession((run) => run("INSERT INTO {hive}.shared VALUES (2, 0)", { options })),
      world.inSession((run) => run("INSERT INTO {hive}.shared VALUES (3, 0)", { options })),
    ]);
    expect([written.map(({ reason }) => reason), await numbers("shared")]).toEqual([[undefined, undefined], "1,2,3"]);
  });

  test("lose no update when a query reads the table that it overwrites", async () => {
    await create("counter");
    const turn = `$.${prefixOf("lock", { table: "counter" })}0`;
    await native(`CREATE VIEW ${turn} TBLPROPERTIES ('braid.expires' = '${Date.now() + 600_000}') AS SELECT 1 AS held`);
    const error = await overLink((link, run) => {
      link
        .at("CREATE VIEW")
        .then(() => native("INSERT OVERWRITE $.counter VALUES (10)"))
        .then(() => native(`DROP VIEW ${turn}`));
      return failure(run("INSERT OVERWRITE {hive}.counter SELECT median(n)::INT + 1 FROM {hive}.counter"));
    });
    expect([error.message, await numbers("counter")]).toEqual([
      expect.stringContaining("since the query read it"),
      "10",
    ]);
  });

  test("cannot both commit, though one was out of touch for so long that it lost its turn", async () => {
    await create("fenced");
    const error = await overLink(async (link, run) => {
      link.at(COMMIT, async () => {
        link.isSilent = true;
        void world
          .run("INSERT OVERWRITE {hive}.fenced VALUES (3)")
          .finally(() => Object.assign(link, { isSilent: false }));
      });
      return failure(run("INSERT OVERWRITE {hive}.fenced VALUES (2)"));
    });
    expect([error.message, await numbers("fenced")]).toEqual([
      expect.stringMatching(/another writer took the table|no longer has Braid's session/),
      "3",
    ]);
  });
});

test("a write to Hive that is killed, cut or silenced leaves the old rows or the new", {
  timeout: 600_000,
}, async () => {
  const trials = [];
  for await (const trial of hiveFaults(3, 1, spark.url)) trials.push(trial);
  expect([trials.length, trials.filter(({ isSound }) => !isSound)]).toEqual([3, []]);
});
