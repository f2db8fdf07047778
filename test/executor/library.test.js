import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { RecordBatch, tableFromIPC, tableToIPC } from "apache-arrow";
import * as braidsql from "braidsql";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { freePort } from "../support/servers.js";
import { failure, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, (made) =>
  made.pg.run(`CREATE TABLE orders AS SELECT i AS id, i * 1.5::numeric(4,1) AS amount, 'n' || i AS note FROM generate_series(1, 50000) i;
    CREATE TABLE "Twin" AS SELECT 'upper' AS v; CREATE TABLE twin AS SELECT 'lower' AS v; CREATE TABLE "Solo" AS SELECT 1 AS a, 2 AS "A"`),
);
afterEach(() => vi.unstubAllEnvs());

test("the package exports little", () => {
  expect(Object.keys(braidsql).sort()).toEqual(["BraidError", "connect", "executeBatch"]);
});

describe("results", () => {
  test("keep a column that is named like a property of every object", async () => {
    const rows = await (
      await world.run("SELECT {a: i::INT} AS __proto__, i::INT AS constructor FROM range(2) t(i)")
    ).rows();
    expect(JSON.stringify(rows)).toBe('[{"__proto__":{"a":0},"constructor":0},{"__proto__":{"a":1},"constructor":1}]');
  });

  test("stream as Arrow batches, once, with progress and final figures", async () => {
    const progress = [];
    const result = await world.run("FROM {pg}.orders", { onProgress: (each) => progress.push(each) });
    const sizes = [];
    for await (const batch of result) sizes.push(batch instanceof RecordBatch && batch.numRows);
    expect(sizes).toEqual(Array(5).fill(10_000));
    expect(progress.at(-1)).toMatchObject({ system: "Postgres.test", rows: 50_000, done: true });
    expect(result.stats.fragments).toEqual([
      {
        id: 1,
        system: "Postgres.test",
        sql: expect.stringContaining("orders"),
        partitions: 1,
        rows: 50_000,
        bytes: progress.at(-1).bytes,
        elapsedMs: expect.any(Number),
      },
    ]);
    await expect(result.rows()).rejects.toThrow(/streamed already/);
  });

  test("become a table that Arrow itself can write and read", async () => {
    const result = await world.run("SELECT id, note, id % 2 = 0 AS even FROM {pg}.orders ORDER BY id");
    const table = tableFromIPC(tableToIPC(await result.toArrow()));
    expect([table.numRows, table.get(49_999).toJSON(), (await result.toArrow()).get(20_001).id]).toEqual([
      50_000,
      { id: 50_000, note: "n50000", even: true },
      20_002,
    ]);
    expect(await result.rows()).toHaveLength(50_000);
  });

  test("keep two columns of one name apart, and have a schema when empty", async () => {
    const twice = await world.run("SELECT 1 AS a, 'x' AS a");
    expect([await twice.rows(), (await twice.toArrow()).schema.fields.map(({ type }) => String(type))]).toEqual([
      [{ a: 1, a_1: "x" }],
      ["Int32", "Utf8"],
    ]);
    const empty = await (await world.run("SELECT id FROM {pg}.orders WHERE false")).toArrow();
    expect([empty.numRows, tableFromIPC(tableToIPC(empty)).schema.names]).toEqual([0, ["id"]]);
    expect(await (await world.run(" -- nothing")).rows()).toEqual([]);
  });

  test("lose no digit as rows", async () => {
    const sql =
      "SELECT 9007199254740993 AS a, 1.10 AS b, TIMESTAMP '2020-01-01 00:00:00.000001' AS c, {'k': [1::HUGEINT]} AS d, MAP {1: 'x'} AS e, '\\x00'::BLOB AS f";
    expect(await (await world.run(sql)).rows()).toEqual([
      {
        a: 9007199254740993n,
        b: "1.10",
        c: "2020-01-01 00:00:00.000001",
        d: { k: [1n] },
        e: new Map([[1, "x"]]),
        f: Uint8Array.of(0),
      },
    ]);
  });

  test("show their first rows", async () => {
    const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
    const result = await world.run("SELECT id, '日本' || chr(27) AS text FROM {pg}.orders ORDER BY id");
    await result.show(1);
    const printed = write.mock.calls.join("");
    write.mockRestore();
    expect(printed).toBe(
      "┌────┬────────────┐\n│ id │ text       │\n├────┼────────────┤\n│  1 │ 日本\\u001b │\n└────┴────────────┘\n50,000 rows (1 shown)\n",
    );
    expect(await result.rows()).toHaveLength(50_000);
  });
});

describe("parameters", () => {
  test("are pushed, and stay text", async () => {
    const hostile = "n1' OR ''='\\";
    const result = await world.run("SELECT id FROM {pg}.orders WHERE note IN (?, ?) AND id > ? LIMIT ?", {
      params: [hostile, "n2", -1, 5n],
    });
    expect([await result.rows(), result.stats.fragments[0].rows]).toEqual([[{ id: 2 }], 1]);
  });

  test("take names, numbers and every kind of value", async () => {
    const params = {
      text: "a\0b",
      when: new Date("2020-01-02T03:04:05.678Z"),
      bytes: Uint8Array.of(255),
      list: [1, null],
      real: 0.1,
      nothing: null,
    };
    expect(
      await world.rows(
        "SELECT $text AS a, $when AS b, $bytes AS c, $list AS d, $real AS e, $nothing AS f, '$text ?' AS g",
        { params },
      ),
    ).toEqual([["a\0b", "2020-01-02 03:04:05.678+00", "ff", ["1", null], 0.1, null, "$text ?"]]);
    expect(await world.rows("SELECT $2 -$1", { params: [-1, 5] })).toEqual([["6"]]);
  });

  test.each([
    [[], /No value .* parameter 1/],
    [[1, 2], /2 parameters were given/],
    [[{}], /Parameter 1 must be/],
  ])("%j is refused", async (params, message) => {
    expect(await failure(world.run("SELECT ?", { params }))).toMatchObject({
      code: "INVALID_PARAMETER",
      message: expect.stringMatching(message),
    });
  });
});

describe("names", () => {
  test("ignore case and order, and an exact match wins", async () => {
    expect(await world.rows("SELECT a.v, b.v FROM udc.TEST.postgres.PUBLIC.Twin a, {pg}.twin b")).toEqual([
      ["upper", "lower"],
    ]);
    expect((await failure(world.run("FROM {pg}.TWIN"))).code).toBe("AMBIGUOUS_NAME");
    expect(await world.rows("SELECT {pg}.orders.id FROM {pg}.orders WHERE orders.id = 1")).toEqual([["1"]]);
    const solo = await world.run("FROM {pg}.solo");
    expect([await solo.rows(), solo.notices]).toEqual([[{ a: 1, A_1: 2 }], [expect.stringContaining("is called A_1")]]);
  });

  test.each([
    ["SELECT 1;\nSELECT 'é', FROM FROM t", "SYNTAX", 2, 18, /Syntax error at or near "FROM"/],
    [
      "SELECT 'é' FROM {pg}.orders\n  WHERE amout > 1",
      "UNKNOWN_COLUMN",
      2,
      9,
      /Unknown column amout\. Did you mean amount\?/,
    ],
    ["SELECT o.nte FROM {pg}.orders o", "UNKNOWN_COLUMN", 1, 8, /Did you mean note\?/],
    ["FROM {pg}.ordrs", "UNKNOWN_DATASET", 1, 6, /Did you mean UDC\.Postgres\.test\.public\.orders\?/],
    [
      "FROM UDC.Postgres.test.pubic.orders",
      "UNKNOWN_DATASET",
      1,
      6,
      /no database pubic\. Did you mean UDC\.Postgres\.test\.public\.orders/,
    ],
    ["FROM UDC.Postgres.tst.public.orders", "UNKNOWN_SYSTEM", 1, 6, /Did you mean Postgres\.test\?/],
    ["FROM orders", "UNKNOWN_DATASET", 1, 6, /Unknown table or view orders/],
    ["SET numPartition=3", "UNKNOWN_OPTION", 1, 5, /Did you mean numPartitions\?/],
    ["SET numPartitions=0", "INVALID_OPTION", 1, 5, /whole number from 1/],
    ["SELECT id, count(*) FROM {pg}.orders", "INVALID_QUERY", 1, 8, /GROUP BY/],
    ["UPDATE t SET a = 1", "UNSUPPORTED", 1, 1, /does not run this statement/],
  ])("%j points at its mistake", async (sql, code, line, column, message) => {
    const error = await failure(world.run(sql));
    expect(error).toBeInstanceOf(braidsql.BraidError);
    expect(error).toMatchObject({ code, line, column, message: expect.stringMatching(message) });
    const [shown, caret] = error.message.split("\n").slice(-2);
    expect(shown).toBe(`LINE ${line}: ${world.sql(sql).split("\n")[line - 1]}`);
    expect(caret.indexOf("^")).toBe(`LINE ${line}: `.length + column - 1);
  });
});

describe("options", () => {
  test("take effect in order: system, SET, SET for a dataset, the call", async () => {
    const systems = {
      "Postgres.test": {
        url: `jdbc:${world.pg.url.replace("postgres:", "postgresql:")}`,
        options: { num_partitions: 2, partitionColumn: "id" },
      },
    };
    await world.inSession(async (run) => {
      const partitions = async (script, options) =>
        (await run(`${script}; FROM {pg}.orders WHERE id < 9`, { options })).stats.fragments[0].partitions;
      expect(await partitions("")).toBe(2);
      expect(await partitions("SET udc.test.Postgres.public.ORDERS.NUMPARTITIONS=4; SET numPartitions=3")).toBe(4);
      expect(await partitions("", { numPartitions: 5 })).toBe(5);
      expect(await partitions("RESET {pg}.orders.numPartitions")).toBe(3);
      expect(await (await run("SET")).rows()).toEqual([{ key: "numPartitions", value: "3" }]);
    }, systems);
  });

  test("that mean nothing here are notices", async () => {
    await world.inSession(async (run) => {
      const { notices } = await run(
        "SET spark.executor.memory=4g; SET gimel.jdbc.read.type=FASTEXPORT; SELECT count(*) FROM {pg}.orders",
      );
      expect(notices).toEqual([
        expect.stringContaining("spark.executor.memory"),
        expect.stringContaining("FASTEXPORT does not apply to Postgres.test"),
      ]);
    });
  });
});

describe("config", () => {
  function configFile(text) {
    const path = join(world.folder, "conf", "braid.yaml");
    mkdirSync(join(world.folder, "conf"), { recursive: true });
    writeFileSync(path, text);
    return path;
  }

  test("comes from BRAID_CONFIG, expands variables on use, and starts paths at its file", async () => {
    vi.stubEnv(
      "BRAID_CONFIG",
      configFile(
        `systems:\n  Teradata.td: { url: "sqlite:./\${NAME}.db" }\n  MySQL.unused: { url: "mysql://u:\${UNSET}@h/d" }`,
      ),
    );
    vi.stubEnv("NAME", "beside");
    expect(
      await (
        await braidsql.executeBatch("INSERT INTO UDC.Teradata.td.main.t SELECT 1 AS a; FROM UDC.Teradata.td.main.t")
      ).rows(),
    ).toEqual([{ a: 1n }]);
    await expect(braidsql.executeBatch("FROM UDC.MySQL.unused.d.t")).rejects.toThrow(
      /needs the environment variable UNSET/,
    );
  });

  test.each([
    ["systems: {A.b: {urll: x}}", /unknown key urll\. Did you mean url\?/],
    ["systems: {Ab: {url: x}}", /has two parts/],
    ["systems: {A.b: {url: x, options: {fetchSize: many}}}", /fetchSize must be/],
    ['systems:\n  A.b: { url: "postgres://u:hunter2@h }', /not valid YAML at line 2(?!.*hunter2)/],
  ])("%j is refused", async (text, message) => {
    await expect(braidsql.connect({ config: configFile(text) })).rejects.toThrow(message);
  });

  test("passwords never show, whatever goes wrong", async () => {
    const port = await freePort();
    vi.stubEnv("SECRET", "hun/ter@2#");
    const urls = [
      `postgres://u:\${SECRET}@127.0.0.1:${port}/d`,
      `mysql://u:\${SECRET}@127.0.0.1:${port}/d`,
      "postgres://u:hun/ter@127.0.0.1/d",
      "oracle://u:hunter@127.0.0.1/d",
    ];
    const codes = [];
    for (const url of urls) {
      const braid = await braidsql.connect({ config: configFile(JSON.stringify({ systems: { "A.b": { url } } })) });
      const error = await failure(braid.executeBatch("FROM UDC.A.b.c.d"));
      expect(inspect(error, { depth: 9, showHidden: true })).not.toMatch(/hun[/%t]/);
      codes.push(error.code);
      await braid.close();
    }
    expect(codes).toEqual(["CONNECTION_FAILED", "CONNECTION_FAILED", "INVALID_CONFIG", "INVALID_CONFIG"]);
  });
});
