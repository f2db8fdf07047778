// What Gimel's and onETL's manuals show, under the same option names. Teradata here is the double.
import { writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { connect } from "braidsql";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startServices, systemAttributes } from "../doubles/services.js";
import { hasRealTeradata, PASSWORD } from "../doubles/teradata/double.js";
import { rowsOf } from "../support/reference.js";
import { failure, ONLY_TERADATA, useWorld } from "../support/world.js";

describe.runIf(!hasRealTeradata())("on Teradata", () => {
  const world = useWorld({ beforeAll, afterAll }, undefined, ONLY_TERADATA);
  const { username } = userInfo();
  const passwordLine = `127.0.0.1/${username},${PASSWORD}\n`;
  const tips = Array.from({ length: 8 }, (_, id) => ({ id, business_id: `b${id}`, text: `tip ${id}`, date: "2020" }));
  const name = (table) => `UDC.Teradata.mycluster.${world.name}.${table}`;
  const byId = async (result) => (await result.rows()).toSorted((a, b) => a.id - b.id);
  let [braid, services, url, count] = [undefined, undefined, undefined, 0];

  async function newTips() {
    const table = `TIPS${count++}`;
    await world.td.run(
      `CREATE MULTISET TABLE ${table} (id INTEGER, business_id VARCHAR(20), "text" VARCHAR(500), "date" VARCHAR(500)) PRIMARY INDEX (id)`,
    );
    await world.braid.dataset.write(world.sql(`{td}.${table}`), tips);
    return name(table);
  }

  beforeAll(async () => {
    url = `jdbc:teradata://127.0.0.1/DBS_PORT=${world.td.port}`;
    await world.td.ask({ kind: "passwords", passwords: { [username]: PASSWORD, gimelproxyuser: "proxy" } });
    writeFileSync(join(world.folder, "pass.dat"), passwordLine, { mode: 0o600 });
    services = await startServices({
      answers: {
        "/storageSystem/storageSystemAttributesByName/Teradata.mycluster": systemAttributes({
          "gimel.jdbc.url": url,
          "gimel.storage.type": "JDBC",
        }),
      },
      files: { "/user/pass.dat": passwordLine, [`/user/${username}/password/teradata/pass.dat`]: passwordLine },
    });
    braid = await connect({
      systems: { "Hive.MYHIVECLUSTER": { url: world.files.url } },
      authProviders: { "com.example.CustomAuthProvider": () => ({ password: "proxy" }) },
    });
    await braid.executeBatch(
      Object.entries({ ...services.options, "gimel.jdbc.p.strategy": "file" })
        .map(([key, value]) => `SET ${key}=${value};`)
        .join(""),
    );
    await newTips();
  });
  afterAll(async () => {
    await braid?.close();
    services?.close();
  });

  const hdfsFile = { "gimel.jdbc.p.strategy": "file", "gimel.jdbc.p.file": "hdfs:///user/pass.dat" };
  const localFile = () => ({
    "gimel.jdbc.p.strategy": "file",
    "gimel.jdbc.p.source": "local",
    "gimel.jdbc.p.file": join(world.folder, "pass.dat"),
  });
  const fastExport = { numPartitions: "4", fetchSize: "10000", "gimel.jdbc.read.type": "FASTEXPORT" };

  test.each([
    ["a batch read", () => ({ numPartitions: "4", fetchSize: "10000", charset: "UTF16" }), 4],
    ["FASTEXPORT", () => ({ ...fastExport, SESSIONS: "5" }), 1],
    [
      "a proxy user",
      () => ({
        "gimel.jdbc.auth.provider.class": "com.example.CustomAuthProvider",
        "gimel.jdbc.p.strategy": "custom",
        numPartitions: 2,
      }),
      2,
    ],
    ["a password file in HDFS", () => ({ ...fastExport, ...hdfsFile }), 1],
    ["a local password file", () => ({ ...fastExport, ...localFile() }), 1],
    [
      "an inline password",
      () => ({ ...fastExport, "gimel.jdbc.p.strategy": "inline", "gimel.jdbc.password": PASSWORD }),
      1,
    ],
    ["partition columns", () => ({ "gimel.jdbc.read.partition.columns": "business_id,id", numPartitions: 3 }), 3],
    ["onETL's hash", () => ({ partitioning_mode: "hash", partitionColumn: "text", numPartitions: 3 }), 3],
    ["onETL's mod", () => ({ partitioning_mode: "mod", partition_column: "id", num_partitions: 3 }), 3],
    [
      "onETL's range",
      () => ({
        partitioning_mode: "range",
        partitionColumn: "id",
        numPartitions: 3,
        lower_bound: 0,
        upper_bound: 100_000,
        query_timeout: 60,
      }),
      3,
    ],
  ])("reading with %s", async (_, options, partitions) => {
    const result = await braid.dataset.read(name("TIPS0"), options());
    expect([await byId(result), result.stats.fragments.map((each) => each.partitions)]).toEqual([tips, [partitions]]);
  });

  test.each([
    ["a batch write", () => ({ batchSize: "1000", numPartitions: "2" }), false],
    ["FASTLOAD", () => ({ "gimel.jdbc.write.type": "FASTLOAD" }), true],
    ["FASTLOAD as Gimel's example spells it", () => ({ "gimel.jdbc.read.type": "FASTLOAD" }), true],
    ["a password file in HDFS", () => hdfsFile, false],
    ["a local password file", localFile, false],
    [
      "onETL's options",
      () => ({
        TYPE: "FASTLOAD",
        TMODE: "TERA",
        if_exists: "append",
        createTableOptions: "NO PRIMARY INDEX",
        batchsize: 20_000,
      }),
      true,
    ],
  ])("writing with %s", async (_, options, isFast) => {
    const target = name(`COPY${count++}`);
    await braid.dataset.write(target, await braid.dataset.read(name("TIPS0"), fastExport), options());
    expect((await world.td.log()).some(({ escapes }) => escapes?.includes("teradata_try_fastload"))).toBe(isFast);
    expect(await byId(await braid.dataset.read(target, fastExport))).toEqual(tips);
  });

  const changed = [
    { id: 70, business_id: "b7", text: "new", date: "2021" },
    { id: 80, business_id: "b8", text: "more", date: "2021" },
  ];
  test.each([
    ["update", [...tips.slice(0, 7), { ...changed[0], id: 7 }]],
    ["upsert", [...tips.slice(0, 7), { ...changed[0], id: 7 }, changed[1]]],
    ["FullLoad", changed],
  ])("gimel.jdbc.insertStrategy=%s", async (strategy, expected) => {
    const target = await newTips();
    await braid.dataset.write(target, changed, {
      "gimel.jdbc.insertStrategy": strategy,
      "gimel.jdbc.update.setColumns": "text,date",
      "gimel.jdbc.update.whereColumns": "business_id",
    });
    expect(await byId(await braid.dataset.read(target, fastExport))).toEqual(expected);
  });

  test("a pushed join goes whole, into any storage", async () => {
    const result =
      await braid.executeBatch(`set gimel.catalog.provider=UDC; SET numPartitions=4; SET fetchSize=10000; SET gimel.jdbc.read.type=FASTEXPORT; SET gimel.jdbc.enableQueryPushdown=true;
      insert into UDC.MYHIVECLUSTER.Hive.default.pairs SELECT count(*) as cnt FROM ${name("TIPS0")} a INNER JOIN ${name("TIPS0")} b ON a.id > b.id`);
    expect(result.stats.fragments).toMatchObject([{ rows: 1, partitions: 1 }]);
    expect(
      await rowsOf(await braid.executeBatch("RESET gimel.jdbc.read.type; FROM UDC.Hive.MYHIVECLUSTER.default.pairs")),
    ).toEqual([["28"]]);
  });

  test("an external table points at a Teradata table, in later sessions too", async () => {
    const alias = `udc.${world.name}_HIVE`;
    await braid.executeBatch(`CREATE external TABLE ${alias}(temp string) TBLPROPERTIES ('gimel.storage.type'='JDBC', 'gimel.jdbc.driver.class'='com.teradata.jdbc.TeraDriver',
      'gimel.jdbc.input.table.name'='${world.name}.TIPS0', 'gimel.jdbc.url'='${url}')`);
    await world.inSession(async (run, session) => {
      expect(
        await byId(
          await session.dataset.read(alias, { "gimel.catalog.provider": "HIVE", password: PASSWORD, numPartitions: 1 }),
        ),
      ).toEqual(tips);
      await run(`DROP TABLE ${alias}`);
      expect((await failure(run(`FROM ${alias}`))).code).toBe("UNKNOWN_DATASET");
    });
    expect(await world.rows("SELECT count(*) FROM {td}.TIPS0")).toEqual([["8"]]);
  });

  test.each([
    () => ({ "gimel.jdbc.url": url, "gimel.storage.type": "JDBC" }),
    () => ({ "gimel.get.system.properties": "true" }),
  ])("create, truncate and drop", async (props) => {
    const fields = ["id", "name"].map((fieldName) => ({ fieldName, fieldType: "VARCHAR(10)", isFieldNullable: false }));
    const dataset = name("MADE");
    const properties = JSON.stringify({
      datasetType: "JDBC",
      fields,
      partitionFields: [],
      props: { "gimel.jdbc.input.table.name": `${world.name}.MADE`, ...props() },
    });
    await braid.dataset.create(dataset, {
      "gimel.catalog.provider": "USER",
      [`${dataset}.dataSetProperties`]: properties,
      "gimel.jdbc.username": username,
      "gimel.jdbc.p.file": "hdfs:///user/pass.dat",
    });
    expect((await world.td.log()).map(({ sql }) => sql).join()).toContain(
      '"id" VARCHAR(10) CHARACTER SET UNICODE CASESPECIFIC NOT NULL',
    );
    await braid.dataset.write(dataset, [{ name: "a", id: "1" }]);
    await braid.dataset.truncate(dataset, { "gimel.catalog.provider": "UDC" });
    expect(await (await braid.dataset.read(dataset)).rows()).toEqual([]);
    await braid.dataset.drop(dataset);
    expect((await failure(braid.dataset.read(dataset))).code).toBe("UNKNOWN_DATASET");
  });

  test("onETL's reader, with columns, where and a mark", async () => {
    const options = {
      columns: ["id", "CAST(text AS VARCHAR) value"],
      where: "business_id = 'b3'",
      partitioning_mode: "hash",
      partitionColumn: "id",
      numPartitions: 2,
    };
    const incremental = { ...options, strategy: "incremental", "hwm.name": world.name, "hwm.expression": "id" };
    const read = async (given) => (await braid.dataset.read(name("TIPS0"), given)).rows();
    expect([await read(options), await read(incremental), await read(incremental)]).toEqual([
      [{ id: 3, value: "tip 3" }],
      [{ id: 3, value: "tip 3" }],
      [],
    ]);
  });
});
