// One suite for every connector: the rows must be DuckDB's at each level of pushdown, and the work must be pushed.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { seeded } from "../support/random.js";
import { comparableNames } from "../support/reference.js";
import { everySystem, PUSHDOWN_SETTINGS, teradata, useWorld } from "../support/world.js";
import { createFuzzTables } from "./fuzz/data.js";

const SYSTEMS = [...everySystem(), ...teradata()];
const world = useWorld({ beforeAll, afterAll }, (made) => createFuzzTables(made, SYSTEMS, seeded(7)), {
  servers: SYSTEMS,
});

/** A query over `$.`, and the systems that cannot run all of it. */
const QUERIES = {
  "all columns": ["SELECT * FROM $.many"],
  "an empty table": ["SELECT * FROM $.none"],
  "only a count": ["SELECT count(*) FROM $.many"],
  "repeated columns and names": ["SELECT id, id, k AS id2, 1 AS one FROM $.few"],
  "text equality": ["SELECT id FROM $.many WHERE t = 'a' OR t IN ('AB', 'é') OR c = 'a ' OR c = 'ab'"],
  "text order": ["SELECT id, t < 'b', c >= 'a', t BETWEEN 'A' AND 'a ' FROM $.many"],
  "text patterns": [
    "SELECT id, t LIKE 'a%', t LIKE '_', t LIKE 'a\\b', t LIKE 'a!%' ESCAPE '!', t ILIKE 'É%', starts_with(t, 'a_'), ends_with(c, 'a'), contains(t, '%') FROM $.many WHERE t <> 'ｚ'",
  ],
  "text functions": [
    "SELECT length(t), strlen(t), t || c, concat(t, c), substring(t, 2, 1), left(t, 1), right(t, 1), trim(t), rtrim(t, 'b'), replace(t, 'a', c), strpos(t, 'b'), upper(c), lower(c) FROM $.many",
  ],
  "quotes and backslashes in constants": ["SELECT id, 'x''y\\z\n{fn a} ?' FROM $.many WHERE t IN ('it''s', 'a\\b')"],
  "text groups": ["SELECT t, count(*), count(DISTINCT c), min(c), max(t) FROM $.many GROUP BY t"],
  "text joins": ["SELECT a.id, b.id FROM $.many a JOIN $.more b ON a.t = b.t OR a.c = b.c"],
  "text top-N": ["SELECT t, id FROM $.many ORDER BY t DESC, id LIMIT 9 OFFSET 2"],
  division: ["SELECT k / 2, s / k, d / k, k // 2, s // k, s % k, d % 0.3, f / k FROM $.many"],
  "decimal scale": [
    "SELECT d + 0.005, d * 1.5, d - k, -d, CAST(d AS DECIMAL(12,1)), CAST(k AS DECIMAL(8,3)), CAST(d AS VARCHAR) FROM $.many",
  ],
  rounding: [
    "SELECT round(d), round(d, 1), floor(d), ceil(d), round(f), round(f, 1), CAST(f AS INTEGER), CAST(d AS BIGINT), abs(k), sign(d) FROM $.many",
  ],
  aggregates: [
    "SELECT k, sum(s), sum(d), sum(f), avg(s), avg(d), avg(f), count(t), min(dt), max(ts), bool_or(b::BOOLEAN), sum(DISTINCT s), count(*) FILTER (WHERE b) FROM $.many GROUP BY k HAVING count(*) > 1",
  ],
  "aggregates of nothing": ["SELECT count(*), sum(k), avg(d), min(t) FROM $.none"],
  spread: ["SELECT k, stddev_samp(s), var_pop(d) FROM $.many GROUP BY k", "lite"],
  "grouping sets": ["SELECT k, b, grouping(k, b), sum(d) FROM $.many GROUP BY ROLLUP (k, b)", "my", "lite"],
  "date parts": [
    "SELECT year(dt), quarter(dt), month(ts), week(dt), dayofweek(dt), isodow(ts), dayofyear(dt), hour(ts), second(ts) FROM $.many",
  ],
  "date arithmetic": [
    "SELECT dt + 30, dt - DATE '2020-01-01', dt + INTERVAL 1 MONTH, ts - INTERVAL 36 HOUR, date_trunc('month', ts), date_diff('month', dt, ts), CAST(ts AS DATE) FROM $.many WHERE dt BETWEEN '1900-01-01' AND '2100-01-01'",
  ],
  "today is a constant": [
    "SELECT count(*) FROM $.many WHERE dt < current_date - 2 AND ts < now()::TIMESTAMP - INTERVAL 1 DAY",
  ],
  "NULL logic": [
    "SELECT k IS DISTINCT FROM s, k IN (1, NULL), k NOT IN (1, 2), NOT b, coalesce(k, s), nullif(k, 1), greatest(k, s), least(d, 1.5), CASE WHEN b THEN t ELSE c END FROM $.many",
  ],
  "NULL order": ["SELECT k, s, id FROM $.many ORDER BY k, s DESC NULLS FIRST, id DESC"],
  "outer joins": [
    "SELECT a.id, b.id, x FROM $.more a LEFT JOIN (SELECT id, k, 1 AS x FROM $.few WHERE id > 0) b ON a.k = b.k RIGHT JOIN $.few c ON c.id = a.id",
  ],
  "a full join": ["SELECT k, a.id, b.id FROM $.more a FULL JOIN $.few b USING (k)", "my", "lite"],
  "semi and anti joins": ["SELECT a.id FROM $.many a SEMI JOIN $.more b ON a.k = b.k ANTI JOIN $.few c ON a.t = c.t"],
  subqueries: [
    "SELECT id, (SELECT max(b.d) FROM $.more b WHERE b.k = a.k) FROM $.many a WHERE EXISTS (SELECT 1 FROM $.more b WHERE b.t = a.t) OR k IN (SELECT k FROM $.few)",
  ],
  "a join on an outer query's column": [
    "SELECT id FROM $.few a WHERE NOT EXISTS (SELECT 1 FROM $.more b JOIN $.many c ON c.id = a.s + b.k WHERE b.t = a.t)",
  ],
  "NOT IN with NULLs": [
    "SELECT id, k NOT IN (SELECT k FROM $.more), n NOT IN (SELECT b.k FROM $.many b WHERE b.id = a.s) FROM $.many a",
  ],
  windows: [
    "SELECT id, rank() OVER (PARTITION BY c ORDER BY t), sum(d) OVER (ORDER BY k), count(k) OVER (PARTITION BY t), lag(t, 1, 'none') OVER (ORDER BY id), sum(s) OVER (ORDER BY id ROWS 2 PRECEDING) FROM $.many",
  ],
  "arithmetic on row numbers": [
    "SELECT id, row_number() OVER (ORDER BY id) - 9, k - rank() OVER (ORDER BY k), -dense_rank() OVER (ORDER BY s), ntile(3) OVER (ORDER BY id) - 2 FROM $.many",
    "td",
  ],
  "NULL beside empty text": [
    "SELECT id, dense_rank() OVER (ORDER BY c NULLS FIRST), count(*) OVER (PARTITION BY t) FROM $.many",
  ],
  "an order by a window": ["SELECT lead(d) OVER (ORDER BY b, id) FROM $.many ORDER BY 1 LIMIT 5"],
  "zero of either sign": ["SELECT count(*) FROM (SELECT DISTINCT f * 0 FROM $.many UNION SELECT f * 0 FROM $.more)"],
  QUALIFY: ["SELECT id FROM $.many QUALIFY row_number() OVER (PARTITION BY k ORDER BY t DESC, id) = 1"],
  "set operations": [
    "SELECT t FROM $.many UNION SELECT c FROM $.many EXCEPT (SELECT t FROM $.more INTERSECT SELECT t FROM $.few)",
  ],
  "a union of different types": ["SELECT k FROM $.few UNION ALL SELECT d FROM $.few UNION ALL SELECT NULL"],
  "a CTE that is read twice": [
    "WITH totals AS (SELECT k, sum(d) AS total FROM $.many GROUP BY k) SELECT * FROM totals WHERE total = (SELECT max(total) FROM totals)",
  ],
  "DuckDB's shorthands": [
    "FROM $.many SELECT k + 1 AS next, next * 2 AS twice, count(*) AS n WHERE next > 0 GROUP BY k ORDER BY ALL",
  ],
  "an ordered subquery": ["SELECT t FROM (SELECT t, id FROM $.many ORDER BY t, id) WHERE id > 3 LIMIT 5"],
};

/** Teradata leaves part of these to DuckDB: some when they are planned, and text beyond ASCII when it turns up. */
const PARTLY_LOCAL_ON_TERADATA = [
  "text patterns",
  "text functions",
  "quotes and backslashes in constants",
  "decimal scale",
  "rounding",
  "spread",
  "date parts",
  "NULL logic",
  "windows",
];

/** MySQL has it since 8.0.31. */
const hasExcept = () => world.my.run("SELECT 1 EXCEPT SELECT 2").then(Boolean, () => false);

describe.each(SYSTEMS)("%s", (system) => {
  test.each(Object.entries(QUERIES))("%s", async (name, [template, ...declining]) => {
    const sql = template.replaceAll("$.", `{${system}}.`);
    if (system === "my" && name === "set operations" && !(await hasExcept())) declining.push("my");
    const ordered = /ORDER BY [^()]*$|LIMIT/.test(sql);
    for (const [level, options] of Object.entries(PUSHDOWN_SETTINGS)) {
      const { difference, result, expected, rows } = await world.compare(sql, options, { ordered });
      expect(difference, level).toBeUndefined();
      expect(comparableNames(result.schema.names)).toEqual(comparableNames(expected.names));
      if (system === "td" && PARTLY_LOCAL_ON_TERADATA.includes(name)) continue;
      expect(result.notices).toEqual([]);
      const { fragments } = result.stats;
      if (system === "files") expect(fragments).toEqual([]);
      else if (level === "pushdown on" && !declining.includes(system))
        expect(fragments.map((each) => each.rows)).toEqual([rows.length]);
      else if (level === "columns only")
        for (const fragment of fragments) expect(fragment.sql).not.toMatch(/WHERE|JOIN|GROUP BY|ORDER BY/);
      else if (level === "filters only")
        for (const fragment of fragments) expect(fragment.sql).not.toMatch(/JOIN|GROUP BY|ORDER BY/);
    }
    if (system !== "files" && !(system === "td" && PARTLY_LOCAL_ON_TERADATA.includes(name)))
      expect(await world.plan(sql)).toMatch(declining.includes(system) ? /\[local: \w+ has no / : /^Pushed whole/);
  });

  test("result types do not depend on the plan", async () => {
    const sql = `SELECT k, sum(s), avg(d), sum(d) * 2, count(*), max(ts), min(t) FROM {${system}}.many GROUP BY k`;
    const schemas = await Promise.all(
      Object.values(PUSHDOWN_SETTINGS).map(async (options) => String((await world.run(sql, { options })).schema)),
    );
    expect(new Set(schemas).size).toBe(1);
  });

  test.each([
    ["an overflow", "SELECT n + 1 FROM $.many", /overflow/i],
    [
      "an overflow in a filter",
      "SELECT count(*) FROM $.many WHERE CAST(s AS SMALLINT) + CAST(s AS SMALLINT) > 0",
      /overflow/i,
    ],
    ["a cast that is out of range", "SELECT CAST(d AS SMALLINT) FROM $.many", /cast/i],
    ["a scalar subquery with several rows", "SELECT (SELECT id FROM $.more) FROM $.few", /more than one row/i],
  ])("%s is an error, as in DuckDB", async (_, template, message) => {
    const sql = template.replaceAll("$.", `{${system}}.`);
    await expect(world.reference.answer(world.referenceSql(sql))).rejects.toThrow(message);
    await expect(world.rows(sql)).rejects.toThrow(message);
  });

  test("a sum beyond 64 bits, and case beyond the settled ranges, are still DuckDB's", async () => {
    for (const sql of [
      "SELECT sum(abs(n)) FROM $.many",
      "SELECT upper(t || 'ǆ'), lower(t) FROM $.many",
      "SELECT dt + 400 FROM $.many",
      `SELECT length(trim(c || '${" ".repeat(30_000)}y ')) FROM $.few`,
    ]) {
      expect((await world.compare(sql.replace("$.", `{${system}}.`))).difference).toBeUndefined();
    }
  });
});
