import { readFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { afterAll, beforeAll, expect, test } from "vitest";
import { cli } from "../support/cli.js";
import { everySystem, failure, teradata, useWorld, WITH_TERADATA } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, undefined, WITH_TERADATA);
let count = 0;

/** A source with ids 1 to 5 and a row whose id is NULL, and a mark of its own. */
async function source(system = "pg", more = {}) {
  const table = world.sql(`{${system}}.s${count++}`);
  const mark = `${world.name}_${count}`;
  await world.run(
    `CREATE TABLE ${table} AS SELECT nullif(i, 6) AS id, DATE '2024-01-01' + i::INTEGER AS day, TIMESTAMP '2024-01-01' + to_microseconds(i) AS ts FROM range(1, 7) t(i)`,
  );
  const own = { strategy: "incremental", "hwm.name": mark, "hwm.expression": "id", ...more };
  const options = Object.fromEntries(Object.entries(own).map(([key, value]) => [`${table}.${key}`, value]));
  return {
    table,
    mark,
    own,
    options,
    add: (id) =>
      world.run(
        `INSERT INTO ${table} VALUES (${id}, DATE '2024-01-01' + 20, TIMESTAMP '2024-01-01' + to_microseconds(7))`,
      ),
    read: async (extra) =>
      (await (await world.braid.dataset.read(table, { ...own, ...extra })).rows())
        .map(({ id }) => String(id))
        .sort()
        .join(),
    value: async () => (await world.braid.marks.list()).find(({ name }) => name === mark)?.value,
  };
}

const ids = async (table) => (await world.rows(`SELECT id FROM ${table} ORDER BY id`)).join();

test.each([...everySystem(), ...teradata()])(
  "an incremental load from and to %s takes each row once",
  async (system) => {
    const { table, options, add, value } = await source(system);
    const load = async () =>
      (await world.run(`INSERT INTO ${table}_copy SELECT * FROM ${table}`, { options })).rowsAffected;
    expect([await load(), await load()]).toEqual([5, 0]);
    await add("9007199254740993");
    expect([await load(), await value(), await ids(`${table}_copy`)]).toEqual([
      1,
      "9007199254740993",
      "1,2,3,4,5,9007199254740993",
    ]);
  },
);

test.each([
  ["day", "2024-01-07", "2024-01-21"],
  ["ts", "2024-01-01 00:00:00.000006", "2024-01-01 00:00:00.000007"],
  ["CAST(ts AS TIMESTAMPTZ)", "2024-01-01 00:00:00.000006+00", "2024-01-01 00:00:00.000007+00"],
])("a mark on %s keeps its full precision", async (expression, first, second) => {
  const { read, add, value } = await source("pg", { "hwm.expression": expression });
  expect([await read(), await value()]).toEqual(["1,2,3,4,5,null", first]);
  await add(9);
  expect([await read(), await value()]).toEqual(["9", second]);
});

test("the window is pushed, and holds for every mention of the dataset", async () => {
  const { table, options, mark } = await source();
  for (const sql of [
    `SELECT a.id FROM ${table} a JOIN ${table} b ON a.id <= b.id GROUP BY 1`,
    `SELECT unnest([id]) FROM ${table}`,
  ]) {
    await world.braid.marks.set(mark, 3);
    expect(await world.plan(sql, { options })).toMatch(/Increment of .*"id" > \(3\) AND "id" <= \(5\)/);
    const result = await world.run(sql, { options });
    expect((await result.rows()).flatMap(Object.values).sort()).toEqual([4n, 5n]);
    expect(result.stats.fragments.map(({ rows }) => rows)).toEqual([1, 2]);
  }
});

test("offset reads again from before the mark, and start and stop bound a read", async () => {
  const { read, value } = await source();
  expect([await read({ "hwm.start": 2, "hwm.stop": 4 }), await value()]).toEqual(["2,3,4", "4"]);
  expect([await read({ "hwm.offset": 3, "hwm.stop": 3 }), await value()]).toEqual(["2,3", "4"]);
});

test("snapshot_batch reads window by window, skips gaps, keeps no mark, and writes once", async () => {
  const { table, options, add, value } = await source("pg", { strategy: "snapshot_batch", "hwm.step": 2 });
  await add(1e15);
  expect(await world.rows(`SELECT min(id), max(id) FROM ${table}`, { options })).toEqual([
    ["1", "3"],
    ["4", "5"],
    ["1000000000000000", "1000000000000000"],
  ]);
  await failure(world.run(`CREATE TABLE ${table}_copy AS SELECT id::INTEGER AS id FROM ${table}`, { options }));
  expect((await world.run(`CREATE TABLE ${table}_copy AS FROM ${table}`, { options })).rowsAffected).toBe(6);
  expect(await value()).toBeUndefined();
});

test("incremental_batch commits batch by batch, and carries on after a failure", async () => {
  const { table, options, value } = await source("lite", {
    strategy: "incremental_batch",
    "hwm.expression": "day",
    "hwm.step": "2 days",
  });
  await world.pg.run("CREATE TABLE picky (id bigint CONSTRAINT not_five CHECK (id <> 5))");
  const load = () => world.run(`INSERT INTO {pg}.picky SELECT id FROM ${table}`, { options });
  expect((await failure(load())).message).toMatch(/not_five/);
  expect([await ids("{pg}.picky"), await value()]).toEqual(["1,2,3", "2024-01-04"]);
  await world.pg.run("ALTER TABLE picky DROP CONSTRAINT not_five");
  expect([(await load()).rowsAffected, await ids("{pg}.picky"), await value()]).toEqual([
    3,
    "1,2,3,4,5,",
    "2024-01-07",
  ]);
  expect(
    (await failure(world.run(`INSERT OVERWRITE {pg}.picky SELECT id FROM ${table}`, { options }))).message,
  ).toMatch(/each batch would overwrite/);
});

test("a mark moves only when the reader has finished, and two runs cannot share it", async () => {
  const { table, own, read, value, mark } = await source();
  const open = await world.braid.dataset.read(table, own);
  expect((await failure(read())).code).toBe("MARK_IN_USE");
  expect((await cli(["--config", world.configFile, "-c", `RESET MARK ${mark}`])).stderr).toMatch(
    /in use by another run/,
  );
  for await (const _ of open) break;
  expect([await value(), await read(), await read()]).toEqual([undefined, "1,2,3,4,5", ""]);
});

test.each(["incremental", "incremental_batch"])(
  "a result that is written moves its mark only with the commit: %s",
  async (strategy) => {
    const { table, own, value } = await source("pg", { strategy, "hwm.step": 2 });
    await world.lite.run(`CREATE TABLE picky_${strategy} (id int CHECK (id <> 5))`);
    const copy = async (target) =>
      world.braid.dataset.write(world.sql(target), await world.braid.dataset.read(table, { ...own, columns: ["id"] }));
    expect((await failure(copy(`{lite}.picky_${strategy}`))).code).toBe("WRITE_FAILED");
    expect(await value()).toBeNull();
    expect([
      (await copy(`${table}_copy`)).rowsAffected,
      await value(),
      (await copy(`${table}_copy`)).rowsAffected,
    ]).toEqual([5, "5", 0]);
  },
);

test.each([...everySystem(), ...teradata()])(
  "after a crash between the commit to %s and the saving of the mark, nothing is repeated",
  async (system) => {
    const { table, options, mark, value, add } = await source();
    const load = () => world.run(`INSERT INTO {${system}}.once SELECT id FROM ${table}`, { options });
    await load();
    await add(7);
    // This makes the second save fail, which leaves the state as a crash at that moment would.
    const state = new Sqlite(join(process.env.BRAID_HOME, "state.db"));
    state.exec(
      `CREATE TRIGGER ${mark} BEFORE INSERT ON marks WHEN NEW.name = '${mark}' AND NEW.value = '7' BEGIN SELECT RAISE(ABORT, 'crash'); END`,
    );
    expect((await failure(load())).code).toBe("STATE_FAILED");
    state.exec(`DROP TRIGGER ${mark}`).close();
    expect([await value(), (await load()).rowsAffected, await value(), await ids(`{${system}}.once`)]).toEqual([
      "5",
      0,
      "7",
      "1,2,3,4,5,7",
    ]);
  },
);

test("a write that is in doubt is never settled by asking another system", async () => {
  const { table, own, read } = await source();
  const target = { url: world.lite.url, dbtable: "doubted" };
  await world.lite.run("CREATE TABLE doubted (id int CHECK (id <> 5))");
  await failure(
    world.braid.dataset.write("elsewhere", await world.braid.dataset.read(table, { ...own, columns: "id" }), target),
  );
  expect((await failure(read())).message).toMatch(/udc\.elsewhere on sqlite may have moved the mark .* to 5/);
  expect(await read({ "udc.elsewhere.url": target.url })).toBe("1,2,3,4,5");
});

test("marks can be listed, set and reset in SQL", async () => {
  const { read, mark, table } = await source();
  await read();
  expect((await world.rows("SHOW MARKS")).find(([name]) => name === mark).slice(1, 5)).toEqual([
    "5",
    "BIGINT",
    table,
    "id",
  ]);
  expect((await failure(world.run(`SET MARK ${mark} = 2024-01-01`))).message).toMatch(/must be of type BIGINT/);
  await world.run(`SET MARK ${mark} = 3`);
  expect(await read()).toBe("4,5");
  await world.run(`RESET MARK ${mark}`);
  expect(await read()).toBe("1,2,3,4,5");
});

test("the command line moves a mark once its file is in place", async () => {
  const { table, options, value } = await source();
  const script = `${Object.entries(options)
    .map(([key, text]) => `SET ${key}=${text};`)
    .join("")} SELECT id FROM ${table} ORDER BY id`;
  const file = join(world.folder, "increment.csv");
  expect([
    (await cli(["--config", world.configFile, "-o", file, "-c", `${script}; SELECT nothing`])).code,
    await value(),
  ]).toEqual([1, undefined]);
  await cli(["--config", world.configFile, "-o", file, "-c", script]);
  expect([readFileSync(file, "utf8"), await value()]).toEqual(["id\n1\n2\n3\n4\n5\n", "5"]);
});

test.each([
  [{ "hwm.name": undefined }, /needs hwm\.name/],
  [{ "hwm.expression": "id / 2" }, /an integer, a date or a timestamp, not DOUBLE/],
  [{ "hwm.expression": "id) OR (true" }, /one piece of SQL/],
  [{ "hwm.expression": "day" }, /follows id of/],
  [{ "hwm.offset": "1 day" }, /hwm\.offset must be a positive whole number/],
  [{ "hwm.stop": "1' OR '1" }, /hwm\.stop must be of type BIGINT/],
  [{ strategy: "snapshot_batch", "hwm.step": 0 }, /hwm\.step must be a positive/],
])("%j is refused", async (extra, message) => {
  const { read } = await source();
  await read();
  expect(await failure(read(extra))).toMatchObject({ code: "INVALID_OPTION", message: expect.stringMatching(message) });
});
