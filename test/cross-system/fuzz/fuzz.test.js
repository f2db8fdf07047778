import { expect, test } from "vitest";
import { isMain } from "../../support/projects.js";
import { fuzz, newTally, QUERIES_PER_SEED } from "./fuzz.js";

/** Seeds, each with its number of queries. `npm test` takes a sample of its own. */
const RUNS = isMain ? [[3, 100]] : [1, 2].map((seed) => [seed, QUERIES_PER_SEED]);

test.each(RUNS)("random queries over random placements give DuckDB's answers (seed %i)", async (seed, count) => {
  const tally = await fuzz(seed, count, newTally());
  expect(tally.failures).toEqual([]);
  expect(tally.withRows).toBeGreaterThan(count / 3);
  // Running again with less pushed must not hide SQL that a system cannot parse.
  expect(
    tally.retried.filter(({ notice }) => !/division by zero|out of range|overflow|outside what/.test(notice)),
  ).toEqual([]);
});
