// What Braid has written down about DuckDB, checked against DuckDB.
import { afterAll, expect, test } from "vitest";
import { convertCase, SETTLED_RANGES, SPACES } from "../../packages/connectors/src/sql/translations/letter-case.ts";
import { AGGREGATE_FUNCTIONS, SYNONYMS, VOLATILE_FUNCTIONS } from "../../packages/planner/src/plan/functions.ts";
import { openReference } from "../support/reference.js";

const reference = await openReference();
afterAll(() => reference.close());
const functionsWhere = async (condition) =>
  (await reference.text(`SELECT DISTINCT function_name FROM duckdb_functions() WHERE ${condition}`)).flat();

test("the planner knows each of DuckDB's aggregates and volatile functions", async () => {
  const windowOnly =
    /^(cume_dist|dense_rank|fill|(first|last|nth)_value|lag|lead|ntile|percent_rank|rank|rank_dense|row_number)$/;
  const aggregates = await functionsWhere("function_type = 'aggregate'");
  expect(aggregates.filter((name) => !AGGREGATE_FUNCTIONS.has(name) && !windowOnly.test(name))).toEqual([]);
  expect((await functionsWhere("stability = 'VOLATILE'")).sort()).toEqual([...VOLATILE_FUNCTIONS].sort());
  const all = await functionsWhere("true");
  expect([...SYNONYMS].flat().filter((name) => !all.includes(name))).toEqual([]);
});

test("letter case and spaces are DuckDB's over the settled ranges", async () => {
  const settled = SETTLED_RANGES.map(([first, last]) => `i BETWEEN ${first} AND ${last}`).join(" OR ");
  const rows = await reference.text(
    `SELECT chr(i::INT) AS c, upper(c), lower(c) FROM range(1, 131072) t(i) WHERE ${settled}`,
  );
  expect(
    rows.filter(([c, upper, lower]) => convertCase(c, "upper") !== upper || convertCase(c, "lower") !== lower),
  ).toEqual([]);
  expect(
    await reference.text(
      "SELECT string_agg(chr(i::INT), '' ORDER BY i) FROM range(1, 55296) t(i) WHERE trim(chr(i::INT)) = ''",
    ),
  ).toEqual([[SPACES]]);
});
