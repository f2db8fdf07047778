import { afterAll, beforeAll, expect, test } from "vitest";
import { CASES, POSTGRES_SETUP } from "../support/reported-faults.js";
import { databases, failure, PUSHDOWN_SETTINGS, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll });

beforeAll(() => world.pg.run(POSTGRES_SETUP));

const runs = CASES.flatMap(([name, systems, ...rest], index) =>
  systems.filter((system) => databases().includes(system)).map((system) => [name, system, `t${index}`, ...rest]),
);

test.each(runs)("%s (%s)", async (_, system, table, columns, values, queries) => {
  await world[system].run(`CREATE TABLE ${table} (${columns}); INSERT INTO ${table} VALUES ${values}`);
  for (const [template, expected] of Object.entries(queries)) {
    for (const [level, options] of Object.entries(PUSHDOWN_SETTINGS)) {
      const read = async (run) => (await run(template.replaceAll("$t", `{${system}}.${table}`), { options })).rows();
      const running = template.startsWith("SET ") ? world.inSession(read) : read(world.run);
      if (expected instanceof RegExp) {
        expect(await failure(running), `${template}, ${level}`).toMatchObject({
          code: "VALUE_DOES_NOT_FIT",
          dataset: expect.stringContaining(table),
          message: expect.stringMatching(expected),
        });
        continue;
      }
      const found = (await running)
        .map((row) => Object.values(row)[0])
        .map((value) => (value === null ? null : String(value)));
      expect(template.includes("ORDER BY") ? found : found.sort(), `${template}, ${level}`).toEqual(expected);
    }
  }
});

test("customSchema is the remedy that those errors name", async () => {
  await world.pg.run("CREATE TABLE odd (amount numeric); INSERT INTO odd VALUES ('NaN'), (0.123456789012345)");
  await world.lite.run("CREATE TABLE odd (quantity int); INSERT INTO odd VALUES (1), ('n/a')");
  const options = { customSchema: "amount DOUBLE, quantity STRING" };
  expect(await world.rows("SELECT amount FROM {pg}.odd ORDER BY 1", { options })).toEqual([
    [0.123456789012345],
    [Number.NaN],
  ]);
  expect(await world.rows("SELECT quantity FROM {lite}.odd WHERE quantity <> '1'", { options })).toEqual([["n/a"]]);
});

test("a bad value that turns up after rows have streamed is still named", async () => {
  await world.pg.run(
    "CREATE TABLE late AS SELECT CASE WHEN i < 200000 THEN 1 ELSE 'NaN'::numeric END::numeric(5,2) AS amount FROM generate_series(1, 200000) i",
  );
  await expect(world.rows("SELECT amount FROM {pg}.late WHERE amount > 0")).rejects.toThrow(
    /Column amount of .*late holds NaN/,
  );
});
