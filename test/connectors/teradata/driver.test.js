// The connector's handling of the driver, against the double. None of this has a real server behind it.
import { connect } from "braidsql";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { hasRealTeradata, PASSWORD } from "../../doubles/teradata/double.js";
import { cli, startCli, until } from "../../support/cli.js";
import { failure, ONLY_TERADATA, useWorld } from "../../support/world.js";

describe.runIf(!hasRealTeradata())("the double", () => {
  const world = useWorld(
    { beforeAll, afterAll },
    async (made) => {
      await made.td.run("CREATE MULTISET TABLE big (id INTEGER, name VARCHAR(10)) PRIMARY INDEX (id)");
      await made.run("INSERT INTO {td}.big SELECT nullif(i, 0), 'n' || i % 7 FROM range(50000) t(i)");
      await made.td.run("COLLECT STATISTICS COLUMN (id) ON big");
    },
    ONLY_TERADATA,
  );

  /** What a statement returns, and the requests that it makes which match `pattern`. */
  async function watch(sql, pattern, options) {
    await world.td.log();
    const result = await world.run(sql, { options });
    const rows = await result.rows();
    return { result, rows, requests: (await world.td.log()).filter((entry) => entry.sql && pattern.test(entry.sql)) };
  }
  const leftovers = async () => (await world.rows("SHOW TABLES IN {td}")).filter(([name]) => name.startsWith("braid_"));

  test("no value loses a digit, in a table or through a view", async () => {
    await world.td.run(
      "CREATE MULTISET TABLE kinds (b BYTEINT, n BIGINT, d DECIMAL(38,10), u NUMBER, ts TIMESTAMP(6), tz TIMESTAMP(6) WITH TIME ZONE, c CHAR(5), p PERIOD(DATE), i INTERVAL DAY(4) TO SECOND)",
    );
    await world.td.run(
      "INSERT INTO kinds VALUES (-128, 9007199254740993, '1234567890123456789012345678.0123456789', 0.5, '2024-02-29 01:02:03.000004', '2024-01-01 00:00:00+05:30', 'ab   ', '2024-01-01,2024-02-01', '-3 04:05:06.700000')",
    );
    await world.td.run("CREATE VIEW seen AS SELECT n, d, ts FROM kinds");
    const exact = ["9007199254740993", "1234567890123456789012345678.0123456789"];
    expect(await world.rows("FROM {td}.KINDS")).toEqual([
      [
        "-128",
        ...exact,
        "0.5000000000",
        "2024-02-29 01:02:03.000004",
        "2023-12-31 18:30:00+00",
        "ab",
        "2024-01-01,2024-02-01",
        "-3 days -04:05:06.7",
      ],
    ]);
    expect(await world.rows("FROM {td}.seen")).toEqual([[...exact, "2024-02-29 01:02:03.000004"]]);
  });

  test("a plain read is split by hash of the primary index, and a costly one is not", async () => {
    const plain = await watch("FROM {td}.big", /"big"/);
    expect(plain.requests.map(({ sql }) => /HASHROW\(.*"id"\)\) MOD 3 = (\d)/.exec(sql)?.[1]).sort()).toEqual([
      "0",
      "1",
      "2",
    ]);
    expect([
      new Set(plain.requests.map(({ session }) => session)).size,
      new Set(plain.rows.map(({ id }) => id)).size,
      plain.rows.length,
    ]).toEqual([3, 50_000, 50_000]);
    const joined = await watch("SELECT a.name FROM {td}.big a JOIN {td}.big b USING (id)", /"big"/, {
      numPartitions: 4,
      partitionColumn: "id",
    });
    expect([joined.requests.length, joined.rows.length]).toEqual([1, 49_999]);
  });

  test("FASTEXPORT is one job, and an access lock is an option", async () => {
    const { rows, requests } = await watch("FROM {td}.big", /"big"/, {
      "gimel.jdbc.read.type": "FASTEXPORT",
      SESSIONS: 7,
      numPartitions: 4,
      "teradata.accessLock": true,
    });
    expect(rows).toHaveLength(50_000);
    expect(requests).toMatchObject([
      {
        escapes: ["teradata_try_fastexport", "teradata_sessions(7)"],
        sql: expect.stringMatching(/^LOCKING ROW FOR ACCESS SELECT/),
      },
    ]);
  });

  test.each([
    [5, {}, / IN \(3, /],
    [3000, {}, /braid_keys_/],
    [3000, { "gimel.jdbc.read.type": "FASTEXPORT" }, />= 3\b/],
  ])("%i join keys with %j", async (count, options, pattern) => {
    await world.run(`INSERT OVERWRITE {files}.keys SELECT (i * 3)::INTEGER AS id FROM range(1, ${count + 1}) t(i)`);
    const { rows, requests } = await watch("SELECT name FROM {td}.big JOIN {files}.keys USING (id)", /"big"/, options);
    expect(rows).toHaveLength(count);
    expect(requests[0].sql).toMatch(pattern);
  });

  test.each(["BATCH", "FASTLOAD"])(
    "%s goes through a staging table, in batches, and keeps duplicates",
    async (type) => {
      const { result, requests } = await watch(
        `INSERT INTO {td}.copy_${type} SELECT i % 2 AS n FROM range(25) t(i)`,
        /^(CREATE|INSERT)/,
        { "gimel.jdbc.write.type": type, batchSize: 10 },
      );
      const checks = requests.filter(({ escapes }) => escapes.includes("teradata_get_errors"));
      expect(
        requests
          .filter(({ rows }) => rows > 0)
          .map(({ rows, escapes }) => [rows, escapes.includes("teradata_try_fastload")]),
      ).toEqual([10, 10, 5].map((rows) => [rows, type === "FASTLOAD"]));
      expect(checks).toHaveLength(type === "FASTLOAD" ? 4 : 0);
      expect(
        requests
          .filter(({ sql }) => sql.startsWith("CREATE"))
          .map(({ sql }) => /^CREATE MULTISET TABLE .*NO PRIMARY INDEX$/.test(sql)),
      ).toEqual([true, true]);
      expect([
        result.rowsAffected,
        await world.rows(`SELECT count(*) FROM {td}.copy_${type}`),
        await leftovers(),
      ]).toEqual([25, [["25"]], []]);
    },
  );

  test("a row that FastLoad sets aside fails the write", async () => {
    await world.td.fail("FASTLOAD ROW", 0);
    expect(
      (await failure(world.run("INSERT INTO {td}.big VALUES (-1, 'x'), (-2, 'y')", { options: { TYPE: "FASTLOAD" } })))
        .message,
    ).toMatch(/FastLoad did not take every row.*parcel length/);
    expect([await world.rows("FROM {td}.big WHERE id < 0"), await leftovers()]).toEqual([[], []]);
  });

  test.each(["TERA", "ANSI"])("in %s mode no duplicate is dropped and no text is cut without a word", async (TMODE) => {
    await world.td.run(`CREATE SET TABLE strict_${TMODE} (s VARCHAR(3) CHARACTER SET UNICODE) PRIMARY INDEX (s)`);
    for (const [source, message] of [
      ["VALUES ('a'), ('a')", /no duplicate rows/],
      ["VALUES ('a'), ('abcd')", /Column s.*abcd/],
      ["VALUES ('😀😀')", /Column s/],
      ["SELECT name || 'xx' FROM {td}.big", /Column s/],
    ]) {
      expect(
        (await failure(world.run(`INSERT INTO {td}.strict_${TMODE} ${source}`, { options: { TMODE } }))).message,
      ).toMatch(message);
    }
    expect(await world.rows(`FROM {td}.strict_${TMODE}`)).toEqual([]);
  });

  test("a deadlock is retried a bounded number of times, and a lost answer is not", async () => {
    await world.td.fail('COUNT.*\\nFROM .*"big"', 2631, 2);
    expect(await world.rows("SELECT count(*) FROM {td}.big")).toEqual([["50000"]]);
    await world.td.run("CREATE MULTISET TABLE busy (id INTEGER)");
    await world.td.fail('^INSERT INTO \\S*"busy"', 2826);
    expect((await failure(world.run("INSERT INTO {td}.busy VALUES (1)"))).message).toMatch(
      /2826.*Check before running it again/,
    );
    await world.td.fail('FROM \\S*"busy"', 2631, 100);
    const { message } = await failure(world.rows("FROM {td}.busy", { options: { numPartitions: 1 } }));
    expect(message).toMatch(/^Teradata\.test: error 2631: .*accessLock[^\n]*$/);
  });

  test("a timeout cancels the request on the server, and the session ends", async () => {
    await world.inSession(async (run) => {
      await world.td.log();
      expect(
        (
          await failure(
            run("SELECT count(*) FROM {td}.big a, {td}.big b, {td}.big c WHERE a.id + b.id <> c.id", {
              options: { queryTimeout: 3 },
            }),
          )
        ).code,
      ).toBe("TIMEOUT");
      const { session } = (await world.td.log()).at(-1);
      await until(
        async () => !(await world.td.ask({ kind: "log" })).sessions.includes(session),
        "the session has ended",
      );
    });
  });

  test("a killed writer's staging table goes with a later write, and a living writer's does not", async () => {
    const { child, done } = startCli([
      "--config",
      world.configFile,
      "-c",
      world.sql("SET batchSize=1; INSERT INTO {td}.big SELECT -1, 'x' FROM range(1000000)"),
    ]);
    await until(async () => (await leftovers()).length > 0, "it is staging");
    await world.run("INSERT INTO {td}.other VALUES (1)");
    expect(await leftovers()).toHaveLength(1);
    child.kill("SIGKILL");
    await done;
    await until(
      () => world.run("INSERT INTO {td}.other VALUES (1)").then(async () => (await leftovers()).length === 0),
      "it is cleared",
    );
    expect(await world.rows("FROM {td}.big WHERE id < 0")).toEqual([]);
  });

  test("a JDBC URL becomes the driver's parameters, without charset", async () => {
    const url = `jdbc:teradata://127.0.0.1/DBS_PORT=${world.td.port},USER=tester,PASSWORD='${PASSWORD}',TMODE=ANSI,CHARSET=UTF16,SSLMODE=VERIFY-FULL,LOGMECH=LDAP,ENCRYPTDATA=ON`;
    await world.td.log();
    await world.inSession((run) => run("SET charset=UTF16; DESCRIBE {td}.big"), { "Teradata.test": { url } });
    expect((await world.td.log())[0].logon).toEqual({
      host: "127.0.0.1",
      dbs_port: String(world.td.port),
      user: "tester",
      password: PASSWORD,
      tmode: "ANSI",
      sslmode: "VERIFY-FULL",
      logmech: "LDAP",
      encryptdata: "true",
      teradata_values: "false",
      logon_timeout: "60",
    });
  });

  test("a proxy user's query band is set for each use of a connection, and reset after it", async () => {
    const provider = ({ user }) => ({ user: "tester", password: PASSWORD, proxyUser: user });
    const braid = await connect({
      systems: { "Teradata.test": { url: `teradata://127.0.0.1:${world.td.port}` } },
      authProviders: { provider },
    });
    const as = (user) =>
      braid.executeBatch(world.sql("SELECT count(*) FROM {td}.big"), {
        options: { "gimel.jdbc.p.strategy": "custom", user },
      });
    await world.td.log();
    await as("analyst");
    const steps = (await world.td.log()).flatMap(
      ({ sql = "" }) => /PROXYUSER=analyst;|NONE|COUNT\(\*\)/.exec(sql) ?? [],
    );
    expect(steps).toEqual(["PROXYUSER=analyst;", "NONE", "PROXYUSER=analyst;", "COUNT(*)", "NONE"]);
    expect((await failure(as("x;PROXYROLE=admin"))).code).toBe("CREDENTIALS_FAILED");
    await braid.close();
  });

  test("Teradata's own SQL goes as typed only when a script asks for that", async () => {
    const sql = "SEL TOP 1 ZEROIFNULL(id) AS n FROM {td}.big WHERE id IS NULL";
    expect((await failure(world.run(sql))).code).toBe("SYNTAX");
    for (const [setting, notices] of [
      ["sql.dialect=native", 0],
      ["gimel.jdbc.enableQueryPushdown=true", 1],
    ]) {
      await world.inSession(async (run) => {
        const result = await run(`SET ${setting}; ${sql}`);
        expect([await result.rows(), result.notices.length]).toEqual([[{ n: 0 }], notices]);
      });
    }
  });

  test("text that would change rows never goes as typed, and a query that neither side takes shows both errors", async () => {
    const options = { "sql.dialect": "native", "gimel.jdbc.enableQueryPushdown": true };
    await world.td.log();
    for (const sql of ["DEL FROM {td}.big", "EXPLAIN LOCKING ROW FOR WRITE DELETE FROM {td}.big"])
      expect((await failure(world.run(sql, { options }))).code).toBe("SYNTAX");
    expect(await world.td.log()).toEqual([]);
    expect(
      (
        await failure(
          world.run("SELECT nosuch(id) FROM {td}.big", { options: { ...options, "sql.dialect": "duckdb" } }),
        )
      ).message,
    ).toMatch(/nosuch does not exist.*LINE 1.*fails too.*3706/s);
  });

  test("a missing driver says how to install it", async () => {
    const { stderr } = await cli(["--config", world.configFile, "-c", world.sql("FROM {td}.big")], {
      env: { ...process.env, NODE_PATH: "" },
    });
    expect(stderr).toMatch(/npm install teradatasql/);
  });
});
