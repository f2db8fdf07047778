// What Spark's manual shows for its JDBC source, under the same option names.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { rowsOf } from "../support/reference.js";
import { failure, useWorld } from "../support/world.js";

describe("Spark's options, on Postgres", () => {
  const world = useWorld({ beforeAll, afterAll }, (made) =>
    made.pg.run("CREATE TABLE pets AS SELECT i AS owner_id, 'p' || i AS name FROM generate_series(1, 100) i"),
  );
  const logon = () => {
    const { host, pathname, username, password } = new URL(world.pg.url);
    return {
      url: `jdbc:postgresql://${host}${pathname}`,
      user: username,
      password: password || undefined,
      driver: "org.postgresql.Driver",
    };
  };
  const read = async (options) => rowsOf(await world.braid.dataset.read("pets", { ...logon(), ...options }));

  test("url, dbtable and partitions", async () => {
    expect(
      await read({
        dbtable: "pets",
        numPartitions: 10,
        partitionColumn: "owner_id",
        lowerBound: 1,
        upperBound: 10_000,
        fetchsize: 7,
      }),
    ).toHaveLength(100);
  });

  test("a query stands for the table, and a session can be prepared", async () => {
    expect(
      await read({ query: "SELECT current_setting('my.x') AS x;", sessionInitStatement: "SET my.x = 'set'" }),
    ).toEqual([["set"]]);
    expect(
      await read({ dbtable: "(SELECT owner_id FROM pets WHERE name ~ '^p9.') q", where: "owner_id > 98" }),
    ).toEqual([["99"]]);
    expect((await failure(read({ dbtable: "pets", query: "SELECT 1" }))).message).toMatch(/both dbtable and query/);
  });

  test("a write names its table by dbtable", async () => {
    await world.braid.dataset.write("saved", await (await world.run("FROM {pg}.pets")).toArrow(), {
      ...logon(),
      dbtable: "public.SAVETEST",
      numPartitions: "5",
      batchsize: "100000",
    });
    expect(await world.pg.run('SELECT count(*) FROM "SAVETEST"')).toEqual([["100"]]);
  });

  test("keytab and principal say that they have no effect", async () => {
    expect((await world.run("FROM {pg}.pets", { options: { keytab: "a.keytab", principal: "a@B" } })).notices).toEqual([
      expect.stringMatching(/keytab and principal have no effect/),
    ]);
  });
});
