import { expect, test } from "vitest";
import { violations } from "../../doubles/teradata/restrictions.cjs";
import { isUnderTest } from "../../support/projects.js";
import { databases, everySystem, teradata } from "../../support/world.js";
import { conformance } from "./conformance.js";
import { generate } from "./data.js";

const [tpch, tpcds] = [generate("tpch", 0.01), generate("tpcds", 0.01)];
const spread = everySystem().length > 1 ? ["spread"] : [];

async function wholeQueries(data, placement) {
  const results = [];
  for await (const result of conformance(data, { only: [placement] })) results.push(result);
  expect(results.filter(({ isRight }) => !isRight)).toEqual([]);
  expect(results.filter(({ isWhole, reasons }) => placement !== "spread" && !isWhole && reasons.length === 0)).toEqual(
    [],
  );
  if (placement === "td") expect(results.flatMap(({ sql }) => sql.flatMap(violations))).toEqual([]);
  return results.filter(({ isWhole }) => isWhole).length;
}

test.runIf(tpch).each([...databases(), ...teradata(), ...spread])("TPC-H on %s", async (placement) => {
  expect(await wholeQueries(tpch, placement)).toBeGreaterThanOrEqual(
    { pg: 22, my: 22, lite: 21, td: 22, spread: 0 }[placement],
  );
});

test.runIf(tpcds).each([...["pg", "td"].filter(isUnderTest), ...spread])(
  "TPC-DS on %s",
  { timeout: 600_000 },
  async (placement) => {
    expect(await wholeQueries(tpcds, placement)).toBeGreaterThanOrEqual({ pg: 90, td: 85, spread: 0 }[placement]);
  },
);
