import { afterAll, beforeAll, expect, test } from "vitest";
import { cli } from "./support/cli.js";
import { databases, failure, teradata, useWorld, WITH_TERADATA } from "./support/world.js";

const world = useWorld({ beforeAll, afterAll }, undefined, WITH_TERADATA);
const check = (...args) => cli(["check", ...args, "--config", world.configFile]);

test.each([...databases(), ...teradata()])("every rule of %s has a probe, and holds", async (system) => {
  const { stdout, code } = await check(world[system].system);
  expect(stdout).toMatch(
    /^\S+: connected, \d+ rules checked\n {2}holds: .*\bsum\b.*text order[^\n]*\n( {2}not pushed[^\n]*\n)?$/,
  );
  expect(code).toBe(0);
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
