import { execSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tableFromIPC } from "apache-arrow";
import { afterAll, beforeAll, expect, test } from "vitest";
import { BRAID, cli } from "../support/cli.js";
import { useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, (made) =>
  made.pg.run(
    `CREATE TABLE t (id bigint, s text, d numeric(25,5), f float8); INSERT INTO t VALUES (9007199254740993, E'a,"b"\\n', 12345678901234567890.12345, 1), (2, '', -0.5, 'NaN'), (3, NULL, NULL, NULL)`,
  ),
);
const braid = (sql, ...args) => cli(["-c", world.sql(sql), ...args], { cwd: world.folder });

test("CSV tells NULL from the empty string, and spells values as DuckDB does", async () => {
  const stdout = 'id,s,d,f\n9007199254740993,"a,""b""\n",12345678901234567890.12345,1.0\n2,"",-0.50000,nan\n3,,,\n';
  expect(await braid("FROM {pg}.t", "--format", "csv")).toMatchObject({ code: 0, stdout, stderr: "" });
  expect((await braid('SELECT 1 AS "a,b" WHERE false', "--format", "csv")).stdout).toBe('"a,b"\n');
});

test("JSON keeps every digit", async () => {
  const first = '{"id":9007199254740993,"s":"a,\\"b\\"\\n","d":12345678901234567890.12345,"f":1.0}';
  expect((await braid("FROM {pg}.t", "--format", "jsonl")).stdout.split("\n")[0]).toBe(first);
  expect(JSON.parse((await braid("FROM {pg}.t WHERE id < 9", "--format", "json")).stdout)).toEqual([
    { id: 2, s: "", d: -0.5, f: "nan" },
    { id: 3, s: null, d: null, f: null },
  ]);
  expect((await braid("FROM {pg}.t WHERE false", "--format", "json")).stdout).toBe("[]\n");
  const nested =
    "SELECT [{'a': .5::DECIMAL(1,1), 'b': NULL}, NULL] AS l, MAP {1: [18446744073709551616]} AS m, '{\"x\":\n1}'::JSON AS j, []::INT[] AS e";
  expect((await braid(nested, "--format", "jsonl")).stdout).toBe(
    '{"l":[{"a":0.5,"b":null},null],"m":{"1":[18446744073709551616]},"j":{"x":1},"e":[]}\n',
  );
});

test("Arrow is the IPC stream format, and Parquet a file that DuckDB reads", async () => {
  const { bytes } = await braid("SELECT id FROM {pg}.t", "--format", "arrow");
  expect([bytes.readInt32LE(0), [...tableFromIPC(bytes).getChild("id")]]).toEqual([-1, [9007199254740993n, 2n, 3n]]);
  expect(tableFromIPC((await braid("SELECT 1 AS a WHERE false", "--format", "arrow")).bytes).schema.names).toEqual([
    "a",
  ]);
  expect(await braid("SELECT sum(id) AS total FROM {pg}.t", "-o", "out.parquet")).toMatchObject({
    code: 0,
    stdout: "",
  });
  expect(await world.reference.text(`FROM '${join(world.folder, "out.parquet")}'`)).toEqual([["9007199254740998"]]);
});

test("only results go to standard output", async () => {
  const script =
    "-- a job\nSET spark.app.name=x; INSERT INTO {lite}.copy SELECT id FROM {pg}.t; SELECT count(*) AS n FROM {lite}.copy; SET fetchSize=1";
  expect(await braid(script)).toMatchObject({
    code: 0,
    stdout: "┌───┐\n│ n │\n├───┤\n│ 3 │\n└───┘\n1 row\n",
    stderr: "Notice: Braid has no option spark.app.name, so it has no effect.\n3 rows written\n",
  });
});

test("a script comes from a file or standard input", async () => {
  writeFileSync(join(world.folder, "job.sql"), Buffer.from("\uFEFFSELECT 'é' AS a;\r\nSELECT 2 AS b;\r\n", "utf16le"));
  expect((await cli(["-f", join(world.folder, "job.sql"), "--format", "csv"])).stdout).toBe("a\né\nb\n2\n");
  expect(
    (
      await cli(["--format=csv", "--config", world.configFile], {
        input: world.sql("SELECT count(*) AS n FROM {pg}.t"),
      })
    ).stdout,
  ).toBe("n\n3\n");
});

test("a failure exits non-zero and leaves the output file as it was", async () => {
  writeFileSync(join(world.folder, "kept.csv"), "old");
  expect(await braid("SELECT 1; SELECT nope", "-o", "kept.csv")).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("LINE 1: SELECT 1; SELECT nope"),
  });
  expect(readFileSync(join(world.folder, "kept.csv"), "utf8")).toBe("old");
  expect(await braid("SELECT error('x') AS a", "--format", "csv")).toMatchObject({ code: 1, stdout: "" });
  expect(await braid("SELECT 1", "-o", "missing/out.csv")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Cannot write to missing/out.csv"),
  });
  expect(existsSync(join(world.folder, "missing"))).toBe(false);
});

test.each([
  [["--format", "cvs", "-c", "SELECT 1"], 2, /Did you mean csv\?/],
  [["--nope"], 2, /--nope/],
  [["-f", "absent.sql"], 1, /Cannot read absent\.sql: no such file/],
  [["--config", "absent.yaml", "-c", "SELECT 1"], 1, /absent\.yaml: there is no such file/],
])("%j is refused", async (args, code, message) => {
  expect(await cli(args)).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(message) });
});

test("an option keeps a spreadsheet from running text as a formula", async () => {
  const sql = `SELECT * FROM (VALUES ('=1+1', -1), (' @x', 2), ('a;=b', 3), ('it-s', 4)) t("-name", n)`;
  expect((await braid(`SET csv.escapeFormulas=true; ${sql}`, "--format", "csv")).stdout).toBe(
    `'-name,n\n'=1+1,-1\n' @x,2\n"a;=b",3\nit-s,4\n`,
  );
  expect((await braid(sql, "--format", "csv")).stdout).toContain("-name,n\n=1+1,-1\n");
});

test("init writes a config that works as it is, and never replaces one", async () => {
  const cwd = join(world.folder, "project");
  mkdirSync(join(cwd, "data"), { recursive: true });
  writeFileSync(join(cwd, "data/sales.csv"), "n\n7\n");
  expect(await cli(["init"], { cwd })).toMatchObject({ code: 0, stdout: "" });
  expect((await cli(["-c", "FROM UDC.Files.local.data.sales", "--format", "csv"], { cwd })).stdout).toBe("n\n7\n");
  expect(await cli(["init"], { cwd })).toMatchObject({ code: 1, stderr: expect.stringContaining("already exists") });
});

test.each([
  ["a byte-order mark", (text) => Buffer.from(`\uFEFF${text}`)],
  ["UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16()],
  ["Windows-1252", (text) => Buffer.from(text.replaceAll("€", "\x80"), "latin1")],
  ["CRLF", (text) => Buffer.from(text.replaceAll("\n", "\r\n"))],
])("a script and a config with %s mean the same", async (_, saved) => {
  mkdirSync(join(world.folder, "é€/db"), { recursive: true });
  writeFileSync(join(world.folder, "é€/db/t.csv"), "n\n1\n");
  writeFileSync(join(world.folder, "saved.yaml"), saved("systems:\n  Files.x:\n    url: file:é€\n"));
  writeFileSync(
    join(world.folder, "saved.sql"),
    saved("-- é\nSET fetchSize=5;\nSELECT n, 'é\n€' AS t FROM UDC.Files.x.db.t\n"),
  );
  expect(
    await cli(["--config", "saved.yaml", "-f", "saved.sql", "--format", "csv"], { cwd: world.folder }),
  ).toMatchObject({
    stdout: 'n,t\n1,"é\n€"\n',
    stderr: "",
  });
});

test("output piped into head ends quietly", () => {
  const command = `set -o pipefail; "${process.execPath}" "${BRAID}" --format csv -c "FROM range(1e10::BIGINT)" 2>&1 | head -2`;
  expect(execSync(command, { shell: "bash", encoding: "utf8" })).toBe("range\n0\n");
});
