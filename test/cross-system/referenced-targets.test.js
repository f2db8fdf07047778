// A write to a table that foreign keys point at leaves the rows that refer to it alone.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { scene, upsertBy } from "../support/targets.js";
import { databases, servers, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll });
const OLD = ["1 old", "2 old"];
const family = (action) => `CREATE TABLE #p (id int PRIMARY KEY, v varchar(9) DEFAULT 'unset');
  CREATE TABLE #c (id int PRIMARY KEY, p int DEFAULT 2, FOREIGN KEY (p) REFERENCES #p (id) ON DELETE ${action});
  INSERT INTO #p VALUES (1, 'old'), (2, 'old'); INSERT INTO #c VALUES (10, 1), (11, NULL);`;
const CHILDREN = ["10 1", "11 null"];

describe.each(databases())("%s", (system) => {
  const actions = ["CASCADE", "SET NULL", "RESTRICT", "NO ACTION", ...(system === "my" ? [] : ["SET DEFAULT"])];

  test.each(actions)("under ON DELETE %s, an overwrite must put back each referenced key", async (action) => {
    const { run, refusal, rows } = await scene(world, system, family(action));
    expect(await refusal("INSERT OVERWRITE #p VALUES (2, 'new')")).toMatch(
      /foreign key.*_c\b.*\(id\) = \(1\).*cascadeTruncate/,
    );
    expect(await refusal("TRUNCATE #p")).toMatch(/foreign key/);
    expect(await rows("#p")).toEqual(OLD);
    expect((await run("INSERT OVERWRITE #p VALUES (3, 'new'), (1, 'new')", { truncate: true })).rowsAffected).toBe(2);
    expect([await rows("#p"), await rows("#c")]).toEqual([["1 new", "3 new"], CHILDREN]);
  });

  test("a kept row is replaced whole, from any source, and only once", async () => {
    const { run, refusal, rows } = await scene(world, system, family("CASCADE"));
    await run("INSERT OVERWRITE #p SELECT id, v || '!' FROM #p WHERE id = 1");
    expect(await rows("#p")).toEqual(["1 old!"]);
    await run("INSERT OVERWRITE #p (id) VALUES (1), (4)");
    expect(await refusal("INSERT OVERWRITE #p VALUES (1, 'a'), (1, 'b')")).toMatch(/more than one|duplicate|unique/i);
    expect([await rows("#p"), await rows("#c")]).toEqual([["1 unset", "4 unset"], CHILDREN]);
  });

  test("referenced rows can swap a unique value", async () => {
    const { run, rows } = await scene(
      world,
      system,
      `CREATE TABLE #p (id int PRIMARY KEY, v int NOT NULL UNIQUE); CREATE TABLE #c (p int, FOREIGN KEY (p) REFERENCES #p (id));
      INSERT INTO #p VALUES (1, 1), (2, 2); INSERT INTO #c VALUES (1), (2)`,
    );
    await run("INSERT OVERWRITE #p VALUES (1, 2), (2, 1)");
    expect(await rows("#p")).toEqual(["1 2", "2 1"]);
  });

  test("it is not dropped or made anew", async () => {
    const { refusal, rows } = await scene(world, system, family("CASCADE"));
    expect(await refusal("DROP TABLE #p")).toMatch(/foreign key/);
    expect(await refusal("CREATE OR REPLACE TABLE #p AS SELECT 1 AS id")).toMatch(/foreign key.*made anew/);
    expect(await refusal("INSERT OVERWRITE #p SELECT 1", { truncate: false })).toMatch(/foreign key/);
    expect([await rows("#p"), await rows("#c")]).toEqual([OLD, CHILDREN]);
  });

  test("cascadeTruncate empties children and grandchildren", async () => {
    const { run, rows } = await scene(
      world,
      system,
      `${family("RESTRICT")} CREATE TABLE #g (c int, FOREIGN KEY (c) REFERENCES #c (id)); INSERT INTO #g VALUES (10)`,
    );
    expect((await run("INSERT OVERWRITE #p VALUES (7, 'new')", { cascadeTruncate: true })).notices).toEqual([]);
    expect([await rows("#p"), await rows("#c"), await rows("#g")]).toEqual([["7 new"], [], []]);
  });

  test("rows that refer to each other go in in any order, and their keys still hold", async () => {
    const { run, refusal, rows } = await scene(
      world,
      system,
      `CREATE TABLE #k (id int PRIMARY KEY); INSERT INTO #k VALUES (1);
      CREATE TABLE #t (id int PRIMARY KEY, up int, k int, FOREIGN KEY (up) REFERENCES #t (id), FOREIGN KEY (k) REFERENCES #k (id));
      INSERT INTO #t VALUES (1, NULL, 1), (2, 1, 1)`,
    );
    await run("INSERT OVERWRITE #t VALUES (3, 5, 1), (5, NULL, 1)");
    for (const row of ["(1, 9, 1)", "(1, NULL, 9)"])
      expect(await refusal(`INSERT OVERWRITE #t VALUES ${row}`)).toMatch(/foreign key/i);
    expect((await run("INSERT INTO #t VALUES (3, 6, 1), (6, 5, 1)", upsertBy("id"))).rowsAffected).toBe(2);
    expect(await rows("#t")).toEqual(["3 6 1", "5 null 1", "6 5 1"]);
  });

  test.each(["CASCADE", "SET NULL"])("a referenced row can move within its own tree, under %s", async (action) => {
    const { run, refusal, rows } = await scene(
      world,
      system,
      `CREATE TABLE #t (id int PRIMARY KEY, up int, FOREIGN KEY (up) REFERENCES #t (id) ON DELETE ${action});
      CREATE TABLE #c (t int, FOREIGN KEY (t) REFERENCES #t (id) ON DELETE CASCADE);
      INSERT INTO #t VALUES (1, NULL), (2, 1); INSERT INTO #c VALUES (2)`,
    );
    expect(await refusal("INSERT OVERWRITE #t VALUES (2, 1)")).toMatch(/foreign key/);
    await run("INSERT OVERWRITE #t VALUES (2, 3), (3, NULL)");
    expect([await rows("#t"), await rows("#c")]).toEqual([["2 3", "3 null"], ["2"]]);
  });

  test("keys of several columns and unique keys count, and no write sets off ON UPDATE", async () => {
    const { run, refusal, rows } = await scene(
      world,
      system,
      `CREATE TABLE #p (id int PRIMARY KEY, a int, b varchar(5), UNIQUE (a, b));
      CREATE TABLE #c (b varchar(5), a int, FOREIGN KEY (a, b) REFERENCES #p (a, b) ON UPDATE CASCADE ON DELETE CASCADE);
      INSERT INTO #p VALUES (1, 1, 'x'), (2, 2, 'y'), (3, NULL, NULL); INSERT INTO #c VALUES ('x', 1)`,
    );
    expect(await refusal("INSERT OVERWRITE #p VALUES (1, 1, 'z')")).toMatch(/\(a, b\) = \(1, x\)/);
    expect(await refusal("INSERT INTO #p VALUES (1, 1, 'z')", upsertBy("id"))).toMatch(/would change rows of .*_c/);
    await run("INSERT INTO #p VALUES (1, 1, 'x'), (2, 2, 'z')", upsertBy("id"));
    await run("INSERT OVERWRITE #p VALUES (2, 1, 'x'), (1, NULL, NULL), (4, NULL, NULL)");
    expect([await rows("#p"), await rows("#c")]).toEqual([["1 null null", "2 1 x", "4 null null"], ["x 1"]]);
    await run("INSERT INTO #p VALUES (2, 1, 'w')", { ...upsertBy("id"), cascadeTruncate: true });
    expect(await rows("#c")).toEqual(["w 1"]);
  });

  test("a view does not hide the keys of its table", async () => {
    const triggers = `CREATE TRIGGER #d INSTEAD OF DELETE ON #v BEGIN DELETE FROM #p WHERE id = old.n; END;
      CREATE TRIGGER #i INSTEAD OF INSERT ON #v BEGIN INSERT INTO #p VALUES (new.n, new.v); END`;
    const { refusal, rows } = await scene(
      world,
      system,
      `${family("CASCADE")} CREATE VIEW #w AS SELECT * FROM #p; CREATE VIEW #v AS SELECT id AS n, v FROM #w; ${system === "lite" ? triggers : ""}`,
    );
    expect(await refusal("INSERT OVERWRITE #v VALUES (2, 'new')")).toMatch(/_c\b/);
    expect(await refusal("CREATE OR REPLACE TABLE #v AS SELECT 1")).toMatch(/it is a view/);
    expect([await rows("#p"), await rows("#c")]).toEqual([OLD, CHILDREN]);
  });
});

test.each(servers())("%s: a child in another database is kept", async (system) => {
  const parent = system === "pg" ? "public.#p" : "@@db.#p";
  const { native, run, refusal, rows } = await scene(
    world,
    system,
    `${family("CASCADE")} DELETE FROM #c; CREATE SCHEMA @@db_far;
    CREATE TABLE @@db_far.c (p int, FOREIGN KEY (p) REFERENCES ${parent} (id) ON DELETE CASCADE); INSERT INTO @@db_far.c VALUES (2)`,
  );
  try {
    expect(await refusal("INSERT OVERWRITE #p VALUES (1, 'new')")).toMatch(/_far\.c/);
    await run("INSERT OVERWRITE #p VALUES (2, 'new')");
    expect(await rows("@@db_far.c")).toEqual(["2"]);
  } finally {
    await native("DROP TABLE @@db_far.c; DROP SCHEMA @@db_far");
  }
});

test("keys reach through Postgres's partitions, and heirs keep their rows", async () => {
  const { run, refusal, rows } = await scene(
    world,
    "pg",
    `CREATE TABLE #p (id int PRIMARY KEY, v text) PARTITION BY RANGE (id);
    CREATE TABLE #low PARTITION OF #p FOR VALUES FROM (0) TO (10); CREATE TABLE #high PARTITION OF #p DEFAULT;
    CREATE TABLE #c (p int REFERENCES #p ON DELETE CASCADE) PARTITION BY LIST (p); CREATE TABLE #all PARTITION OF #c DEFAULT;
    CREATE TABLE #d (p int REFERENCES #high ON DELETE CASCADE);
    INSERT INTO #p VALUES (1, 'old'), (11, 'old'), (12, 'old'); INSERT INTO #c VALUES (1), (11); INSERT INTO #d VALUES (12);
    CREATE TABLE #base (id int PRIMARY KEY, v text); CREATE TABLE #heir () INHERITS (#base);
    INSERT INTO #base VALUES (1, 'a'); INSERT INTO #heir VALUES (1, 'b')`,
  );
  expect(await refusal("INSERT OVERWRITE #low VALUES (2, 'new')")).toMatch(/\(id\) = \(1\)/);
  expect(await refusal("INSERT OVERWRITE #p VALUES (1, 'new'), (11, 'new')")).toMatch(/\(id\) = \(12\)/);
  expect(await refusal("CREATE OR REPLACE TABLE #all AS SELECT 1")).toMatch(/part of/);
  await run(
    "INSERT OVERWRITE #p VALUES (1, 'new'), (11, 'new'), (12, 'new'); INSERT OVERWRITE #low VALUES (1, 'last')",
  );
  expect([await rows("#p"), await rows("#c"), await rows("#d")]).toEqual([
    ["1 last", "11 new", "12 new"],
    ["1", "11"],
    ["12"],
  ]);
  expect(await refusal("INSERT OVERWRITE #base VALUES (2, 'c')")).toMatch(/_heir inherits/);
  expect(await refusal("INSERT INTO #base VALUES (1, 'c')", upsertBy("id"))).toMatch(/more than one row/);
  expect(await rows("#base")).toEqual(["1 a", "1 b"]);
});

test("Postgres sets off no DELETE trigger for a row that is referred to", async () => {
  const { run, rows } = await scene(
    world,
    "pg",
    `${family("NO ACTION")} CREATE FUNCTION #f() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN DELETE FROM #c WHERE p = old.id; RETURN old; END';
    CREATE TRIGGER by_hand BEFORE DELETE ON #p FOR EACH ROW EXECUTE FUNCTION #f()`,
  );
  await run("INSERT OVERWRITE #p VALUES (1, 'new')");
  expect([await rows("#p"), await rows("#c")]).toEqual([["1 new"], CHILDREN]);
});

test.each(databases().filter((system) => system !== "pg"))(
  "%s: a trigger may not cascade in a key's place",
  async (system) => {
    const { refusal, rows } = await scene(
      world,
      system,
      `${family("NO ACTION")} CREATE TRIGGER #by_hand BEFORE DELETE ON #p FOR EACH ROW BEGIN DELETE FROM #c WHERE p = old.id; END`,
    );
    expect(await refusal("INSERT OVERWRITE #p VALUES (1, 'new')")).toMatch(/by_hand would take rows from/);
    expect(await rows("#c")).toEqual(CHILDREN);
  },
);

test("SQLite's rows that had no parent before do not stop an overwrite, and its checks are on again after", async () => {
  const { run, refusal, rows } = await scene(
    world,
    "lite",
    `CREATE TABLE #p (id integer PRIMARY KEY); CREATE TABLE #c (p REFERENCES #P ON DELETE CASCADE); INSERT INTO #p VALUES (1);
    PRAGMA foreign_keys = OFF; INSERT INTO #c VALUES (1), (9); PRAGMA foreign_keys = ON`,
  );
  expect(await refusal("INSERT OVERWRITE #p VALUES (9)")).toMatch(/\(id\) = \(1\)/);
  await run("INSERT OVERWRITE #p VALUES (1), (2)");
  expect(await refusal("INSERT INTO #c VALUES (8)")).toMatch(/FOREIGN KEY/);
  expect(await rows("#c")).toEqual(["1", "9"]);
});
