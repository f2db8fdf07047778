// Users with few rights and tight limits. What they can SELECT in the server's own client, they can through Braid.
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { until } from "../../support/cli.js";
import { rowsOf } from "../../support/reference.js";
import { startRelay } from "../../support/relay.js";
import { failure, useWorld } from "../../support/world.js";

const ROWS = 3000;
const SPLIT = { numPartitions: 4, partitionColumn: "id" };
const KEYS_IN_A_TABLE = { "keyFilter.minRows": 0, "keyFilter.maxListSize": 1 };

describe("MySQL", () => {
  const users = [];
  let isMariaDb;
  const world = useWorld({ beforeAll, afterAll }, async (made) => {
    isMariaDb = /MariaDB/.test(await made.my.run("SELECT VERSION()"));
    await made.my.run(`CREATE TABLE t (id int PRIMARY KEY, name varchar(9), secret text);
      CREATE VIEW v AS SELECT id, name FROM t`);
    await made.run(`INSERT INTO {my}.t SELECT i, 'n' || i, repeat('s', 3000) FROM range(${ROWS}) r(i);
      CREATE TABLE {lite}.picked AS FROM (VALUES (3, 'n3'), (700, 'n700'), (9999, 'none')) v(id, name)`);
  });
  afterAll(() => users.length > 0 && world.my.run(`DROP USER ${users.join(", ")}`));

  /** Runs `work` as a new user. `limits` are the server's settings, as an administrator would give them to its sessions. */
  async function as({ grant = "SELECT ON *", resources = "", limits, url = world.my.url }, work) {
    const username = `${world.name}_${users.length}`;
    users.push(`${username}@localhost`);
    await world.my.run(
      `CREATE USER ${users.at(-1)} IDENTIFIED BY 'pw' ${resources}; GRANT ${grant} TO ${users.at(-1)}`,
    );
    const system = {
      url: Object.assign(new URL(url), { username, password: "pw" }).href,
      options: limits ? { sessionInitStatement: `SET ${limits}` } : {},
    };
    return world.inSession((run) => work((sql, options) => run(sql, { options })), { [world.my.system]: system });
  }

  async function expectEveryRead(run, table) {
    for (const options of [{}, { numPartitions: 4 }, SPLIT, { ...SPLIT, partitioning_mode: "hash" }])
      expect((await (await run(`SELECT id, name FROM {my}.${table}`, options)).toArrow()).numRows).toBe(ROWS);
    expect(await rowsOf(await run(`SELECT count(*) FROM {my}.${table}`))).toEqual([[String(ROWS)]]);
    for (const key of ["id", "name"]) {
      const sql = `SELECT a.id FROM {my}.${table} a JOIN {lite}.picked b USING (${key}) ORDER BY 1`;
      expect(await rowsOf(await run(sql, KEYS_IN_A_TABLE))).toEqual([["3"], ["700"]]);
    }
    const sql = `SELECT count(*) FROM {my}.${table} a JOIN {my}.${table} b ON a.id = b.id AND hash(a.name) = hash(b.name)`;
    expect(await rowsOf(await run(sql))).toEqual([[String(ROWS)]]);
  }

  test.each([
    ["two columns", { grant: "SELECT (id, name) ON t" }, "t"],
    ["a view alone", { grant: "SELECT ON v" }, "v"],
    ["one connection", { resources: "WITH MAX_USER_CONNECTIONS 1" }, "t"],
    ["sql_safe_updates", { limits: "sql_safe_updates = 1, sql_select_limit = 10" }, "t"],
  ])("a user with %s, and no temporary tables", (_, user, table) => as(user, (run) => expectEveryRead(run, table)));

  test("a URL with no database has nowhere to put a table of keys", () =>
    as({ grant: "ALL ON *", url: new URL("/", world.my.url).href }, (run) => expectEveryRead(run, "t")));

  test("a key that the user may not read is not used to split", () =>
    as({ grant: "SELECT (name) ON t" }, async (run) => {
      expect((await (await run("FROM {my}.t", { numPartitions: 4 })).toArrow()).numRows).toBe(ROWS);
    }));

  test("a user who may also insert a column is not asked for it", () =>
    as({ grant: "SELECT (id, name), INSERT (secret) ON t" }, (run) => expectEveryRead(run, "t")));

  /** The statement's error, and how many of its queries reached the server. */
  async function refused(user, sql, meanwhile = () => undefined) {
    const relay = await startRelay(world.my.url);
    const error = await as({ ...user, url: relay.url }, async (run) => {
      const failing = failure(run(sql).then(rowsOf));
      await meanwhile();
      return failing;
    });
    await relay.close();
    expect(relay.bytes).toBeLessThan(100_000);
    return error;
  }

  test("max_join_size lets a small query through, and refuses a large one for good", async () => {
    const user = { limits: "max_join_size = 5000" };
    await as({ limits: "max_join_size = 1" }, async (run) =>
      expect(await rowsOf(await run("SELECT name FROM {my}.t WHERE id = 7"))).toEqual([["n7"]]),
    );
    const error = await refused(user, "SELECT max(a.secret) FROM {my}.t a JOIN {my}.t b ON a.name < b.name");
    expect(error.message).toMatch(/MAX_JOIN_SIZE/);
  });

  test("a statement timeout ends the statement", async () => {
    const limits = isMariaDb ? "max_statement_time = 0.5" : "max_execution_time = 500";
    const error = await refused(
      { limits },
      "SELECT max(a.secret) FROM {my}.t a, {my}.t b, {my}.t c WHERE a.id + b.id < c.id",
    );
    expect(error.message).toMatch(/max_statement_time|maximum statement execution time/);
  });

  test("so does an administrator's KILL QUERY", async () => {
    const running = () =>
      world.my.run("SELECT id FROM information_schema.processlist WHERE db = DATABASE() AND info LIKE 'SELECT MAX(%'");
    const error = await refused(
      {},
      "SELECT max(a.id) FROM {my}.t a, {my}.t b, {my}.t c WHERE a.id + b.id < c.id",
      async () => {
        await until(async () => (await running()).length > 0, "the query runs");
        await world.my.run(`KILL QUERY ${(await running())[0]}`);
      },
    );
    expect(error.message).toMatch(/interrupted/);
  });

  test("idle timeouts end neither a slow split read nor the session", () => {
    const limits = `wait_timeout = 1, net_write_timeout = 1${isMariaDb ? ", idle_transaction_timeout = 1" : ""}`;
    return as({ grant: "ALL ON *", limits }, async (run) => {
      // The first partition is done long before the second.
      const options = { ...SPLIT, numPartitions: 2, lowerBound: 0, upperBound: 2, fetchSize: 50 };
      const result = await run("FROM {my}.t", options);
      await sleep(2200);
      expect((await result.toArrow()).numRows).toBe(ROWS);
      expect(await rowsOf(await run("SELECT count(*) FROM {my}.t"))).toEqual([[String(ROWS)]]);
    });
  });
});
