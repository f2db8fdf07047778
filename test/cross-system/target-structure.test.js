// Targets with triggers, rules, views and columns that the system fills.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { scene, UPSERT, upsertBy } from "../support/targets.js";
import { databases, everySystem, failure, hasMySql, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll });

/** A trigger for each row, whose body is in the system's own SQL. */
function trigger(system, name, when, body) {
  return system === "pg"
    ? `CREATE FUNCTION #${name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; RETURN coalesce(new, old); END $$;
      CREATE TRIGGER #${name} ${when} FOR EACH ROW EXECUTE FUNCTION #${name}();`
    : `CREATE TRIGGER #${name} ${when} FOR EACH ROW BEGIN ${body}; END;`;
}

describe.each(databases())("%s", (system) => {
  test("a generated column is left to the system", async () => {
    const { run, refusal, rows } = await scene(
      world,
      system,
      "CREATE TABLE #t (a int PRIMARY KEY, b int GENERATED ALWAYS AS (a * 2) STORED, c int)",
    );
    await run("INSERT INTO #t SELECT 4, 0; TRUNCATE #t; INSERT OVERWRITE #t SELECT 1, 0");
    await run("INSERT INTO #t VALUES (1, 5), (2, 6)", UPSERT);
    expect(await refusal("INSERT INTO #t VALUES (3, 6, 0)")).toMatch(/column b is generated/);
    expect(await refusal("INSERT INTO #t VALUES (3)")).toMatch(/has 2 columns/);
    expect(await rows("#t")).toEqual(["1 2 5", "2 4 6"]);
  });

  test("a join across systems is written to a table with keys, triggers and a generated column", async () => {
    const [one, other] = [...everySystem().filter((each) => each !== system)].map((each) => `{${each}}.for_${system}`);
    await world.run(`CREATE TABLE ${one} AS FROM (VALUES (1, 10.50), (1, 4.50), (2, 7.00)) v(customer, amount);
      CREATE TABLE ${other} AS FROM (VALUES (1, 'Ann', 1), (2, 'Bo', 1)) v(id, name, region)`);
    const { run, rows } = await scene(
      world,
      system,
      `CREATE TABLE #regions (id int PRIMARY KEY); INSERT INTO #regions VALUES (1); CREATE TABLE #log (id int);
      CREATE TABLE #totals (id int PRIMARY KEY, name varchar(9), doubled int GENERATED ALWAYS AS (total * 2) STORED, total int,
        region int, FOREIGN KEY (region) REFERENCES #regions (id));
      CREATE TABLE #notes (customer int, FOREIGN KEY (customer) REFERENCES #totals (id) ON DELETE CASCADE);
      INSERT INTO #totals (id, name, total, region) VALUES (1, 'old', 0, 1), (9, 'gone', 0, 1); INSERT INTO #notes VALUES (1);
      ${trigger(system, "audit", "AFTER INSERT ON #totals", "INSERT INTO #log VALUES (new.id)")}`,
    );
    const query = `SELECT id, name, sum(amount), region FROM ${one} JOIN ${other} ON id = customer GROUP BY ALL`;
    for (const [verb, options] of [["OVERWRITE"], ["INTO", UPSERT]]) {
      expect((await run(`INSERT ${verb} #totals ${query}`, options)).rowsAffected).toBe(2);
      expect([await rows("#totals"), await rows("#notes")]).toEqual([["1 Ann 30 15 1", "2 Bo 14 7 1"], ["1"]]);
    }
    // Postgres updates a referenced row in place.
    expect(await rows("#log")).toEqual(system === "pg" ? ["2"] : ["1", "2"]);
  });
});

test.each(["pg", "lite"])("%s: a write fails if a trigger passes over a row", async (system) => {
  const skip = (name, event, row) =>
    trigger(
      system,
      name,
      `BEFORE ${event} ON #t`,
      system === "pg" ? `IF ${row}.v = 0 THEN RETURN NULL; END IF` : `SELECT RAISE(IGNORE) WHERE ${row}.v = 0`,
    );
  const { run, refusal, rows } = await scene(
    world,
    system,
    `CREATE TABLE #t (id int PRIMARY KEY, v int); INSERT INTO #t VALUES (1, 0), (2, 2); CREATE TABLE #s AS SELECT 5 AS id, 0 AS v;
    ${skip("i", "INSERT", "new")} ${skip("u", "UPDATE", "new")} ${skip("d", "DELETE", "old")}`,
  );
  expect(await refusal("INSERT INTO #t VALUES (3, 3), (4, 0)")).toMatch(/keep 1 of the 2 rows, because of trigger/);
  expect(await refusal("INSERT INTO #t FROM #s")).toMatch(/keep 0 of the 1 rows/);
  expect(await refusal("INSERT INTO #t VALUES (2, 0)", UPSERT)).toMatch(/update 0 of the 1 rows/);
  expect(await refusal("INSERT INTO #t VALUES (2, 3), (4, 0)", UPSERT)).toMatch(/keep 0 of the 1 rows/);
  expect(await refusal("INSERT OVERWRITE #t VALUES (3, 3)")).toMatch(/old rows could not all be removed/);
  await run("INSERT INTO #t VALUES (1, 0)", UPSERT);
  expect(await rows("#t")).toEqual(["1 0", "2 2"]);
});

describe("pg", () => {
  test("an identity can be written, and a sequence that falls behind is named", async () => {
    const { run, refusal, rows } = await scene(
      world,
      "pg",
      `CREATE TABLE #t (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, k text UNIQUE, v text); INSERT INTO #t (k, v) VALUES ('a', 'old');
      CREATE TABLE #s (id serial, v text)`,
    );
    expect((await run("INSERT INTO #t VALUES (1, 'a', 'new')", upsertBy("k"))).notices).toEqual([]);
    expect(await refusal("INSERT INTO #t VALUES (2, 'a', 'x')", upsertBy("k"))).toMatch(/column id is an identity/);
    for (const sql of ["INSERT INTO #t VALUES (2, 'b', 'new')", "INSERT INTO #s VALUES (1, 'a')"])
      expect((await run(sql)).notices).toEqual([expect.stringMatching(/sequence \w+_id_seq is behind.*column id/)]);
    expect((await run("INSERT INTO #s (v) VALUES ('b')")).notices).toEqual([]);
    expect(await rows("#t")).toEqual(["1 a new", "2 b new"]);
  });

  test("rules and routing triggers are obeyed", async () => {
    const { run, refusal, rows } = await scene(
      world,
      "pg",
      `CREATE TABLE #kept (id int); INSERT INTO #kept VALUES (9); CREATE RULE keep AS ON DELETE TO #kept DO INSTEAD NOTHING;
      CREATE TABLE #shut (id int); CREATE RULE shut AS ON INSERT TO #shut DO INSTEAD NOTHING;
      CREATE TABLE #log (id int); CREATE TABLE #t (id int); CREATE RULE log AS ON INSERT TO #t DO ALSO INSERT INTO #log VALUES (new.id);
      CREATE TABLE #base (id int); CREATE TABLE #heir () INHERITS (#base);
      ${trigger("pg", "route", "BEFORE INSERT ON #base", "INSERT INTO #heir VALUES (new.id); RETURN NULL")}`,
    );
    expect(await refusal("INSERT OVERWRITE #kept VALUES (1)")).toMatch(
      /could not all be removed, because of rule keep/,
    );
    expect(await refusal("INSERT INTO #shut VALUES (1)")).toMatch(/rule shut/);
    await run("INSERT INTO #t VALUES (1)");
    expect(await run("INSERT INTO #base VALUES (2)")).toMatchObject({
      rowsAffected: 1,
      notices: [expect.stringMatching(/handed to its trigger/)],
    });
    expect([await rows("#kept"), await rows("#log"), await rows("#heir")]).toEqual([["9"], ["1"], ["2"]]);
  });
});

test("SQLite's triggers keep their own ON CONFLICT, and a table's drops no row", async () => {
  const { run, refusal, rows } = await scene(
    world,
    "lite",
    `CREATE TABLE #last (k PRIMARY KEY, id); CREATE TABLE #t (id int); CREATE TABLE #u (id int UNIQUE ON CONFLICT REPLACE);
    ${trigger("lite", "note", "AFTER INSERT ON #t", "INSERT OR REPLACE INTO #last VALUES (0, new.id)")}`,
  );
  await run("INSERT INTO #t VALUES (1), (1)");
  for (const source of ["VALUES (1), (1)", "FROM #t"])
    expect(await refusal(`INSERT INTO #u ${source}`)).toMatch(/UNIQUE/);
  expect([await rows("#last"), await rows("#u")]).toEqual([["0 1"], []]);
});

describe.runIf(hasMySql())("my", () => {
  test("an engine that cannot roll back is found under views, and behind triggers and procedures", async () => {
    const { run, refusal, rows } = await scene(
      world,
      "my",
      `CREATE TABLE #b (id int PRIMARY KEY) ENGINE=MyISAM; INSERT INTO #b VALUES (9);
      CREATE VIEW #w AS SELECT * FROM #b; CREATE VIEW #v AS SELECT * FROM #w;
      CREATE TABLE #direct (id int); CREATE TABLE #calls (id int); CREATE TABLE #reads (id int);
      CREATE PROCEDURE #note(n int) INSERT INTO \`#b\` VALUES (n);
      ${trigger("my", "a", "AFTER INSERT ON #direct", "INSERT IGNORE INTO #b VALUES (new.id)")}
      ${trigger("my", "c", "AFTER INSERT ON #calls", "CALL #note(new.id)")}
      ${trigger("my", "r", "BEFORE INSERT ON #reads", "SET new.id = (SELECT max(id) FROM #b)")}`,
    );
    expect(await refusal("INSERT OVERWRITE #v VALUES (1), (2), (2)")).toMatch(/view of \w+_b, whose engine, MyISAM/);
    for (const table of ["#direct", "#calls"])
      expect(await refusal(`INSERT INTO ${table} VALUES (1)`)).toMatch(/trigger \w+ writes to \w+_b.*allowNonAtomic/);
    await run("INSERT INTO #reads VALUES (1)");
    expect([await rows("#b"), await rows("#reads")]).toEqual([["9"], ["9"]]);
  });

  test("an invisible column is left out unless the query has one for it", async ({ skip }) => {
    const [[version]] = await world.my.run("SELECT VERSION()");
    if (/^8\.0\.1/.test(version)) skip();
    const { run, rows } = await scene(world, "my", "CREATE TABLE #t (a int, h int INVISIBLE DEFAULT 7, b int)");
    await run("INSERT INTO #t VALUES (1, 2); INSERT INTO #t VALUES (3, 4, 5)");
    expect(await rows("(SELECT a, h, b FROM #t) AS t")).toEqual(["1 7 2", "3 4 5"]);
  });
});

describe("options that narrow an overwrite", () => {
  const DYNAMIC = { "spark.sql.sources.partitionOverwriteMode": "DYNAMIC" };

  test("dynamic is refused wherever there are partitions to lose", async () => {
    await world.run("CREATE TABLE {files}.days PARTITIONED BY (day) AS SELECT 1 AS n, 1 AS day");
    await world.pg.run(
      "CREATE TABLE days (n int, day int) PARTITION BY LIST (day); CREATE TABLE rest PARTITION OF days DEFAULT; INSERT INTO days VALUES (1, 1)",
    );
    for (const table of ["{files}.days", "{pg}.days"]) {
      expect(await failure(world.run(`INSERT OVERWRITE ${table} VALUES (2, 2)`, { options: DYNAMIC }))).toMatchObject({
        code: "UNSUPPORTED",
        message: expect.stringMatching(/partitionOverwriteMode=dynamic/),
      });
      await world.run(`INSERT INTO ${table} VALUES (3, 3)`, { options: DYNAMIC });
      expect((await world.rows(`SELECT n FROM ${table} ORDER BY n`)).join()).toBe("1,3");
    }
  });

  test.each(everySystem())(
    "%s: without partitions dynamic replaces all, and replaceWhere is refused",
    async (system) => {
      const overwrite = (n, options) => world.run(`INSERT OVERWRITE {${system}}.whole SELECT ${n} AS n`, { options });
      await overwrite(1, DYNAMIC);
      await overwrite(2, DYNAMIC);
      await expect(overwrite(3, { replaceWhere: "n = 3" })).rejects.toThrow(/replaceWhere/);
      expect(await world.rows(`FROM {${system}}.whole`)).toEqual([["2"]]);
    },
  );

  test("a setting that only sounds like one is a notice", async () => {
    expect((await world.run("SET spark.files.overwrite=true")).notices).toEqual([expect.stringMatching(/no effect/)]);
  });

  test.each(["spark.databricks.delta.replaceWhere", "gimel.hdfs.save.mode", "gimel.jdbc.update.setColumn"])(
    "%s is refused, not just noticed",
    async (option) => {
      expect((await failure(world.run(`SET ${option}=x`))).code).toBe("UNKNOWN_OPTION");
    },
  );
});
