import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Transform } from "node:stream";
import pg from "pg";
import { describe, expect, test } from "vitest";
import { until } from "../../support/cli.js";
import { startPgBouncer } from "../../support/pgbouncer.js";
import { mayUse } from "../../support/projects.js";
import { startRelay } from "../../support/relay.js";
import { failure } from "../../support/world.js";
import { JOINED, native, ON_SPARK, onSpark, rowsOnSpark, TOTALS, world } from "./cluster.js";

describe.each(["pg", "my"])("a write from Spark to %s", (system) => {
  const target = `{${system}}.totals`;
  const stored = () => world.rows(`FROM ${target} ORDER BY name`);
  const tables = async () => (await world.rows(`SHOW TABLES FROM {${system}}`)).map(([name]) => name);

  test("is staged by the executors, and committed whole or not at all", async () => {
    const created = await onSpark(`CREATE TABLE ${target} AS ${JOINED}`);
    expect([created.rowsAffected, created.notices, await stored()]).toEqual([3, [], TOTALS]);
    expect((await world.rows(`DESCRIBE ${target}`))[0].slice(0, 3)).toEqual(["name", "VARCHAR", "NO"]);
    const failing = "SELECT name, CAST(id * id AS SMALLINT) FROM {pg}.sale JOIN {my}.shop USING (shop)";
    await expect(onSpark(`INSERT OVERWRITE ${target} ${failing}`, { pushDownPredicate: false })).rejects.toThrow(
      /CAST_OVERFLOW/,
    );
    await expect(
      onSpark(`INSERT OVERWRITE ${target} SELECT name || '0123456789', total FROM (${JOINED})`),
    ).rejects.toThrow(/Column name .* cannot hold/);
    expect(await stored()).toEqual(TOTALS);
    const upsert = { "gimel.jdbc.insertStrategy": "upsert", "gimel.jdbc.update.whereColumns": "name" };
    await onSpark(`INSERT INTO ${target} SELECT replace(name, 'b', 'c'), 1 FROM (${JOINED}) WHERE name <> 'A'`, upsert);
    expect(await stored()).toEqual([TOTALS[0], ["a", "1.00"], TOTALS[2], ["c", "1.00"]]);
    expect((await tables()).filter((name) => name.startsWith("braid_"))).toEqual([]);
  });

  test("keeps each type's values, and clears a dead writer's staging", async () => {
    await world[system].run("CREATE TABLE braid_staging_0123456789abcdef (n int)");
    const values =
      "true AS b, 9007199254740993 AS n, 0.1::DOUBLE AS f, 'é\\' AS t, DATE '1582-10-10' AS d, TIMESTAMP '2018-11-04 00:30:00.000001' AS ts, TIMESTAMPTZ '2024-06-01 12:00:00+02' AS tz, '\\x00\\xFF'::BLOB AS bytes, TIME '01:02:03' AS tm, NULL::INT AS nothing";
    await world.run(`CREATE OR REPLACE TABLE {files}.kinds AS SELECT ${values}`);
    await onSpark(`CREATE TABLE {${system}}.kinds AS FROM {files}.kinds`);
    const expected = await world.rows(`SELECT ${values}`);
    expect([await world.rows(`FROM {${system}}.kinds`), await rowsOnSpark(`FROM {${system}}.kinds`)]).toEqual([
      expected,
      expected,
    ]);
    expect((await tables()).filter((name) => name.startsWith("braid_"))).toEqual([]);
  });
});

/** Runs `work` on Spark, in a session that reaches Postgres by `url`. */
function through(url, work) {
  return world.inSession((run) => work((sql, options) => run(sql, { options: { ...ON_SPARK, ...options } })), {
    [world.pg.system]: { url },
  });
}

/** The same, as a new role that can read `sale` and `slow`, after `setup` in which `$role` is its name. */
async function asRole(setup, work) {
  const [username, password] = [`${world.name}_${randomUUID().slice(0, 8)}`, `pass"\\${randomUUID()}`];
  await world.pg.run(`CREATE ROLE ${username} LOGIN PASSWORD '${password}'; GRANT SELECT ON sale, slow TO ${username};
    ${setup.replaceAll("$role", username)}`);
  try {
    const url = Object.assign(new URL(world.pg.url), { username, password: encodeURIComponent(password) }).href;
    return await through(url, (run) => work(run, password.slice(-36)));
  } finally {
    await world.pg.run(`DROP OWNED BY ${username}; DROP ROLE ${username}`);
  }
}

const jdbcUrl = (url) => url.replace(/^postgres:\/\/[^@]*@/, "jdbc:postgresql://");
const SPLIT = { partitionColumn: "id", numPartitions: 3, "gimel.jdbc.enableQueryPushdown": false };
const firstValue = async (result) => Object.values((await (await result).rows())[0])[0];

describe("executors as guests of a database", () => {
  test("leave no password in the event log, after a read, a write or a failure", async () => {
    const secret = await asRole("GRANT CREATE ON SCHEMA public TO $role", async (run, password) => {
      await run("CREATE TABLE {pg}.logged AS SELECT name, id FROM {pg}.sale JOIN {my}.shop USING (shop) WHERE id < 9");
      await expect(run("SELECT CAST(1 // (id - 1) * 999 AS TINYINT) FROM {pg}.sale")).rejects.toThrow();
      const url = `${jdbcUrl(world.pg.url)}_none?password=${password}`;
      const { message } = await failure(run("FROM {pg}.sale", { "spark.jdbc.url": url }));
      expect(message).not.toContain(password);
      return password;
    });
    const folder = (await native("SET spark.eventLog.dir"))[0][1];
    const logged = () =>
      readdirSync(folder, { recursive: true })
        .filter((name) => /events_[^/]*$/.test(name) && !name.endsWith(".crc"))
        .map((name) => readFileSync(join(folder, name), "latin1"))
        .join("");
    const last = randomUUID();
    await native(`SELECT count('${last}') FROM range(1)`);
    await until(() => logged().includes(last), "the log was written");
    const log = logged();
    expect([log.includes('key: \\"password\\"'), log.includes(secret)]).toEqual([true, false]);
  });

  test("share a snapshot that outlasts idle_in_transaction_session_timeout", async () => {
    await asRole("ALTER ROLE $role SET idle_in_transaction_session_timeout = '150ms'", async (run) => {
      const result = await run("SELECT count(*) FROM {pg}.sale", SPLIT);
      expect([await firstValue(result), result.notices, result.stats.fragments[0].partitions]).toEqual([
        20_000n,
        [],
        3,
      ]);
    });
  });

  test("push less after a failed computation, but not after a limit", async () => {
    const guarded = await onSpark(
      "SELECT count(*) FROM {pg}.sale WHERE id < 3 AND CAST(id * 20000 AS SMALLINT) > 0",
    ).catch((error) => error);
    expect(guarded.message).toMatch(/^Spark: \[CAST_OVERFLOW/);
    await world.pg.run(
      "CREATE SEQUENCE reads; CREATE VIEW counted AS SELECT nextval('reads') AS n, pg_sleep(5)::text AS nap",
    );
    const setup =
      "GRANT SELECT ON counted TO $role; GRANT USAGE ON reads TO $role; ALTER ROLE $role SET statement_timeout = '500ms'";
    const error = await asRole(setup, (run) => failure(run("SELECT max(n), max(nap) FROM {pg}.counted")));
    expect([error.code, error.message]).toEqual(["SOURCE_FAILED", expect.stringContaining("statement timeout")]);
    // The cluster tries a task twice.
    expect(await world.pg.run("SELECT last_value FROM reads")).toEqual([["2"]]);
  });

  test("let the rows pass through Braid for a role that cannot make a staging table", async () => {
    await asRole("CREATE TABLE inbox (id int); GRANT INSERT ON inbox TO $role", async (run) => {
      const { notices } = await run("INSERT INTO {pg}.inbox SELECT shop FROM {my}.shop");
      expect(notices).toEqual([expect.stringMatching(/pass through Braid.*permission denied/)]);
    });
    expect(await world.pg.run("SELECT count(*) FROM inbox")).toEqual([["3"]]);
  });

  test("fail a write, rather than double its rows, when a task runs again after its commit", async () => {
    let [hasInserted, hasCommitted] = [false, false];
    const transform = (chunk, _, done) => {
      hasInserted ||= chunk.includes("INSERT INTO");
      const isFirstCommit = hasInserted && !hasCommitted && chunk.includes("COMMIT");
      hasCommitted ||= isFirstCommit;
      done(null, chunk);
      // The server gets the commit, and the executor never hears of it.
      if (isFirstCommit) setImmediate(relay.cut);
    };
    const relay = await startRelay(world.pg.url, {
      through: (direction) =>
        direction === "sent"
          ? [new Transform({ transform })]
          : [new Transform({ transform: (chunk, _, done) => setTimeout(done, 5, null, chunk) })],
    });
    await world.pg.run("CREATE TABLE twice (shop int)");
    const insert = onSpark("INSERT INTO {pg}.twice SELECT shop FROM {my}.shop", {
      [world.sql("{pg}.twice.spark.jdbc.url")]: jdbcUrl(relay.url),
    });
    await expect(insert.finally(relay.close)).rejects.toThrow(/duplicate key/);
    expect(await world.pg.run("SELECT count(*) FROM twice")).toEqual([["0"]]);
  });

  test("stop on MySQL too when they are cancelled", async () => {
    await world.my.run("CREATE VIEW slow AS SELECT SLEEP(100) AS nap");
    const sleepers = async () =>
      (
        await world.my.run(
          "SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND state = 'User sleep'",
        )
      ).length;
    const controller = new AbortController();
    const failed = failure(onSpark("FROM {my}.slow", {}, { signal: controller.signal }));
    await until(async () => (await sleepers()) > 0, "the query was under way");
    controller.abort();
    expect((await failed).code).toBe("CANCELLED");
    await until(async () => (await sleepers()) === 0, "the source had stopped");
  });

  test("keep the children of a table that they overwrite", async () => {
    await world.pg.run(`CREATE TABLE parent (id int PRIMARY KEY); CREATE TABLE child (id int REFERENCES parent ON DELETE CASCADE);
      INSERT INTO parent VALUES (1), (7); INSERT INTO child VALUES (1)`);
    await onSpark("INSERT OVERWRITE {pg}.parent SELECT shop FROM {my}.shop");
    expect(await world.pg.run("SELECT (SELECT sum(id) FROM parent), count(*) FROM child")).toEqual([["6", "1"]]);
  });

  test.runIf(mayUse("PgBouncer"))("read and write through PgBouncer, and leave nothing in its sessions", async () => {
    const pooler = await startPgBouncer(world.pg.url, { default_pool_size: 4 });
    try {
      await through(pooler.url, async (run) => {
        await run("CREATE TABLE {pg}.pooled AS SELECT id FROM {pg}.sale WHERE id % 2 = 0", {
          ...SPLIT,
          batchSize: 500,
        });
        expect(await firstValue(run("SELECT count(*) FROM {pg}.pooled", { ...SPLIT, fetchSize: 100 }))).toBe(10_000n);
      });
      const state = `SELECT statement FROM pg_prepared_statements
        UNION ALL SELECT locktype FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()
        UNION ALL SELECT name FROM pg_settings WHERE source = 'session' AND name ~ 'float_digits|timeout'`;
      const client = new pg.Client(pooler.url);
      await client.connect();
      const left = [];
      for (let turn = 0; turn < 4; turn++) left.push(...(await client.query(state)).rows);
      await client.end();
      expect(left).toEqual([]);
    } finally {
      await pooler.stop();
    }
  });
});
