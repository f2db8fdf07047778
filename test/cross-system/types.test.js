import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { everySystem, failure, hasMySql, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll });

const VALUES = {
  BOOLEAN: ["true", "false"],
  TINYINT: ["-128", "127"],
  SMALLINT: ["-32768", "32767"],
  INTEGER: ["-2147483648", "2147483647", "0"],
  BIGINT: ["-9223372036854775808", "9223372036854775807", "9007199254740993"],
  UINTEGER: ["4294967295"],
  UBIGINT: ["18446744073709551615", "0"],
  HUGEINT: ["-99999999999999999999999999999999999999", "1"],
  "DECIMAL(4,4)": ["-0.9999", "0.0001"],
  "DECIMAL(15,2)": ["9999999999999.99", "-0.01", "0", "10000", "0.07"],
  "DECIMAL(38,10)": ["9999999999999999999999999999.9999999999", "-0.0000000001", "100000000", "12345.6789"],
  DOUBLE: ["0.1", "1.7976931348623157e308", "-2.2250738585072014e-308", "0.30000000000000004", "1e21"],
  VARCHAR: [
    "",
    " ",
    'it\'s \\ "a", b\r\n\t?',
    "日本語😀 is longer than twelve bytes",
    "NULL",
    "007",
    "x".repeat(70_000),
  ],
  BLOB: ["", "\\x00\\xFF\\x27\\x5C", "\\x00".repeat(300)],
  DATE: ["0001-01-01", "1582-10-10", "1969-12-31", "9999-12-31"],
  TIME: ["00:00:00", "23:59:59.999999"],
  TIMESTAMP: [
    "0001-01-01 00:00:00",
    "1969-12-31 23:59:59.999999",
    "2021-03-28 02:30:00.5",
    "9999-12-31 23:59:59.999999",
  ],
  TIMESTAMPTZ: ["2021-03-28 02:30:00.000001+05:30", "2100-01-01 00:00:00+00"],
  INTERVAL: ["1 year 2 months -3 days 04:05:06.000007", "-00:00:00.000001"],
  UUID: ["00000000-0000-0000-0000-000000000000", "ffffffff-1234-4abc-8def-0123456789ab"],
  JSON: ['{"b": [1, 2.50, null],  "a": 12345678901234567890}'],
};

const rowsSql = (type, values) =>
  `SELECT i, CAST(v AS ${type}) AS v FROM (VALUES ${[...values.map((value) => `'${value.replaceAll("'", "''")}'`), "NULL"].map((value, i) => `(${i}, ${value})`)}) t(i, v)`;
const asText = (relation) => `SELECT CAST(v AS VARCHAR) FROM ${relation} ORDER BY i`;
let tables = 0;

async function roundTrip(system, type, values) {
  const table = `{${system}}.t${++tables}`;
  await world.run(
    `CREATE TABLE ${table} AS ${rowsSql(type, values)}; INSERT INTO ${table} SELECT i + 100, v FROM ${table}`,
  );
  const expected = await world.reference.text(asText(`(${rowsSql(type, values)})`));
  expect(await world.rows(asText(table), { options: { pushDownPredicate: false } })).toEqual([
    ...expected,
    ...expected,
  ]);
  const own = await world.rows(`SELECT v FROM (${rowsSql(type, values)}) ORDER BY i`);
  expect(await world.rows(`SELECT v FROM ${table} WHERE i < 100 ORDER BY i`)).toEqual(own);
}

describe.each(everySystem())("%s", (system) => {
  test.each(Object.entries(VALUES))("%s round-trips", (type, values) => roundTrip(system, type, values));

  test.each([
    ["DOUBLE", ["nan"], ["my", "lite"]],
    ["DOUBLE", ["inf", "-inf"], ["my"]],
    ["DATE", ["infinity", "-infinity", "0044-03-15 (BC)", "12345-01-01"], ["my", "lite"]],
    ["TIMESTAMP", ["infinity", "-infinity"], ["my", "lite"]],
    ["HUGEINT", ["170141183460469231731687303715884105727"], ["files"]],
    ["TIMESTAMP_NS", ["2021-01-01 00:00:00.123456789"], ["pg", "my"]],
  ])("%s %j round-trips or is refused by name", async (type, values, refusing) => {
    if (!refusing.includes(system)) return roundTrip(system, type, values);
    const error = await failure(roundTrip(system, type, values));
    expect(error).toMatchObject({ code: "VALUE_DOES_NOT_FIT", message: expect.stringMatching(/^Column v /) });
  });

  test("FLOAT keeps its bits", async () => {
    await world.run(`CREATE TABLE {${system}}.floats AS ${rowsSql("FLOAT", ["0.1", "3.4028235e38", "16777215"])}`);
    expect((await world.rows(`SELECT v FROM {${system}}.floats ORDER BY i`)).flat()).toEqual([
      Math.fround(0.1),
      Math.fround(3.4028235e38),
      16_777_215,
      null,
    ]);
  });
});

test.each(["pg", "files"])("lists round-trip through %s", async (system) => {
  await roundTrip(system, "INTEGER[]", ["[1, NULL, 3]", "[]"]);
  await roundTrip(system, "VARCHAR[]", ["[a, NULL, a much longer string than twelve]"]);
  await roundTrip(system, "DECIMAL(6,2)[]", ["[1.25, -3]"]);
});

test("Postgres's own types are read, computed with and written back", async () => {
  await world.pg.run(`CREATE TYPE mood AS ENUM ('sad', 'happy'); CREATE DOMAIN price AS numeric(6,2);
    CREATE TABLE own (m mood, p price, ip inet, j jsonb, bits bit(3), moods mood[], n numeric, cash money, c char(3)[], "Mixed ""Case" int);
    INSERT INTO own VALUES ('sad', 1.5, '10.0.0.1/8', '{"a": 1}', B'101', '{happy,NULL}', 2.25, 3.5, '{a}', 1), ('happy', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
    CREATE TABLE own_copy (LIKE own)`);
  expect((await world.rows("SELECT * FROM {pg}.own ORDER BY m DESC"))[0]).toEqual([
    "sad",
    "1.50",
    "10.0.0.1/8",
    '{"a": 1}',
    "101",
    ["happy", null],
    "2.2500000000",
    "3.5000",
    ["a"],
    "1",
  ]);
  await world.run("INSERT INTO {pg}.own_copy SELECT * FROM {pg}.own WHERE m <> 'no such mood'");
  expect(await world.rows("SELECT * FROM {pg}.own_copy ORDER BY m")).toEqual(
    await world.rows("SELECT * FROM {pg}.own ORDER BY m"),
  );
  await world.pg.run("CREATE TABLE grid AS SELECT '{{1,2},{3,4}}'::int[] AS g");
  await expect(world.rows("FROM {pg}.grid")).rejects.toThrow(/Column g .* 2 dimensions.*customSchema/);
});

test.runIf(hasMySql())("MySQL's own types are read", async () => {
  const size = Math.min(17_000_000, Number(await world.my.run("SELECT @@max_allowed_packet")) - 1000);
  await world.my.run(`CREATE TABLE own (e enum('b', 'a'), s set('x', 'y'), y year, b bit(9), z int(5) zerofill, ts timestamp(3) NULL, l varchar(3) CHARACTER SET latin1, d double(6,2), big longblob);
    INSERT INTO own VALUES ('b', 'x,y', 1999, 257, 7, '2021-01-01 00:00:00.5', 'é€', 1.25, repeat('z', ${size})), ('a', '', NULL, NULL, NULL, NULL, NULL, NULL, NULL)`);
  const sql =
    "SELECT * EXCLUDE (big), octet_length(big), CAST(z AS VARCHAR) FROM {my}.own WHERE l <> '日本' ORDER BY e DESC";
  expect(await world.rows(sql)).toEqual([
    ["b", "x,y", "1999", "257", "7", "2021-01-01 00:00:00.5+00", "é€", 1.25, String(size), "7"],
  ]);
  expect(await world.rows("SELECT min(e) FROM {my}.own")).toEqual([["a"]]);
});

test("SQLite columns with no declared type take the type of their values", async () => {
  await world.lite.run(
    "CREATE TABLE loose (a, b, c); INSERT INTO loose VALUES (1, 1, 1), (2, 2.5, 'x'); CREATE VIEW computed AS SELECT a * 2 AS twice FROM loose",
  );
  expect(
    await (await world.run("SELECT * FROM {lite}.loose, {lite}.computed WHERE twice = 4 AND a = 1")).rows(),
  ).toEqual([{ a: 1n, b: 1, c: "1", twice: 4n }]);
});

test("the session's time zone decides what a day is, whatever is pushed", async () => {
  await world.pg.run("CREATE TABLE events AS SELECT TIMESTAMPTZ '2021-03-27 23:30:00+00' AS at");
  const sql =
    'SELECT CAST(CAST("at" AS DATE) AS VARCHAR), hour("at" + INTERVAL 1 DAY) FROM {pg}.events WHERE "at" >= DATE \'2021-03-28\'';
  const result = await world.run(sql, { options: { TimeZone: "Europe/Paris" } });
  expect((await result.rows()).map(Object.values)).toEqual([["2021-03-28", 0n]]);
  expect(result.stats.fragments[0].sql).toContain("2021-03-28 00:00:00+01");
  expect(await world.rows(sql)).toEqual([]);
});
