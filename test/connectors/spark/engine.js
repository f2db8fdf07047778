import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect as connectSocket } from "node:net";
import { join } from "node:path";
import { createServer } from "node:tls";
import { describe, expect, test } from "vitest";
import { conformance } from "../../cross-system/tpc/conformance.js";
import { generate } from "../../cross-system/tpc/data.js";
import { cli, until } from "../../support/cli.js";
import { startRelay } from "../../support/relay.js";
import { CASES } from "../../support/reported-faults.js";
import { freePort } from "../../support/servers.js";
import { failure } from "../../support/world.js";
import { JOINED, ON_SPARK, onSpark, rowsOnSpark, spark, world } from "./cluster.js";

describe("the engine", () => {
  test("TPC-H over Postgres, MariaDB and Hive gives DuckDB's answers", { timeout: 900_000 }, async () => {
    const results = [];
    for await (const result of conformance(generate("tpch", 0.01), { spark: spark.url, only: ["spark"] }))
      results.push(result);
    expect([results.length, results.filter(({ isRight }) => !isRight)]).toEqual([22, []]);
  });

  test("executors read the partitions, and no source row passes through Braid", async () => {
    const relay = await startRelay(world.pg.url);
    const options = {
      ...ON_SPARK,
      partitionColumn: "id",
      numPartitions: 3,
      "spark.jdbc.url": `jdbc:${world.pg.url.replace(/^postgres:\/\/[^@]*@/, "postgresql://")}`,
    };
    const sql =
      "SELECT sum(hash_me) FROM (SELECT id * n AS hash_me FROM {pg}.sale JOIN (FROM range(2) t(n)) ON id % 2 = n)";
    await world.inSession(
      async (run) => {
        const result = await run(sql, { options: { ...options, "gimel.jdbc.enableQueryPushdown": false } });
        expect(Object.values((await result.rows())[0])).toEqual([100_000_000n]);
        expect(result.stats.fragments).toMatchObject([
          { partitions: 3, rows: 0 },
          { system: "Spark", rows: 1 },
        ]);
      },
      { [world.pg.system]: { url: relay.url } },
    );
    expect(relay.bytes).toBeLessThan(20_000);
    await relay.close();
  });

  test("EXPLAIN shows Spark's SQL and each fragment's, and no secret", async () => {
    const plan = await world.plan(JOINED, { options: { ...ON_SPARK, [world.sql("{pg}.sale.password")]: "hunter2" } });
    expect(plan).toMatch(
      /On Spark at 127\.0\.0\.1:\d+:\n {2}SELECT.*Fragment 1 on Postgres\.test:.*GROUP BY.*through JDBC/s,
    );
    expect(plan).not.toMatch(/hunter2|token/);
  });

  const cases = CASES.flatMap(([name, systems, ...rest], index) =>
    systems.filter((system) => system !== "lite").map((system) => [name, system, `case${index}`, ...rest]),
  );
  test.each(cases)("%s (%s)", async (_, system, table, columns, values, queries) => {
    await world[system].run(`CREATE TABLE ${table} (${columns}); INSERT INTO ${table} VALUES ${values}`);
    for (const [position, [template, expected]] of Object.entries(queries).entries()) {
      // With only columns pushed, the work is Spark's. With all of it pushed, only its reading is put to the test, so once will do.
      for (const pushDownPredicate of position === 0 ? [true, false] : [false]) {
        const found = await onSpark(template.replaceAll("$t", `{${system}}.${table}`), { pushDownPredicate })
          .then((result) => result.rows())
          .catch((error) => error);
        if (found.code === "UNSUPPORTED" && columns === "span time") {
          expect(found.message).toContain("cannot compute with span: it is TIME");
          continue;
        }
        if (expected instanceof RegExp || (found instanceof Error && /infinity|BC/.test(values))) {
          expect(found, template).toMatchObject({
            code: "VALUE_DOES_NOT_FIT",
            message: expect.stringMatching(new RegExp(`Column \\w+ of .*${table} holds`)),
          });
          continue;
        }
        if (found instanceof Error) throw new Error(`${template}: ${found.message}`);
        const texts = found.map((row) => Object.values(row)[0]).map((value) => (value === null ? null : String(value)));
        expect(template.includes("ORDER BY") ? texts : texts.sort(), template).toEqual(expected);
      }
    }
  });

  test("Spark's dialect keeps DuckDB's meaning", async () => {
    const columns = "(id int, n bigint, d numeric(9,2), f float8, t text, day date, ts timestamp)";
    // Spark would expand this as a variable, even in a string.
    const variable = ["$", "{x}"].join("");
    const rows = `(1, -7, 2.55, 0.5, 'it''s \\ ${variable} É_', '1582-10-10', '2018-11-04 00:30:00.25'),
      (2, NULL, -2.50, 2.5, ' 😀', NULL, NULL), (3, 0, NULL, -1.5, NULL, '2024-01-31', '1969-12-31 23:59:59')`;
    await world.pg.run(`CREATE TABLE odd ${columns}; INSERT INTO odd VALUES ${rows}`);
    await world.reference.run(`CREATE TABLE pg.odd ${columns}; INSERT INTO pg.odd VALUES ${rows}`);
    for (const sql of [
      "SELECT id, n / 2, n // 2, n % 3, id / n, d * d, d::INT, f::INT, round(f), round(d, 1), floor(f), ceil(d), d::TEXT, greatest(n, id), f / 0 FROM $",
      `SELECT upper(t), length(t), trim(t), t LIKE '%\\%', t ILIKE '%é_', t || '${variable}\\', concat(t, 'x'), substr(t, 2, 1), strpos(t, 's') FROM $`,
      "SELECT day, ts, day + 30, day + INTERVAL 1 MONTH, ts + INTERVAL 90 MINUTE, dayofweek(day), week(day), date_trunc('month', ts), ts::TEXT, second(ts), ts::TIMESTAMPTZ FROM $",
      "SELECT id, id IN (SELECT n FROM $), n NOT IN (SELECT id FROM $), sum(d) OVER (ORDER BY n), rank() OVER (ORDER BY t DESC), avg(f) OVER () FROM $",
      "SELECT t, n, count(*), sum(d), grouping(t, n) FROM $ WHERE id > 5 GROUP BY ROLLUP (t, n) UNION ALL SELECT t, n, count(*), sum(d), grouping(n, t) FROM $ GROUP BY CUBE (t, n)",
      "SELECT t, min(id) FROM $ GROUP BY t HAVING max(n) < 1 ORDER BY sum(d), min(id)",
      "SELECT t, n, count(*) FROM $ GROUP BY ROLLUP (t, n) HAVING count(*) < 3 AND n IS NULL",
      "SELECT n FROM $ GROUP BY n ORDER BY sum(sum(id)) OVER (ORDER BY n) DESC LIMIT 2",
    ]) {
      const { difference } = await world.compare(sql.replace(/\$(?!\{)/g, "{pg}.odd"), {
        ...ON_SPARK,
        pushDownPredicate: false,
      });
      expect(difference, sql).toBeUndefined();
    }
    expect(await rowsOnSpark("SELECT id FROM {pg}.sale ORDER BY amount DESC LIMIT 3 OFFSET 1")).toEqual([
      ["19999"],
      ["19998"],
      ["19997"],
    ]);
    expect(await rowsOnSpark("SELECT name FROM {my}.shop ORDER BY shop DESC")).toEqual([["b"], ["A"], ["a"]]);
  });

  test("what the cluster cannot reach is shipped if it is small, and what it cannot do is refused", async () => {
    await world.lite.run("CREATE TABLE rate (shop int, rate int); INSERT INTO rate VALUES (1, 10), (2, 20), (9, 0)");
    const sql = "SELECT name, rate FROM {my}.shop JOIN {lite}.rate USING (shop) ORDER BY rate";
    expect(await rowsOnSpark(sql)).toEqual([
      ["a", "10"],
      ["A", "20"],
    ]);
    expect(await failure(onSpark(sql, { "spark.maxShippedRows": 2 }))).toMatchObject({
      code: "LIMIT_EXCEEDED",
      message: expect.stringMatching(/cannot reach SQLite\.test.*spark\.maxShippedRows/),
    });
    await expect(onSpark("SELECT median(amount) FROM {pg}.sale")).rejects.toThrow(
      /cannot run on Spark: Spark has no exact median/,
    );
    const never = "FROM {pg}.sale a WHERE EXISTS (FROM {my}.shop b WHERE a.shop = b.shop AND 1 = 0)";
    await expect(onSpark(never, { pushDownPredicate: false })).rejects.toThrow(/cannot run on Spark: .* never true/);
    await expect(onSpark("PIVOT {pg}.sale ON shop")).rejects.toThrow(/cannot run on Spark: the planner does not model/);
    await expect(onSpark(JOINED, { "spark.remote": undefined })).rejects.toThrow(/SET spark\.remote=/);
    expect((await onSpark("SELECT 1")).notices).toEqual([expect.stringContaining("runs on this machine")]);
  });

  test("a missing driver and an unreachable source are named, without the password", async () => {
    await world.td.run("CREATE MULTISET TABLE t (n INTEGER)");
    await expect(onSpark("FROM {td}.t")).rejects.toThrow(/lacks the JDBC driver com\.teradata\.jdbc\.TeraDriver/);
    const options = { password: "hunter2", "spark.jdbc.url": `jdbc:postgresql://127.0.0.1:${await freePort()}/x` };
    const { code, message } = await failure(onSpark("FROM {pg}.sale", options));
    expect([code, message]).toEqual([
      "CONNECTION_FAILED",
      expect.stringMatching(/^(?!.*hunter2).*cannot connect to Postgres\.test.*spark\.jdbc\.url/s),
    ]);
  });

  test("progress is reported, and a cancel reaches the source", async () => {
    const sleepers = async () =>
      (
        await world.pg.run(
          "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep' AND application_name = 'braid'",
        )
      ).length;
    const [controller, events] = [new AbortController(), []];
    const failed = failure(
      onSpark("FROM {pg}.slow", {}, { signal: controller.signal, onProgress: (event) => events.push(event) }),
    );
    await until(
      async () => (await sleepers()) > 0 && events.some(({ tasks }) => tasks?.total > 0),
      "the job was under way",
    );
    controller.abort();
    expect((await failed).code).toBe("CANCELLED");
    await until(async () => (await sleepers()) === 0, "the source had stopped");
  });

  test("TLS and the token are as the connection string says", async () => {
    const [key, cert] = ["key.pem", "cert.pem"].map((name) => join(world.folder, name));
    const subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"];
    execFileSync(
      "openssl",
      ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", cert, ...subject],
      { stdio: "ignore" },
    );
    const [, port, parameters] = /:(\d+)(.*)$/.exec(spark.url);
    const gateway = createServer(
      { key: readFileSync(key), cert: readFileSync(cert), ALPNProtocols: ["h2"] },
      (client) => {
        const upstream = connectSocket(Number(port), "127.0.0.1").on("error", () => client.destroy());
        client
          .on("error", () => upstream.destroy())
          .pipe(upstream)
          .pipe(client);
      },
    ).listen(0, "127.0.0.1");
    await once(gateway, "listening");
    const query = (url, env) =>
      cli(
        [
          "--format",
          "csv",
          "-c",
          world.sql(`SET engine=spark; SET spark.remote='${url}'; SELECT count(*) AS n FROM {my}.shop`),
        ],
        { cwd: world.folder, env: { ...process.env, GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: "", ...env } },
      );
    const secure = `sc://localhost:${gateway.address().port}${parameters || "/"};use_ssl=true`;
    expect(await query(secure, { NODE_EXTRA_CA_CERTS: cert })).toMatchObject({ stdout: "n\n3\n" });
    expect(await query(secure)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/Cannot connect to Spark.*certificate/),
    });
    expect(await query(`sc://127.0.0.1:${port}/;token=hunter2`)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^(?!.*hunter2).*token was refused/s),
    });
    gateway.close();
  });
});
