import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { hasRealTeradata, PASSWORD } from "../doubles/teradata/double.js";
import { cli } from "../support/cli.js";
import { databases, failure, teradata, useWorld, WITH_TERADATA } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, undefined, WITH_TERADATA);
const check = (...args) => cli(["check", ...args, "--config", world.configFile]);

test.each([...databases(), ...teradata()])("every rule of %s has a probe, and holds", async (system) => {
  const { stdout, code } = await check(world[system].system);
  expect(stdout).toMatch(
    /^\S+: connected, \d+ rules checked\n {2}holds: .*\bsum\b.*text order[^\n]*\n( {2}not pushed[^\n]*\n)?$/,
  );
  expect(code).toBe(0);
});

test.each([...databases(), "files", ...teradata()])("--write tries %s in a table that it drops", async (system) => {
  const { stdout, code } = await check(world[system].system, "--write", world[system].prefix.split(".").at(-1));
  expect([stdout, code]).toEqual([expect.stringMatching(/ and \d+ writes checked\n {2}holds: .*\bupsert\b/), 0]);
  expect((await world.rows(`SHOW TABLES IN {${system}}`)).filter(([name]) => name.startsWith("braid_"))).toEqual([]);
});

test("a rule that differs on a server is reported, and can be turned off", async () => {
  await world.pg.run(
    `CREATE FUNCTION public.abs(numeric) RETURNS numeric LANGUAGE sql AS 'SELECT $1'; ALTER DATABASE ${world.name} SET search_path = public, pg_catalog; CREATE TABLE t AS SELECT (-1.5)::numeric(3,1) AS d`,
  );
  const { stdout, code } = await check("Postgres.test");
  expect([code, stdout]).toEqual([
    1,
    expect.stringMatching(/differs: abs: abs\(d\) gives \(2, "-2\.50"\), and in DuckDB \(2, "2\.50"\).*disabledRules/s),
  ]);
  expect(await world.rows("SELECT abs(d) FROM {pg}.t", { options: { disabledRules: "abs" } })).toEqual([["1.5"]]);
  expect((await failure(world.run("FROM {pg}.t", { options: { disabledRules: "abss" } }))).message).toMatch(
    /Did you mean abs/,
  );
});

test("an unknown system fails the check, and files only have to be there", async () => {
  expect(await check("Postgres.tset")).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/Did you mean Postgres\.test/),
  });
  expect(await check("Hive.test")).toMatchObject({ code: 0, stdout: "Hive.test: connected, 0 rules checked\n" });
});

test.runIf(teradata().length > 0 && !hasRealTeradata())(
  "the report has what failed and no name, and nothing is written unasked",
  async () => {
    const file = join(world.folder, "report.txt");
    const text = `The user tester has no access to ${world.name} on 127.0.0.1.`;
    await world.td.ask({ kind: "fault", pattern: "SQRT|GetQueryBand", number: 3523, times: 2, text });
    await world.td.log();
    const { stdout, code } = await check("Teradata.test", "--report", file);
    expect([code, stdout]).toEqual([1, expect.stringMatching(/The user tester.*disabledRules: "sqrt"\n$/s)]);
    expect((await world.td.log()).filter(({ sql }) => /^(CREATE|INSERT|DROP)/.test(sql))).toEqual([]);
    const report = readFileSync(file, "utf8");
    expect(report).toMatch(/^Braid \d.*transaction mode: TERA.*fails: sqrt: .*error 3523\n {2}fails: the query band/s);
    for (const secret of ["tester", PASSWORD, world.name, "127.0.0.1", "Teradata.test"])
      expect(report).not.toContain(secret);
  },
);

test("--write needs a system, and a database that cannot be written fails the check", async () => {
  expect(await check("--write", "main")).toMatchObject({ code: 2 });
  expect(await check("Hive.test", "--write", "no/where")).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/fails: a new table: /),
  });
});
