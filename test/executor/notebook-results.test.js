// What JavaScript kernels use: results that show themselves, and registered data.
import { inspect } from "node:util";
import { tableFromArrays } from "apache-arrow";
import { afterAll, beforeAll, expect, test } from "vitest";
import { useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, (made) =>
  made.pg.run("CREATE TABLE sale AS SELECT i AS id, i * 2 AS amount FROM generate_series(1, 5000) i; ANALYZE sale"),
);
const display = (result) => result[Symbol.for("Jupyter.display")]();

test("a result shows as a table with its text escaped, and can still be read", async () => {
  const result = await world.run(`SELECT '<script>&' AS "<b>", NULL AS n`);
  expect(display(result)["text/html"]).toMatch(/>&#60;b&#62;<\/th>.*>&#60;script&#62;&#38;<\/td>.*<i>NULL<\/i>.*1 row/);
  expect(inspect(result)).toContain("│ <script>& │ NULL │");
  expect(result._toMime()).toEqual(display(result));
  expect(await result.rows()).toEqual([{ "<b>": "<script>&", n: null }]);
  expect(display(await world.run("EXPLAIN FROM {pg}.sale WHERE id < 3"))["text/html"]).toMatch(
    /^<pre>Pushed whole[^<]*&#60; 3[^<]*<\/pre>$/,
  );
});

test("showing a long result reads no more of it", async () => {
  const result = await world.run("FROM range(100000)");
  expect(inspect(result)).toMatch(/The first 40 rows; the rest have not been read$/);
  expect((await result.toArrow()).numRows).toBe(100_000);
  expect(inspect(result)).toMatch(/100,000 rows \(40 shown\)$/);
});

test("registered Arrow data joins remote tables, and its keys are sent", () =>
  world.inSession(async (run, braid) => {
    braid.register("Wanted", tableFromArrays({ id: Int32Array.of(3, 9), tag: ["a", "b"] }));
    const result = await run("SELECT tag, amount FROM wanted JOIN {pg}.sale USING (id) ORDER BY 1");
    expect(await result.rows()).toEqual([
      { tag: "a", amount: 6 },
      { tag: "b", amount: 18 },
    ]);
    expect(result.stats.fragments.map(({ rows }) => rows)).toEqual([2]);
    expect(await (await run("FROM wanted LIMIT 1")).rows()).toEqual([{ id: 3, tag: "a" }]);
    await braid.register("wanted", [{ other: true }]);
    expect(await (await run("FROM wanted LIMIT 1")).rows()).toEqual([{ other: true }]);
    await expect(run("DROP VIEW wanted; FROM wanted LIMIT 1")).rejects.toThrow("Unknown table or view wanted");
    await expect(braid.register("a.b", [{ n: 1 }])).rejects.toMatchObject({ code: "INVALID_PARAMETER" });
  }));
