import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { createTable } from "../support/tables.js";
import { everySystem, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, (made) =>
  createTable(made, everySystem(), "t", { k: "int" }, [[1], [2], [2], [null]]),
);

describe.each(everySystem())("on %s", (system) => {
  test("a volatile CTE is drawn once, though a correlated subquery reads it", async () => {
    const sql = `WITH r AS (SELECT uuid() AS tag) SELECT count(DISTINCT (SELECT tag FROM r WHERE k > 0)) FROM {${system}}.t`;
    expect((await world.rows(sql)).join()).toBe("1");
  });

  test.each([
    "SELECT a, b, count(*) FROM o GROUP BY GROUPING SETS ((a), (b))",
    "SELECT a, b, grouping(a, b) FROM o GROUP BY CUBE (a, b)",
    "SELECT a, b FROM (FROM o ORDER BY a LIMIT 2) GROUP BY ROLLUP (a, b)",
    "SELECT a, b FROM o GROUP BY ROLLUP (a, b) UNION ALL SELECT a, b FROM o",
  ])("a CTE's two names for one column are two keys: %s", async (select) => {
    const { difference } = await world.compare(`WITH o AS (SELECT k AS a, k AS b FROM {${system}}.t) ${select}`);
    expect(difference).toBeUndefined();
  });
});
