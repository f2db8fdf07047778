import { expect, test } from "vitest";
import { fuzz, newTally, QUERIES_PER_SEED } from "./fuzz.js";

test.each([1, 2])("random queries over random placements give DuckDB's answers (seed %i)", async (seed) => {
  const tally = await fuzz(seed, QUERIES_PER_SEED, newTally());
  expect(tally.failures).toEqual([]);
  expect(tally.withRows).toBeGreaterThan(QUERIES_PER_SEED / 3);
  // Running again with less pushed must not hide SQL that a system cannot parse.
  expect(
    tally.retried.filter(({ notice }) => !/division by zero|out of range|overflow|outside what/.test(notice)),
  ).toEqual([]);
});
