import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { cli, startCli, until } from "../support/cli.js";
import { startRelay } from "../support/relay.js";
import { databases, failure, servers, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, async (made) => {
  await made.pg.run(
    "CREATE VIEW slow AS SELECT 1 AS x FROM pg_sleep(600); CREATE VIEW endless AS SELECT a * b AS x FROM generate_series(1, 100000) a, generate_series(1, 10000) b",
  );
  await made.my?.run(
    "CREATE VIEW slow AS SELECT SLEEP(600) AS x; CREATE VIEW endless AS SELECT seq AS x FROM seq_1_to_1000000000",
  );
  await made.lite.run(`CREATE TABLE one (x int); INSERT INTO one VALUES (1);
    CREATE VIEW endless AS WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT x FROM r CROSS JOIN one;
    CREATE VIEW slow AS SELECT x FROM endless WHERE x + 0 * random() < 0`);
});

const busy = {
  pg: async () =>
    (
      await world.pg.run(
        "SELECT 1 FROM pg_stat_activity WHERE query LIKE 'COPY%' AND state = 'active' AND datname = current_database()",
      )
    ).length > 0,
  my: async () =>
    (
      await world.my.run(
        "SELECT 1 FROM information_schema.processlist WHERE db = database() AND id <> connection_id() AND info RLIKE 'slow|endless'",
      )
    ).length > 0,
  lite: async () => {
    try {
      await world.lite.run("PRAGMA busy_timeout = 0");
      await world.lite.run("BEGIN EXCLUSIVE; ROLLBACK");
      return false;
    } catch {
      return true;
    }
  },
};

describe.each(databases())("%s", (system) => {
  const slow = `SELECT * FROM {${system}}.slow`;
  const started = () => until(busy[system], "the server has started");
  const stopped = () => until(async () => !(await busy[system]()), "the server has stopped");

  test("a signal stops the server, and the session goes on", async () => {
    const controller = new AbortController();
    const running = failure(world.run(slow, { signal: controller.signal }));
    await started();
    await sleep(100);
    controller.abort();
    expect((await running).code).toBe("CANCELLED");
    await stopped();
    expect(await world.rows(`SELECT x > 0 FROM {${system}}.endless LIMIT 1`)).toEqual([["true"]]);
  });

  test("queryTimeout stops the server", async () => {
    expect(
      await failure(world.run(`SELECT median(x) FROM {${system}}.slow`, { options: { queryTimeout: 0.5 } })),
    ).toMatchObject({ code: "TIMEOUT" });
    await stopped();
  });

  test("Ctrl-C stops the server, and leaves no temporary folder", async () => {
    const temp = join(world.folder, `temp-${system}`);
    mkdirSync(temp);
    const { child, done } = startCli(["--config", world.configFile, "-c", world.sql(slow)], {
      env: { ...process.env, TMPDIR: temp },
    });
    await started();
    await sleep(100);
    expect(readdirSync(temp)).toHaveLength(1);
    child.kill("SIGINT");
    expect(await done).toMatchObject({ code: 130, stdout: "", stderr: "Error: The statement was cancelled.\n" });
    await stopped();
    expect(readdirSync(temp)).toEqual([]);
  });

  test("a slow reader holds the source back, and leaving early stops it", async () => {
    const result = await world.run(`SELECT * FROM {${system}}.endless`, { options: { fetchSize: 1000 } });
    for await (const batch of result) {
      expect(batch.numRows).toBe(1000);
      await sleep(400);
      expect(result.stats.fragments[0].rows).toBeLessThan(50_000);
      break;
    }
    await stopped();
  });

  test("closing the session stops what is running", async () => {
    await world.inSession(async (run, session) => {
      const running = failure(run(slow));
      await started();
      await session.close();
      expect((await running).code).toBe("CLOSED");
      expect((await failure(run("SELECT 1"))).code).toBe("CLOSED");
    });
    await stopped();
  });
});

test("DuckDB's own work is cancelled too", async () => {
  expect(
    (
      await failure(
        world.run("SELECT sum(hash(i)) FROM range(1e12::BIGINT) t(i)", { signal: AbortSignal.timeout(100) }),
      )
    ).code,
  ).toBe("CANCELLED");
  expect((await failure(world.run("SELECT 1", { signal: AbortSignal.abort() }))).code).toBe("CANCELLED");
});

test("an error deep in a local result is an error, not a short result", async () => {
  const result = await world.run(
    "SELECT CASE WHEN i = 3000000 THEN error('deep trouble') ELSE i END FROM range(4000000) t(i)",
  );
  await expect(result.toArrow()).rejects.toThrow("deep trouble");
  await expect(result.toArrow()).rejects.toThrow("deep trouble");
});

test.each(servers())("a link to %s that is cut is an error, and the next statement reconnects", async (system) => {
  const relay = await startRelay(world[system].url);
  await world.inSession(
    async (run) => {
      const one = async () => (await run(`SELECT x FROM {${system}}.endless LIMIT 1`)).rows();
      const result = await run(`SELECT * FROM {${system}}.endless`);
      relay.cut();
      expect(await failure(result.toArrow())).toMatchObject({ code: "SOURCE_FAILED", system: world[system].system });
      expect(await one()).toHaveLength(1);
      relay.cut();
      expect(await one()).toHaveLength(1);
    },
    { [world[system].system]: { url: relay.url } },
  );
  await relay.close();
});

test("a join beyond memory_limit spills, and its folder is removed", async () => {
  const temp = join(world.folder, "temp-spill");
  mkdirSync(temp);
  await world.pg.run("CREATE VIEW wide AS SELECT i, repeat(md5(i::text), 4) AS pad FROM generate_series(1, 1500000) i");
  const sql = world.sql(
    "SET memory_limit=150MB; SET threads=1; SELECT count(DISTINCT reverse(pad)) AS n FROM {pg}.wide JOIN range(2000000) ON i = range",
  );
  expect(
    await cli(["--config", world.configFile, "--format", "csv", "-c", sql], { env: { ...process.env, TMPDIR: temp } }),
  ).toMatchObject({ stdout: "n\n1500000\n", stderr: "" });
  expect(readdirSync(temp)).toEqual([]);
});

test("a program that never closes its session, or reads its result, still exits", () => {
  const program = `import { connect } from "braidsql";
    const braid = await connect(${JSON.stringify(world.config)});
    console.log((await (await braid.executeBatch(${JSON.stringify(world.sql("SELECT * FROM {lite}.one"))})).rows()).length);
    await braid.executeBatch(${JSON.stringify(world.sql("SELECT * FROM {pg}.endless"))});
    await braid.executeBatch(${JSON.stringify(world.sql("SELECT * FROM {lite}.endless"))});`;
  expect(
    execFileSync(process.execPath, ["--input-type=module", "-e", program], { encoding: "utf8", timeout: 60_000 }),
  ).toBe("1\n");
});
