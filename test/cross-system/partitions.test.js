import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { until } from "../support/cli.js";
import { seeded } from "../support/random.js";
import { startRelay } from "../support/relay.js";
import { databases, failure, servers, useWorld } from "../support/world.js";
import { createFuzzTables } from "./fuzz/data.js";

const LARGE = 120_000;

const world = useWorld({ beforeAll, afterAll }, async (made) => {
  await createFuzzTables(made, databases(), seeded(5));
  for (const system of databases()) {
    await made[system].run("CREATE TABLE large (id int PRIMARY KEY, note varchar(40))");
    await made.run(`INSERT INTO {${system}}.large SELECT i, md5(i::VARCHAR) FROM range(${LARGE}) t(i)`);
  }
  await made.my?.run("ANALYZE TABLE large");
});

async function partitionsUsed(sql, options) {
  const { difference, result } = await world.compare(sql, options);
  expect(difference).toBeUndefined();
  return result.stats.fragments.map(({ partitions }) => partitions);
}

describe.each(databases())("%s", (system) => {
  const all = `SELECT * FROM {${system}}.many`;

  test.each([
    ...["k", "n", "d", "dt", "ts", "t"].map((partitionColumn) => ({ partitionColumn })),
    ...["k", "t", "dt", "f", "b"].map((column) => ({ partition_column: column, partitioning_mode: "hash" })),
    { partitionColumn: "N", partitioning_mode: "mod" },
    { "gimel.jdbc.read.partition.columns": "k, t" },
    { partitionColumn: "id", lowerBound: 20, upperBound: 30 },
    { partitionColumn: "id", lower_bound: -1000, fetchsize: 1 },
    { partitionColumn: "ts", lowerBound: "2020-01-01", upperBound: "2021-01-01 12:00:00" },
  ])("every row arrives once with %j", async (options) => {
    expect(await partitionsUsed(all, { numPartitions: 4, ...options })).toEqual([4]);
  });

  test("a narrow range and an empty table use fewer connections", async () => {
    expect(
      await partitionsUsed(all, { numPartitions: 9, partitionColumn: "id", lowerBound: 5, upperBound: 6 }),
    ).toEqual([2]);
    expect(await partitionsUsed(`SELECT * FROM {${system}}.none`, { numPartitions: 9, partitionColumn: "id" })).toEqual(
      [1],
    );
  });

  test("a fragment is split only where that cannot change its answer", async () => {
    const split = (sql) =>
      partitionsUsed(sql.replaceAll("$.", `{${system}}.`), { numPartitions: 3, partitionColumn: "id" });
    expect(await split("SELECT a.id, b.id FROM $.many a LEFT JOIN $.few b ON a.k = b.k WHERE a.s > 0")).toEqual([3]);
    for (const tail of [
      "count(*) FROM $.many",
      "DISTINCT k FROM $.many",
      "id FROM $.many ORDER BY id LIMIT 3",
      "id, count(*) OVER () FROM $.many",
    ]) {
      expect(await split(`SELECT ${tail}`)).toEqual([1]);
    }
  });

  test("with no column, a large table is split and a small table or result is not", async () => {
    const result = await world.run(`SELECT * FROM {${system}}.large`, { options: { numPartitions: 4 } });
    expect(new Set((await result.rows()).map(({ id }) => id)).size).toBe(LARGE);
    expect(result.stats.fragments).toMatchObject([{ partitions: 4, rows: LARGE }]);
    expect(await partitionsUsed(all, { numPartitions: 4 })).toEqual([1]);
    expect(
      (await world.run(`SELECT * FROM {${system}}.large WHERE id = 5`, { options: { numPartitions: 4 } })).stats
        .fragments[0].partitions,
    ).toBe(1);
  });

  test("options that do not suit the table are errors", async () => {
    expect(await partitionsUsed(all, { numPartitions: 4, partitionColumn: "elsewhere" })).toEqual([1]);
    const error = (options) => failure(world.run(all, { options }));
    expect((await error({ [`${world[system].prefix}.many.partitionColumn`]: "idd" })).message).toMatch(
      /no column idd.*Did you mean id\?/,
    );
    expect((await error({ partitionColumn: "t", partitioning_mode: "mod" })).message).toMatch(
      /needs one integer column.*t is VARCHAR/,
    );
    expect((await error({ partitionColumn: "id", lowerBound: "1; DROP TABLE many" })).message).toMatch(
      /lowerBound must be a value/,
    );
    expect((await error({ partitionColumn: "id", lowerBound: 9, upperBound: 1 })).code).toBe("INVALID_OPTION");
  });
});

test.each(servers())("numPartitions is a ceiling on connections to %s", async (system) => {
  const relay = await startRelay(world[system].url);
  const sql = ["many", "more", "few"].map((table) => `SELECT median(id) FROM {${system}}.${table}`).join(" UNION ALL ");
  await world.inSession(
    async (run) => {
      expect(
        await (
          await run(`INSERT INTO {${system}}.copied ${sql}`, { options: { numPartitions: 2, partitionColumn: "id" } })
        ).rowsAffected,
      ).toBe(3);
    },
    { [world[system].system]: { url: relay.url } },
  );
  expect(relay.mostOpen).toBe(2);
  await relay.close();
});

test("Postgres partitions share one snapshot", async () => {
  await world.pg.run("CREATE TABLE moving AS SELECT i AS id, i AS place FROM generate_series(0, 999) i");
  let isDone = false;
  const churn = (async () => {
    while (!isDone) await world.pg.run("UPDATE moving SET place = (place + 337) % 1000");
  })();
  for (let round = 0; round < 25; round++) {
    const rows = await world.rows("SELECT id FROM {pg}.moving", {
      options: { numPartitions: 4, partitionColumn: "place" },
    });
    expect([rows.length, new Set(rows.flat()).size]).toEqual([1000, 1000]);
  }
  isDone = true;
  await churn;
});

test("a failed partition fails the query and stops the others", async () => {
  await world.pg.run(`CREATE FUNCTION trap(i int) RETURNS int LANGUAGE plpgsql STABLE AS $$ BEGIN
    IF i = 0 THEN PERFORM pg_sleep(0.2); RAISE 'the trap is sprung'; END IF; PERFORM pg_sleep(600); RETURN i; END $$;
    CREATE VIEW trapped AS SELECT id, trap(id) AS x FROM few`);
  const error = await failure(
    world.rows("SELECT * FROM {pg}.trapped", {
      options: { numPartitions: 4, partitionColumn: "id", lowerBound: 0, upperBound: 3 },
    }),
  );
  expect(error).toMatchObject({
    code: "SOURCE_FAILED",
    system: "Postgres.test",
    message: expect.stringContaining("the trap is sprung"),
  });
  await until(
    async () =>
      (
        await world.pg.run(
          "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND datname = current_database()",
        )
      ).length === 0,
    "the others stop",
  );
});
