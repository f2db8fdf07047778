// Each strategy and save mode, on each kind of target.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { databases, everySystem, failure, hasMySql, teradata, useWorld, WITH_TERADATA } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, undefined, WITH_TERADATA);
const STRATEGY = "gimel.jdbc.insertStrategy";
const KEY = { "gimel.jdbc.update.whereColumns": "id" };
const OLD = ["1 a 1.50", "2 b 2.50"];
const NEW = "FROM (VALUES (2, 'B', 9.25), (3, 'C', NULL)) v(id, name, price)";
let tables = 0;

async function filled(system, key = "") {
  const table = `{${system}}.t${tables++}`;
  await world.run(
    `CREATE TABLE ${table} (id INTEGER NOT NULL ${key}, name VARCHAR(5), price DECIMAL(6,2)); INSERT INTO ${table} VALUES (1, 'a', 1.5), (2, 'b', 2.5)`,
  );
  return table;
}

const contents = async (table) =>
  (await world.rows(`FROM ${table} ORDER BY ALL`)).map((row) => row.map(String).join(" "));

describe.each([...everySystem(), ...teradata()])("%s", (system) => {
  test.each([
    [{}, ["1 a 1.50", "2 B 9.25", "2 b 2.50", "3 C null"], 2],
    [{ [STRATEGY]: "FullLoad" }, ["2 B 9.25", "3 C null"], 2],
    [{ mode: "overwrite", truncate: true }, ["2 B 9.25", "3 C null"], 2],
    [{ if_exists: "replace_entire_table", isolationLevel: "SERIALIZABLE" }, ["2 B 9.25", "3 C null"], 2],
    [{ mode: "ignore" }, OLD, 0],
    [{ [STRATEGY]: "update", ...KEY }, ["1 a 1.50", "2 B 9.25"], 1],
    [{ [STRATEGY]: "upsert", ...KEY }, ["1 a 1.50", "2 B 9.25", "3 C null"], 2],
    [
      { [STRATEGY]: "append", ...KEY, "gimel.jdbc.update.setColumns": "price" },
      ["1 a 1.50", "2 b 9.25", "3 C null"],
      2,
    ],
  ])("%j", async (options, expected, count) => {
    const table = await filled(system);
    expect((await world.run(`INSERT INTO ${table} ${NEW}`, { options })).rowsAffected).toBe(count);
    expect(await contents(table)).toEqual(expected);
  });

  test.each([
    [{ mode: "error" }, NEW, "ALREADY_EXISTS", /already exists/],
    [
      { [STRATEGY]: "upsert", ...KEY },
      "VALUES (7, 'x', 1), (7, 'y', 2)",
      "INVALID_KEY",
      /more than one row has the key \(id\) = \(7\)/,
    ],
    [
      { [STRATEGY]: "update", "gimel.jdbc.update.whereColumns": "name" },
      "VALUES (7, NULL, 1)",
      "INVALID_KEY",
      /NULL in its key/,
    ],
    [{ [STRATEGY]: "upsert" }, NEW, "INVALID_KEY", /needs a key.*whereColumns/],
    [{ [STRATEGY]: "upsert", "gimel.jdbc.update.whereColumns": "idd" }, NEW, "UNKNOWN_COLUMN", /idd.*Did you mean id/],
    [{ [STRATEGY]: "upsert", mode: "overwrite" }, NEW, "INVALID_OPTION", /contradict/],
    [
      { [STRATEGY]: "FullLoad", batchSize: 1 },
      "VALUES (5, 'x', 1), (6, 'y', 1.005)",
      "VALUE_DOES_NOT_FIT",
      /price.*1\.005/,
    ],
  ])("%j with %s is refused, and nothing changes", async (options, source, code, message) => {
    const table = await filled(system);
    expect(await failure(world.run(`INSERT INTO ${table} ${source}`, { options }))).toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
    expect(await contents(table)).toEqual(OLD);
  });

  test("a table can be overwritten, added to and updated from itself", async () => {
    const table = await filled(system);
    await world.run(
      `INSERT OVERWRITE ${table} SELECT id + 10, name, price FROM ${table}; INSERT INTO ${table} SELECT id + 10, name, price FROM ${table}`,
    );
    await world.run(`INSERT INTO ${table} (id, price) SELECT id, price * 2 FROM ${table} WHERE id > 20`, {
      options: { [STRATEGY]: "update", ...KEY },
    });
    expect(await contents(table)).toEqual(["11 a 1.50", "12 b 2.50", "21 a 3.00", "22 b 5.00"]);
  });

  test("a text key tells case and trailing blanks apart", async () => {
    const table = await filled(system);
    await world.run(`INSERT INTO ${table} VALUES (7, 'a', 0), (8, 'A', 0), (9, 'b ', 0)`, {
      options: { [STRATEGY]: "upsert", "gimel.jdbc.update.whereColumns": "name" },
    });
    expect(await contents(table)).toEqual(["2 b 2.50", "7 a 0.00", "8 A 0.00", "9 b  0.00"]);
  });

  test("an upsert creates a missing table, and an update does not", async () => {
    expect(
      (await failure(world.run(`INSERT INTO {${system}}.fresh ${NEW}`, { options: { [STRATEGY]: "update", ...KEY } })))
        .code,
    ).toBe("UNKNOWN_DATASET");
    for (const _ of [1, 2])
      await world.run(`INSERT INTO {${system}}.fresh ${NEW}`, { options: { [STRATEGY]: "upsert", ...KEY } });
    expect(await contents(`{${system}}.fresh`)).toEqual(["2 B 9.25", "3 C null"]);
  });

  test("a table is made anew only when asked", async () => {
    const table = await filled(system);
    const recreating = world.run(`INSERT OVERWRITE ${table} SELECT name AS other FROM ${table}`, {
      options: { truncate: false },
    });
    if (system === "td") expect((await failure(recreating)).code).toBe("NOT_ATOMIC");
    else await recreating;
    expect(await contents(table)).toEqual(system === "td" ? OLD : ["a", "b"]);
  });

  test("TRUNCATE, SHOW, DESCRIBE and DROP", async () => {
    const table = await filled(system);
    const name = table.split(".")[1];
    await world.run(`TRUNCATE TABLE ${table}`);
    expect(await contents(table)).toEqual([]);
    expect((await world.rows(`DESCRIBE ${table}`)).map(([column, type]) => `${column} ${type}`).slice(1)).toEqual([
      "name VARCHAR",
      "price DECIMAL(6,2)",
    ]);
    expect((await world.rows(`SHOW DATABASES FROM ${world[system].system}`)).map(([, full]) => full)).toContain(
      world[system].prefix,
    );
    expect(await world.rows(`SHOW TABLES IN {${system}}`)).toContainEqual([name, world.sql(table)]);
    await world.run(`DROP TABLE ${table}; DROP TABLE IF EXISTS ${table}`);
    expect((await failure(world.run(`DROP TABLE ${table}`))).code).toBe("UNKNOWN_DATASET");
    expect(
      (await world.rows(`SHOW TABLES IN {${system}}`)).filter(([each]) => each === name || each.startsWith("braid_")),
    ).toEqual([]);
  });
});

describe.each([...databases(), ...teradata()])("within %s", (system) => {
  test("the key defaults to the primary key, which an overwrite keeps", async () => {
    const table = await filled(system, "PRIMARY KEY");
    await world.run(`INSERT OVERWRITE ${table} VALUES (2, 'x', 0)`);
    await world.run(`INSERT INTO ${table} ${NEW}`, { options: { [STRATEGY]: "upsert" } });
    expect((await failure(world.run(`INSERT OVERWRITE ${table} VALUES (4, 'x', 0), (4, 'y', 0)`))).code).toBe(
      "WRITE_FAILED",
    );
    expect(await contents(table)).toEqual(["2 B 9.25", "3 C null"]);
  });

  test("INSERT … SELECT and CREATE TABLE AS move no rows through Braid", async () => {
    const [source, target] = [await filled(system), await filled(system)];
    for (const sql of [
      `INSERT OVERWRITE ${target} SELECT count(*), max(name) || '!', sum(price) FROM ${source}`,
      `CREATE TABLE ${target}_copy AS FROM ${target}`,
    ]) {
      expect(await world.plan(sql)).toMatch(/by INSERT … SELECT within/);
      const { rowsAffected, stats } = await world.run(sql);
      expect([rowsAffected, stats.fragments.map(({ rows, bytes }) => rows + bytes)]).toEqual([1, [0]]);
    }
    expect(await contents(`${target}_copy`)).toEqual(["2 b! 4.00"]);
  });

  test.each([
    ["id, name || '     ', price", /name/],
    ["id, name, price * 0.001", /price/],
    ["id, name, price * 10000", /price/],
    ["price, name, price", /Column id/],
  ])("a value that does not fit is named, not cut: %s", async (items, message) => {
    const table = await filled(system);
    expect(await failure(world.run(`INSERT INTO ${table} SELECT ${items} FROM ${table}`))).toMatchObject({
      code: "VALUE_DOES_NOT_FIT",
      message: expect.stringMatching(message),
    });
    expect(await contents(table)).toEqual(OLD);
  });

  test("createTableColumnTypes declares a new table's columns", async () => {
    const options = { createTableColumnTypes: "name CHAR(3)" };
    await world.run(`CREATE TABLE {${system}}.declared AS ${NEW}`, { options });
    expect((await failure(world.run(`INSERT INTO {${system}}.declared VALUES (1, 'four', 1)`))).message).toMatch(
      /name/,
    );
  });
});

test("an overwrite keeps indexes and grants, and cascades only when asked", async () => {
  await world.pg.run(
    "CREATE TABLE parent (id int PRIMARY KEY); CREATE TABLE child (id int REFERENCES parent); INSERT INTO parent VALUES (1); INSERT INTO child VALUES (1); GRANT SELECT ON parent TO PUBLIC",
  );
  expect((await failure(world.run("INSERT OVERWRITE {pg}.parent VALUES (2)"))).message).toMatch(/foreign key/);
  await world.run("INSERT OVERWRITE {pg}.parent VALUES (2)", { options: { cascadeTruncate: true } });
  expect(
    await world.pg.run(
      "SELECT (SELECT count(*) FROM child), has_table_privilege('public', 'parent', 'SELECT'), (SELECT count(*) FROM pg_indexes WHERE tablename = 'parent')",
    ),
  ).toEqual([["0", "t", "1"]]);
});

test.runIf(hasMySql())("a table that cannot roll back says so before it is written to", async () => {
  await world.run("CREATE TABLE {my}.old (id INTEGER)", { options: { createTableOptions: "ENGINE=MyISAM" } });
  expect(await failure(world.run("INSERT INTO {my}.old VALUES (1)"))).toMatchObject({
    code: "NOT_ATOMIC",
    message: expect.stringMatching(/MyISAM/),
  });
  expect((await world.run("INSERT INTO {my}.old VALUES (2)", { options: { allowNonAtomic: true } })).notices).toEqual([
    expect.stringMatching(/cannot be all or nothing/),
  ]);
  expect(await world.my.run("SELECT id FROM old")).toEqual([["2"]]);
});

test("partition values stay inside their table's folder, and come back as they went in", async () => {
  const values = ["../../up", "a/b", "..", "", null, "NULL", "x=y%20 é", "007"];
  const rows = values.map((part, id) => ({ id: BigInt(id), part }));
  const before = readdirSync(world.files.path);
  await world.braid.dataset.write(world.sql("{files}.parts"), rows, { partitionFields: "part" });
  expect(readdirSync(world.files.path).filter((name) => !before.includes(name) && !name.startsWith("."))).toEqual([
    "parts",
  ]);
  expect(readdirSync(join(world.files.path, "parts")).filter((name) => name.startsWith("part="))).toHaveLength(
    values.length,
  );
  expect(
    (await failure(world.run("INSERT INTO {files}.parts VALUES (9, '__HIVE_DEFAULT_PARTITION__')"))).message,
  ).toMatch(/Column part/);
  await world.run("INSERT INTO {files}.parts VALUES (0, 'moved')", { options: { [STRATEGY]: "upsert", ...KEY } });
  expect(await (await world.run("FROM {files}.parts ORDER BY id")).rows()).toEqual([
    { id: 0n, part: "moved" },
    ...rows.slice(1),
  ]);
});

test("writers of one table of files do not damage each other", async () => {
  await world.run("CREATE TABLE {files}.shared (id INTEGER, day DATE) PARTITIONED BY (day)");
  const write = (id) =>
    world.inSession((run) =>
      run(`INSERT INTO {files}.shared VALUES (${id}, DATE '2024-01-01' + ${id % 2})`, {
        options: id % 3 ? { [STRATEGY]: "upsert", ...KEY } : {},
      }),
    );
  await Promise.all([1, 2, 3, 4, 5, 6].map(write));
  expect((await world.rows("SELECT id FROM {files}.shared ORDER BY id")).join()).toBe("1,2,3,4,5,6");
});
