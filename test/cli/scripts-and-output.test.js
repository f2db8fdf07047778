import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { tableFromIPC } from "apache-arrow";
import { afterAll, expect, test } from "vitest";
import { mayHoldSecret } from "../../packages/cli/src/repl/history.ts";
import { cli } from "../support/cli.js";

const folder = mkdtempSync(join(tmpdir(), "test-cli-"));
writeFileSync(join(folder, "braid.yaml"), 'systems: { F.l: { url: "file:." } }');
afterAll(() => rmSync(folder, { recursive: true }));
const braid = (...args) => cli(args, { cwd: folder });
const saved = (name) => readFileSync(join(folder, name));
const ROW = "SELECT 1 AS id, 'a,b' AS s, E'c\\td' AS t";

test.each([
  ["out.tsv", 'id\ts\tt\n1\ta,b\t"c\td"\n'],
  ["out.NDJSON", '{"id":1,"s":"a,b","t":"c\\td"}\n'],
  ["out.csv.gz", 'id,s,t\n1,"a,b",c\td\n'],
])("-o %s is in the format that it names", async (name, text) => {
  expect(await braid("-c", ROW, "-o", name)).toMatchObject({ code: 0, stderr: "" });
  expect(String(name.endsWith(".gz") ? gunzipSync(saved(name)) : saved(name))).toBe(text);
});

test.each([
  [ROW, [1]],
  [`${ROW} WHERE false`, []],
])("Feather is Arrow's file format: %s", async (sql, ids) => {
  await braid("-c", sql, "-o", "out.feather");
  const bytes = saved("out.feather");
  expect([String(bytes.subarray(0, 6)), String(bytes.subarray(-6))]).toEqual(["ARROW1", "ARROW1"]);
  expect([...tableFromIPC(bytes).getChild("id")]).toEqual(ids);
});

test.each(["out.xlsx", "out.csv.zst", "out.avro.gz"])("-o %s is refused before anything runs", async (name) => {
  const { code, stderr } = await braid("-c", `CREATE TABLE UDC.F.l.db.early AS ${ROW}; ${ROW}`, "-o", name);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/cannot write \.(xlsx|zst|avro) files/)]);
  expect([existsSync(join(folder, name)), existsSync(join(folder, "db/early"))]).toEqual([false, false]);
});

test("an extension that names no format gets a table, and says so", async () => {
  expect((await braid("-c", ROW, "-o", "report.monday")).stderr).toMatch(/\.monday names no format/);
  expect(String(saved("report.monday"))).toContain("│ id │");
});

test("an output that is replaced keeps its permissions and its link", async () => {
  writeFileSync(join(folder, "private.csv"), "old");
  chmodSync(join(folder, "private.csv"), 0o600);
  symlinkSync("private.csv", join(folder, "link.csv"));
  await braid("-c", "SELECT 1 AS a", "-o", "link.csv");
  expect([String(saved("private.csv")), statSync(join(folder, "private.csv")).mode & 0o777]).toEqual(["a\n1\n", 0o600]);
  expect(lstatSync(join(folder, "link.csv")).isSymbolicLink()).toBe(true);
});

test("a gzipped output that fails leaves no file, and names its cause", async () => {
  expect((await braid("-c", ROW, "-o", "nowhere/out.csv.gz")).stderr).toMatch(/Cannot write to nowhere.*ENOENT/);
  expect((await braid("-c", `${ROW}; SELECT error('no')`, "-o", "failed.csv.gz")).code).toBe(1);
  expect(readdirSync(folder).filter((name) => name.includes("failed"))).toEqual([]);
});

test("each -c and -f runs, in order and in one session", async () => {
  writeFileSync(join(folder, "second.sql"), "FROM one -- no semicolon");
  const args = [
    "-c",
    "CREATE VIEW one AS SELECT 1 AS a",
    "-f",
    "second.sql",
    "-c",
    "-- last\nSELECT a + 1 AS b FROM one",
  ];
  expect(await braid(...args, "--format", "csv")).toMatchObject({ code: 0, stdout: "a\n1\nb\n2\n" });
  expect(JSON.parse((await braid(...args, "--format", "json")).stdout)).toEqual([{ b: 2 }]);
});

test.each([
  [["-f", "missing.sql"], /Cannot read missing.sql/],
  [["-c", "SELECT 'open"], /line 1/i],
])("a fault in a later script stops the first one's write: %s", async (later, message) => {
  const { code, stderr } = await braid("-c", `CREATE TABLE UDC.F.l.db.first AS ${ROW}`, ...later);
  expect([code, stderr, existsSync(join(folder, "db/first"))]).toEqual([1, expect.stringMatching(message), false]);
});

test.each([
  ["ALTER ROLE app PASSWORD 'hunter2'", true],
  ["alter role app with encrypted password\n E'hunter2';", true],
  ["ALTER ROLE app PASSWORD /* new */ $$hunter2$$", true],
  ["SELECT 'CREATE ROLE app PASSWORD ''hunter2'''", true],
  ["CREATE USER app IDENTIFIED WITH caching_sha2_password BY 'hunter2'", true],
  ["SELECT PASSWORD('hunter2')", true],
  ["CREATE OR REPLACE SECRET s (TYPE s3, KEY_ID 'hunter2')", true],
  ["SELECT password_changed, tokens FROM account WHERE id = 1", false],
])("history leaves out what may hold a secret: %s", (entry, isLeftOut) => {
  expect(mayHoldSecret(entry)).toBe(isLeftOut);
});
