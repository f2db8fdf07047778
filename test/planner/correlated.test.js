import { afterAll, beforeAll, expect, test } from "vitest";
import { createTable } from "../support/tables.js";
import { databases, everySystem, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, async (made) => {
  const numbers = (name, column, values) =>
    createTable(
      made,
      everySystem(),
      name,
      { [column]: "int" },
      values.map((value) => [value]),
    );
  await numbers("t", "id", [1, 2, 3]);
  await numbers("p", "n", [1, 2, null]);
  await numbers("q", "m", [1, 5]);
  await createTable(made, everySystem(), "price", { item: "int", cents: "int" }, [
    [1, 10],
    [2, 90],
    [3, 40],
    [4, 50],
  ]);
  await createTable(made, everySystem(), "item", { item: "int", kind: "int" }, [
    [1, 1],
    [2, 1],
    [3, 2],
    [4, 2],
  ]);
});

const placements = [...everySystem().map((system) => [system, system]), ["pg", databases()[1]]];
const placed = (cases) =>
  cases.flatMap(([name, sql, rows]) =>
    placements.map(([a, b]) => [name, `${a}, ${b}`, sql.replaceAll("{a}", `{${a}}`).replaceAll("{b}", `{${b}}`), rows]),
  );
const windows = (first, second, order) =>
  `SELECT kind, ${first} OVER (PARTITION BY kind) AS x, ${second} OVER (PARTITION BY kind) AS y
   FROM {a}.price JOIN {b}.item USING (item) ORDER BY ${order} LIMIT 1`;

test.each(
  placed([
    ["a sort by the first of two windows", windows("min(cents)", "max(cents)", "x"), "1,10,90"],
    ["a sort by a window inside an expression", windows("1 + min(cents)", "1 + max(cents)", "x"), "1,11,91"],
    [
      "a sort by a window that is not selected",
      `SELECT hi FROM (SELECT min(cents) OVER w AS lo, max(cents) OVER w AS hi
       FROM {a}.price JOIN {b}.item USING (item) WINDOW w AS (PARTITION BY kind)) ORDER BY lo LIMIT 1`,
      "90",
    ],
    ["a count with no FROM", "SELECT id, (SELECT count(*) WHERE id >= 2) FROM {b}.t ORDER BY 1", "1,0 2,1 3,1"],
    ["a filter on one", "SELECT id FROM {b}.t WHERE (SELECT max(7) WHERE id >= 2) = 7 ORDER BY 1", "2 3"],
    [
      "a correlated derived table under a LEFT JOIN",
      `SELECT n, (SELECT count(x.n) FROM {b}.q LEFT JOIN (SELECT * FROM {a}.p z WHERE z.n = o.n) x ON x.n = q.m)
       FROM {a}.p o ORDER BY 1`,
      "1,1 2,0 ,0",
    ],
    [
      "an outer column that a derived table passes to a LEFT JOIN",
      "SELECT (SELECT count(m) FROM (SELECT o.id AS v FROM {a}.p) x LEFT JOIN {b}.q ON v = m) FROM {a}.t o ORDER BY id",
      "3 0 0",
    ],
    [
      "a sum of an outer column that a derived table selects",
      "SELECT (SELECT sum(x) FROM (SELECT o.id + 1 AS x FROM {b}.q)) FROM {a}.t o ORDER BY id",
      "4 6 8",
    ],
    ["a sum of one in VALUES", "SELECT (SELECT sum(x) FROM (VALUES (o.id)) v(x)) FROM {b}.t o ORDER BY id", "1 2 3"],
    [
      "a window over one",
      "SELECT (SELECT max(y) FROM (SELECT sum(x) OVER () AS y FROM (SELECT o.id AS x FROM {b}.q))) FROM {a}.t o ORDER BY id",
      "2 4 6",
    ],
  ]),
)("%s (%s)", async (_, __, sql, rows) => {
  expect((await world.rows(sql)).join(" ")).toBe(rows);
});
