import {
  decimalType,
  endsStatement,
  formatDecimal,
  holdsEveryValue,
  parseDecimal,
  parseScript,
  TYPES,
} from "@braid/parser";
import { describe, expect, test } from "vitest";

const render = (sql, params) =>
  parseScript(sql, params)
    .at(-1)
    .query.render((name) => `<${name.parts.join("|")}>`).sql;

describe("scripts", () => {
  test("split at semicolons outside strings, names and comments", () => {
    const script = `SELECT ';', ";", $$;$$, E'\\';' /* ; /* ; */ */ -- ;\n; ; SELECT 2`;
    expect(parseScript(script).map(({ kind }) => kind)).toEqual(["query", "query"]);
  });

  test.each([
    ["SET a=b", "a", "b"],
    ["set a.b = it's -- not /* a comment ;", "a.b", "it's -- not /* a comment"],
    ["SET url=jdbc:x://h/A=1,B=2", "url", "jdbc:x://h/A=1,B=2"],
    ["SET a='x;y''z' ;", "a", "x;y'z"],
    ['SET UDC.S.s.db."my t".numPartitions TO 4', 'UDC.S.s.db."my t".numPartitions', "4"],
    ["SET TIME ZONE 'Asia/Tokyo'", "TimeZone", "Asia/Tokyo"],
    ["SET a=;", "a", ""],
  ])("%s", (script, key, value) => {
    expect(parseScript(script)).toMatchObject([{ kind: "set", key, value }]);
  });

  test("an INSERT's column list is told from a bracketed query", () => {
    expect(parseScript("INSERT INTO UDC.a.b.c.d (x, y) VALUES (1, 2)")[0].columns.map(({ parts }) => parts[0])).toEqual(
      ["x", "y"],
    );
    expect(parseScript("INSERT INTO TABLE UDC.a.b.c.d (SELECT 1)")[0].columns).toBeUndefined();
  });

  test("a statement that is being typed ends only at a real semicolon", () => {
    expect(["SELECT 1;", "SELECT ';", "SELECT 1 -- ;", "SET p=it's;"].map(endsStatement)).toEqual([
      true,
      false,
      false,
      true,
    ]);
  });
});

describe("dataset names", () => {
  test.each([
    ["FROM udc.A.b.c.t", 'FROM <udc|A|b|c|t> AS "t"'],
    ["FROM UDC.A.b.c.t x WHERE 1", "FROM <UDC|A|b|c|t> x WHERE 1"],
    ['FROM UDC.A.`b-1`."c.d".2024_t JOIN u', 'FROM <UDC|A|b-1|c.d|2024_t> AS "2024_t" JOIN u'],
    ["SELECT UDC.A.b.c.t.x, UDC.A.b.c.t.*", 'SELECT "t"."x", "t".*'],
    ["SELECT 'UDC.a.b.c.d', udc.x FROM udc", "SELECT 'UDC.a.b.c.d', udc.x FROM udc"],
    ["TABLE UDC.a.b.c.d", "TABLE <UDC|a|b|c|d>"],
  ])("%s", (sql, expected) => {
    expect(render(sql)).toBe(expected);
  });

  test("one with four parts is an error at its place", () => {
    expect(() => parseScript("SELECT 1;\nSELECT * FROM UDC.a.b.c")).toThrow(
      expect.objectContaining({ code: "UNKNOWN_DATASET", line: 2, column: 15 }),
    );
  });
});

test("an error's excerpt hides a password on the same line", () => {
  expect(() => parseScript("SET gimel.jdbc.password=hunter2; SELECT 'oops")).toThrow(
    /password=\*{7}; SELECT 'oops\n {48}\^$/,
  );
});

test("decimal text converts exactly or not at all", () => {
  expect(["1.50", "-.5", "15e-1", "1.234", "x", ""].map((text) => parseDecimal(text, 2))).toEqual([
    150n,
    -50n,
    150n,
    undefined,
    undefined,
    undefined,
  ]);
  expect(formatDecimal(-5n, 2)).toBe("-0.05");
  expect([
    holdsEveryValue(decimalType(12, 2), TYPES.INTEGER),
    holdsEveryValue(decimalType(11, 2), TYPES.INTEGER),
  ]).toEqual([true, false]);
});
