import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { failure, PUSHDOWN_SETTINGS, useWorld } from "../../support/world.js";

const world = useWorld({ beforeAll, afterAll });
const UPSERT = { options: { "gimel.jdbc.insertStrategy": "upsert" } };

describe("MySQL", () => {
  test.each([
    [40, 60],
    [150, 30],
    [30, 1000],
  ])("a new table takes %i full varchar(%i) columns", async (count, length) => {
    const each = (spell) => Array.from({ length: count }, (_, index) => spell(`c${index}`)).join(", ");
    await world.pg.run(`CREATE TABLE wide${count} (${each((name) => `${name} varchar(${length})`)});
      INSERT INTO wide${count} VALUES (${each(() => `repeat('😀', ${length})`)})`);
    await world.run(`CREATE TABLE {my}.wide${count} AS FROM {pg}.wide${count}`);
    expect(await world.my.run(`SELECT * FROM wide${count}`)).toEqual([Array(count).fill("😀".repeat(length))]);
  });

  test("a value may be nearly as long as the server's packets, and a row longer", async () => {
    const limit = Math.min(Number(await world.my.run("SELECT @@max_allowed_packet")), 16 << 20);
    const values = `repeat('\\x27\\xFF'::BLOB, ${limit / 2 - 9}) AS b, 'a,''b' AS s, repeat('''é,', ${limit / 4 - 9}) AS t`;
    await world.run(`CREATE TABLE {my}.large AS SELECT ${values} FROM range(2)`);
    const [expected] = await world.reference.text(`SELECT sha1(b), s, sha1(t) FROM (SELECT ${values})`);
    expect(await world.my.run("SELECT sha1(b), s, sha1(t) FROM large")).toEqual([expected, expected]);
  });

  test("a longer one is refused by name", async () => {
    const [[limit]] = await world.my.run("SELECT @@max_allowed_packet");
    const error = await failure(world.run(`CREATE TABLE {my}.huge AS SELECT repeat('x', ${limit} + 1) AS body`));
    expect(error.message).toMatch(/^Column body .*max_allowed_packet/);
  });

  test.each(Object.entries(PUSHDOWN_SETTINGS))("a day that does not exist is an error with %s", async (_, options) => {
    await world.my.run(`SET @mode = @@sql_mode, sql_mode = 'ALLOW_INVALID_DATES'; DROP TABLE IF EXISTS days;
      CREATE TABLE days (d date, at datetime, fine date);
      INSERT INTO days VALUES ('2021-02-30', '1900-02-29 10:00', '2000-02-29'), (NULL, NULL, '2021-00-31'); SET sql_mode = @mode`);
    for (const [select, column] of [
      ["month(d)", "d"],
      ["count(*) FILTER (d > DATE '2021-01-01')", "d"],
      ['year("at")', "at"],
    ])
      await expect(world.rows(`SELECT ${select} FROM {my}.days`, { options })).rejects.toThrow(`Column ${column} `);
    expect(await world.rows("SELECT day(fine) FROM {my}.days ORDER BY 1", { options })).toEqual([["29"], [null]]);
  });

  test("a DOUBLE(M,D) reads as the server prints it", async () => {
    await world.my.run("CREATE TABLE fixed (d double(8,2)); INSERT INTO fixed VALUES (1.14)");
    expect(await world.rows("SELECT d FROM {my}.fixed WHERE d = 1.14")).toEqual([[1.14]]);
  });

  test("NULL does not become a number through a view", async () => {
    await world.my.run(
      "CREATE TABLE counted (id int AUTO_INCREMENT PRIMARY KEY); CREATE VIEW shown AS SELECT id FROM counted",
    );
    await expect(world.run("INSERT INTO {my}.shown VALUES (NULL)")).rejects.toThrow(/^Column id .* NULL/);
  });

  test("NULL does not become the present time in an upsert's key", async () => {
    await world.my.run("CREATE TABLE timed (seen timestamp NOT NULL PRIMARY KEY, n int)");
    await expect(world.run("INSERT INTO {my}.timed VALUES (NULL, 1)", UPSERT)).rejects.toThrow(/^Column seen .* NULL/);
  });

  test("a user who may not stage upserts exact values, long ones too", async () => {
    const columns =
      "u bigint unsigned, d decimal(40,2), f float, e enum('2','1'), b longblob, t text CHARACTER SET latin1, ts timestamp(1) NULL, bits bit(7)";
    const user = `${world.name}_user`;
    await world.my.run(`CREATE TABLE unstaged (id int PRIMARY KEY, ${columns}); INSERT INTO unstaged (id) VALUES (1);
      CREATE USER ${user}; GRANT SELECT, INSERT, UPDATE ON unstaged TO ${user}`);
    const values =
      "18446744073709551615, 1e37, 0.1, 1, repeat('\\xFF'::BLOB, 600000 * i), 'é ', '2020-01-01 10:00:00.5+02', 65";
    await world
      .inSession((run) => run(`INSERT INTO {my}.unstaged SELECT i, ${values} FROM range(3) t(i)`, UPSERT), {
        [world.my.system]: { url: Object.assign(new URL(world.my.url), { username: user }).href },
      })
      .finally(() => world.my.run(`DROP USER ${user}`));
    expect(await world.my.run("SELECT u, d, f, e, length(b), t, ts, bits FROM unstaged ORDER BY id")).toEqual(
      ["0", "600000", "1200000"].map((length) => [
        "18446744073709551615",
        `1${"0".repeat(37)}.00`,
        "0.1",
        "1",
        length,
        "é ",
        "2020-01-01 08:00:00.5",
        "A",
      ]),
    );
  });

  test("the key that the server generates is no column of the table", async ({ skip }) => {
    const made = await world.my
      .run("CREATE TABLE keyless (my_row_id bigint unsigned NOT NULL AUTO_INCREMENT INVISIBLE PRIMARY KEY, a int)")
      .catch(() => undefined);
    if (!made) skip("MySQL has invisible columns from 8.0.23");
    await world.run("INSERT INTO {my}.keyless VALUES (7); INSERT INTO {my}.keyless FROM {my}.keyless");
    expect(await world.rows("FROM {my}.keyless")).toEqual([["7"], ["7"]]);
  });

  test("JSON keeps its keys and digits, or is refused", async () => {
    await world.my.run("CREATE TABLE documents (body json)");
    const keepsText = /mariadb/i.test(await world.my.run("SELECT VERSION()"));
    const texts = [
      '{"a": 1, "a": 2}',
      "[0.12345678901234567891]",
      "[976.1838916658003]",
      "[6.27e39]",
      "[123456789012345678901234567891]",
    ];
    for (const text of texts) {
      const writing = world.run(`INSERT INTO {my}.documents VALUES ('${text}')`);
      await (keepsText ? writing : expect(writing).rejects.toThrow(/^Column body /));
    }
    const plain = '[0.1, 18446744073709551615, "1e999"]';
    await world.run(`INSERT INTO {my}.documents VALUES ('${plain}')`);
    expect((await world.my.run("SELECT body FROM documents")).flat()).toEqual([...(keepsText ? texts : []), plain]);
  });
});
