import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { databases, everySystem, failure, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll });

describe.each(everySystem())("%s", (system) => {
  const db = `{${system}}`;

  test("a missing target is created, and then appended to", async () => {
    expect(
      (await world.run(`INSERT INTO ${db}.people (id, "full name") VALUES (1, 'Ann'), (2, NULL)`)).rowsAffected,
    ).toBe(2);
    await world.run(
      `INSERT INTO ${db}.PEOPLE SELECT 3, 'Cy'; INSERT INTO ${db}.people ("FULL NAME") VALUES ('Di'); INSERT INTO ${db}.people BY NAME SELECT 'Ed' AS "full name", 5 AS id`,
    );
    expect(await world.rows(`FROM ${db}.people ORDER BY ALL`)).toEqual([
      ["1", "Ann"],
      ["2", null],
      ["3", "Cy"],
      ["5", "Ed"],
      [null, "Di"],
    ]);
  });

  test("CREATE TABLE AS makes even an empty table, once", async () => {
    expect((await world.run(`CREATE TABLE ${db}.empty AS SELECT 1 AS a WHERE false`)).rowsAffected).toBe(0);
    expect((await failure(world.run(`CREATE TABLE ${db}.empty AS SELECT 1`))).code).toBe("ALREADY_EXISTS");
    await world.run(`CREATE TABLE IF NOT EXISTS ${db}.empty AS SELECT 1`);
    expect(await world.rows(`SELECT count(a) FROM ${db}.empty`)).toEqual([["0"]]);
  });

  test("a query that fails late writes nothing and creates nothing", async () => {
    const failing = "SELECT CASE WHEN i = 299999 THEN error('late') ELSE i END AS i FROM range(300000) t(i)";
    await world.run(`CREATE TABLE ${db}.kept AS SELECT 9::BIGINT AS i`);
    await expect(world.run(`INSERT INTO ${db}.kept ${failing}`)).rejects.toThrow("late");
    await expect(world.run(`INSERT INTO ${db}.unborn ${failing}`)).rejects.toThrow("late");
    expect(await world.rows(`FROM ${db}.kept`)).toEqual([["9"]]);
    expect((await failure(world.run(`FROM ${db}.unborn`))).code).toBe("UNKNOWN_DATASET");
  });

  test("a table can be appended to from itself", async () => {
    await world.run(`CREATE TABLE ${db}.growing AS FROM range(50000); INSERT INTO ${db}.growing FROM ${db}.growing`);
    expect(await world.rows(`SELECT count(*) FROM ${db}.growing`)).toEqual([["100000"]]);
  });

  test.each(["1.234", "1000.00", "'abc'", "'1.005'", "1 / 3"])(
    "%s does not fit DECIMAL(5,2), and says where",
    async (value) => {
      await world.run(`CREATE TABLE IF NOT EXISTS ${db}.prices AS SELECT 0.1::DECIMAL(5,2) AS price`);
      expect(await failure(world.run(`INSERT INTO ${db}.prices SELECT ${value}`))).toMatchObject({
        code: "VALUE_DOES_NOT_FIT",
        message: expect.stringMatching(/^Column price .*prices cannot hold/),
      });
      expect(await world.rows(`FROM ${db}.prices`)).toEqual([["0.10"]]);
    },
  );

  test("values that fit are converted", async () => {
    await world.run(`CREATE TABLE ${db}.mixed AS SELECT 0::DECIMAL(5,2) AS a, 0::BIGINT AS b, DATE '2000-01-01' AS c, '' AS d LIMIT 0;
      INSERT INTO ${db}.mixed SELECT 0.1::DOUBLE, 2.00, '2021-02-03', 4`);
    expect(await world.rows(`FROM ${db}.mixed`)).toEqual([["0.10", "2", "2021-02-03", "4"]]);
  });

  test("mistakes in the column list are named", async () => {
    await world.run(`CREATE TABLE ${db}.pair AS SELECT 1 AS first, 2 AS second`);
    await expect(world.run(`INSERT INTO ${db}.pair SELECT 1`)).rejects.toThrow(/has 2 columns, but the query gives 1/);
    await expect(world.run(`INSERT INTO ${db}.pair (frist) SELECT 1`)).rejects.toThrow(
      /no column frist\. Did you mean first\?/,
    );
    await expect(world.run(`INSERT INTO ${db}.pair (first, FIRST) SELECT 1, 2`)).rejects.toThrow(/listed twice/);
  });

  test("odd names stay names", async () => {
    const [table, column] = [`${db}."a'b""c\`d; --[x]*"`, `"e'f""g\`h ?"`];
    await world.run(`CREATE TABLE ${table} AS SELECT 'v' AS ${column}; INSERT INTO ${table} VALUES ('w')`);
    expect(await world.rows(`SELECT max(${column}), count(*) FROM ${table} WHERE ${column} > 'a'`)).toEqual([
      ["w", "2"],
    ]);
  });

  test.each(databases())("a stream of many batches arrives whole from %s", async (source) => {
    await world.run(
      `CREATE TABLE IF NOT EXISTS {${source}}.stream AS SELECT i, repeat(md5(i::VARCHAR), 20) AS pad FROM range(70000) t(i)`,
    );
    expect((await world.run(`CREATE TABLE ${db}.from_${source} AS FROM {${source}}.stream`)).rowsAffected).toBe(70_000);
    expect(await world.rows(`SELECT count(DISTINCT i), sum(length(pad)) FROM ${db}.from_${source}`)).toEqual([
      ["70000", "44800000"],
    ]);
  });
});

describe.each(databases())("%s", (system) => {
  test("a rejected row leaves the target as it was", async () => {
    await world[system].run("CREATE TABLE checked (id int CHECK (id > 0)); INSERT INTO checked VALUES (9)");
    const error = await failure(
      world.run(`INSERT INTO {${system}}.checked VALUES (1), (2), (3), (-1)`, { options: { batchSize: 1 } }),
    );
    expect(error).toMatchObject({
      code: "WRITE_FAILED",
      dataset: `${world[system].prefix}.checked`,
      message: expect.stringMatching(/constraint/i),
    });
    expect(await world[system].run("SELECT id FROM checked")).toEqual([["9"]]);
  });

  test("text is not cut, not even its blanks, and unlisted columns get their defaults", async () => {
    await world[system].run("CREATE TABLE short (code varchar(3), n int DEFAULT 7)");
    await expect(world.run(`INSERT INTO {${system}}.short (code) VALUES ('abc  ')`)).rejects.toThrow(
      /Column code \(VARCHAR\(3\)\)/,
    );
    await world.run(`INSERT INTO {${system}}.short (code) VALUES ('日本語')`);
    expect(await world[system].run("SELECT code, n FROM short")).toEqual([["日本語", "7"]]);
  });

  test("a missing database is not created", async () => {
    await expect(world.run(`CREATE TABLE UDC.${world[system].system}.nowhere.t AS SELECT 1`)).rejects.toThrow(
      /has no database nowhere/,
    );
  });
});
