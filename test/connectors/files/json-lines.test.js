// JSON Lines files give the values that they store.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { saveFiles } from "../../support/saved-files.js";
import { NO_SERVERS, useWorld } from "../../support/world.js";

const world = useWorld({ beforeAll, afterAll }, undefined, NO_SERVERS);
let files = 0;

function save(content, extension = ".jsonl") {
  saveFiles(world.files.path, { [`t${++files}${extension}`]: content });
  return `{files}.t${files}`;
}

const lines = (values) => values.map((value) => `{"v":${value}}\n`).join("");
const keys = (count) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`k${index}`, index]));

/** The type of a key that holds these JSON texts, and its values as text. */
async function read(values, options = {}) {
  const rows = await world.rows(`SELECT typeof(v), CAST(v AS VARCHAR) FROM ${save(lines(values))}`, { options });
  return [rows[0][0], ...rows.map(([, text]) => text)];
}

test.each([
  ["DATE", "2024-02-29"],
  ["TIMESTAMP", "2024-01-02 03:04:05", "2024-01-02 03:04:05.678"],
  ["TIME", "03:04:05"],
  ["UUID", "123e4567-e89b-12d3-a456-426614174000"],
  ...["10-11-12", "2024-1-2", "2023-02-29", "0000-01-01", "03:04", "24:00:00", "infinity", "007", "true"]
    .concat("2024-01-02T03:04:05", "2024-01-02 03:04:05+02", "2024-01-02 03:04:05.50", "2024-01-02 03:04:05.1234567")
    .concat("123E4567-E89B-12D3-A456-426614174000")
    .map((text) => ["VARCHAR", text]),
  ["VARCHAR", "2024-01-02", "2024-01-02 03:04:05"],
])("strings become %s and keep the spelling %s", async (type, ...texts) => {
  expect(await read(texts.map((text) => JSON.stringify(text)))).toEqual([type, ...texts]);
});

test.each([
  ["BIGINT", "9223372036854775807", "-9223372036854775808"],
  ["HUGEINT", "9223372036854775808", "-12345678901234567890123"],
  ["VARCHAR", "1".repeat(45), "2"],
  ["DOUBLE", "0.30000000000000004", "1e-07", "1.0"],
  ["DECIMAL(38,19)", "0.1234567890123456789", "1.5000000000000000000"],
  ["DECIMAL(38,1)", "9007199254740993.0", "0.5"],
  ["VARCHAR", "1e999", "1e-999"],
])("numbers become %s and keep the digits of %s", async (type, ...texts) => {
  expect(await read(texts)).toEqual([type, ...texts]);
});

test.each([
  [["1.50", '"a"', "true", "null"], "VARCHAR", "1.50", "a", "true", null],
  [["9007199254740993", "0.5"], "DECIMAL(38,1)", "9007199254740993.0", "0.5"],
  [["NaN", "-Infinity", "1"], "DOUBLE", "nan", "-inf", "1.0"],
  [["[0.1234567890123456789]", '"a"', "{}"], "JSON", "[0.1234567890123456789]", '"a"', "{}"],
  [['[{"d":"10-11-12"}]', "[]"], "STRUCT(d VARCHAR)[]", "[{'d': 10-11-12}]", "[]"],
  [['{"a":1,"A":[1.10,"x"]}'], "STRUCT(a BIGINT, A_1 VARCHAR[])", "{'a': 1, 'A_1': [1.10, x]}"],
  [['{"j":[1.10]}', '{"j":"x"}'], "STRUCT(j JSON)", expect.stringContaining("[1.10]"), expect.stringContaining('"x"')],
  [["null"], "VARCHAR", null],
])("mixed and nested values %j are kept", async (values, ...expected) => {
  expect(await read(values)).toEqual(expected);
});

test("a type follows the last row, and the last file", async () => {
  const dates = lines(Array(50_000).fill('"2024-01-02"'));
  const table = save(`${dates}{"v":"2024-1-2","late":1}`);
  expect(await world.rows(`SELECT min(v), max(v), sum(late) FROM ${table}`)).toEqual([["2024-01-02", "2024-1-2", "1"]]);
  saveFiles(world.files.path, { "two/k=1/a.jsonl": lines(["1.50"]), "two/k=2/a.jsonl.gz": gzipSync(lines(['"x"'])) });
  expect(await world.rows("FROM {files}.two ORDER BY k")).toEqual([
    ["1.50", "1"],
    ["x", "2"],
  ]);
});

test("customSchema converts the stored text", async () => {
  const as = (type, ...values) => read(values, { customSchema: `v ${type}` });
  expect(await as("VARCHAR", '"14-03-24"', "10.50", "1E5")).toEqual(["VARCHAR", "14-03-24", "10.50", "1E5"]);
  expect(await as("DECIMAL(20,18)", "0.100000000000000001")).toEqual(["DECIMAL(20,18)", "0.100000000000000001"]);
  expect(await as("TIMESTAMP", '"2024-01-02T03:04:05"')).toEqual(["TIMESTAMP", "2024-01-02 03:04:05"]);
  expect(await as("STRUCT(a INTEGER)", '{"a":1}')).toEqual(["STRUCT(a INTEGER)", "{'a': 1}"]);
});

test("any keys are columns: many, sparse, empty, escaped, or alike but for case", async () => {
  expect(await world.rows(`SELECT k1, k999 FROM ${save(JSON.stringify(keys(1000)))}`)).toEqual([["1", "999"]]);
  const sparse = Object.keys(keys(300)).map((key, id) => JSON.stringify({ id, [key]: 1 }));
  expect(await world.rows(`SELECT max(id), count(k7) FROM ${save(sparse.join("\n"))}`)).toEqual([["299", "1"]]);
  expect(await world.rows(`SELECT v['k0'], v['k300'] FROM ${save(lines([JSON.stringify(keys(301))]))}`)).toEqual([
    ["0", "300"],
  ]);
  const result = await world.run(`FROM ${save(`{"id":1,"ID":2,"":3,"a.\\"'":4,"é":5}\n{"ID":6,"\\u00e9":7}`)}`);
  expect(await result.rows()).toEqual([
    { id: 1n, ID_1: 2n, column2: 3n, "a.\"'": 4n, é: 5n },
    { id: null, ID_1: 6n, column2: null, "a.\"'": null, é: 7n },
  ]);
  expect(result.notices[0]).toMatch(/"ID" of .* is called ID_1/);
});

test.each([
  ["a byte-order mark", '\ufeff{"v":"é"}\n'],
  ["UTF-16", Buffer.from('\ufeff{"v":"é"}\r\n', "utf16le")],
  ["blank lines and blanks", '\r\n { "v" : "é" } \r\n\r\n'],
])("a file with %s is read", async (_, content) => {
  expect(await world.rows(`FROM ${save(content)}`)).toEqual([["é"]]);
});

test.each(
  [
    ['{"v":1}\n{"v":"cut', /Line 2 of .* needs a closing quote/],
    ['{\n  "v": 1\n}\n', /Line 1 of .* Each line must be one JSON value/],
    ['{"v":1}{"v":2}\n', /Line 1 of .* needs a new line/],
    ['{"v":007}\n', /Line 1 of .* needs a comma/],
    ['{"v":1,"v":2}\n', /Line 1 of .* has the key "v" twice/],
    ['{"v":1}\n[1]\n', /Line 2 of .* either every line is an object/],
    [`{"v":${"[".repeat(10_000)}`, /deeper than the limit/],
    [JSON.stringify(keys(30_000)), /more than the limit of \d+ different keys/],
    [Buffer.from('{"v":"\xe9"}', "latin1"), /not UTF-8/],
  ].map(([content, message]) => [message, content]),
)("a bad file is refused: %s", (message, content) =>
  expect(world.run(`FROM ${save(content)}`)).rejects.toThrow(message),
);

test("random values survive the copy that keeps digits", async () => {
  const values = fc.sample(fc.jsonValue({ maxDepth: 3, stringUnit: "grapheme" }), { seed: 1, numRuns: 300 });
  const [type, ...texts] = await read([...values, [0.5], "a"].map((value) => JSON.stringify(value)));
  expect([type, ...texts.slice(0, -2)]).toEqual([
    "JSON",
    ...values.map((value) => (value === null ? null : JSON.stringify(value))),
  ]);
});
