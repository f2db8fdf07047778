import { difference, rowsOf } from "../../support/reference.js";
import { createWorld, databases, everySystem, teradata, WITH_TERADATA } from "../../support/world.js";
import { load, viewsFor } from "./data.js";

const FINAL_LIMIT = /\s+LIMIT\s+\d+\s*$/i;
const TIMEOUT_SECONDS = 300;

/** Each placement says which system a table is read from. `spark` also makes that the engine. */
export function placements(data, withSpark = false) {
  const systems = everySystem();
  const spread = (table) => systems[data.tables.indexOf(table) % systems.length];
  const spark = (table) => ["pg", "my", "hive"][data.tables.indexOf(table) % 3];
  return {
    ...Object.fromEntries([...databases(), ...teradata()].map((system) => [system, () => system])),
    spread,
    ...(withSpark && { spark }),
  };
}

/** Rows that tie under ORDER BY may come in any order, and a LIMIT may cut between them; then the whole answers must agree. */
async function verdict(rows, sql, expected, run, reference) {
  if (!difference(rows, expected, { ordered: true })) return "same";
  const problem = difference(rows, expected);
  if (!problem) return "same but for ties";
  if (!FINAL_LIMIT.test(sql) || rows.length !== expected.length) return problem;
  const unlimited = sql.replace(FINAL_LIMIT, "");
  const whole = (await reference.answer(unlimited)).rows;
  const isInWhole = rows.every((row) => whole.some((other) => !difference([row], [other])));
  return isInWhole ? (difference(await rowsOf(await run(unlimited)), whole) ?? "same but for ties") : problem;
}

async function runQuery(sql, expected, run, reference) {
  const plan = (await rowsOf(await run(`EXPLAIN ${sql}`))).join("\n");
  const result = await run(sql);
  const rows = await rowsOf(result);
  const names = result.schema.fields.map(({ name }) => name);
  const outcome =
    names.join() === expected.names.join()
      ? await verdict(rows, sql, expected.rows, run, reference)
      : `the columns are ${names}`;
  return {
    outcome,
    isWhole: plan.startsWith("Pushed whole") && result.notices.length === 0 && result.stats.fragments.length === 1,
    reasons: [...new Set([...plan.matchAll(/\[local: (.*)\]/g)].map((match) => match[1])), ...result.notices],
    sql: result.stats.fragments.map((fragment) => fragment.sql),
    ms: result.stats.elapsedMs,
    bytes: result.stats.fragments.reduce((sum, { bytes }) => sum + bytes, 0),
  };
}

/** Runs the chosen queries under the chosen placements, and yields what became of each. */
export async function* conformance(
  data,
  {
    spark,
    only = Object.keys(placements(data, Boolean(spark))),
    numbers = data.queries.map((_, index) => index + 1),
  } = {},
) {
  const world = await createWorld({ ...(only.includes("td") && WITH_TERADATA), spark });
  try {
    // With its default settings Postgres joins the CTEs of a few TPC-DS queries by nested loops, for hours.
    if (data.suite === "tpcds")
      await world.pg.run(
        `ALTER DATABASE ${world.name} SET enable_nestloop = off; ALTER DATABASE ${world.name} SET jit = off`,
      );
    const chosen = only.map((name) => [name, placements(data, true)[name]]);
    await load(world, data, (table) => [...new Set(chosen.map(([, systemOf]) => systemOf(table)))]);
    const answers = new Map();
    for (const number of numbers) answers.set(number, await world.reference.answer(data.queries[number - 1]));
    for (const [placement, systemOf] of chosen) {
      await world.run(data.tables.map((table) => `DROP VIEW IF EXISTS ${table};`).join("") + viewsFor(data, systemOf));
      const engine = placement === "spark" ? { engine: "spark", "spark.remote": spark } : {};
      const run = (sql) => world.braid.executeBatch(sql, { options: { queryTimeout: TIMEOUT_SECONDS, ...engine } });
      for (const [number, expected] of answers) {
        const found = await runQuery(data.queries[number - 1], expected, run, world.reference).catch((error) => ({
          outcome: error.message,
          isRefused: placement === "spark" && error.code === "UNSUPPORTED",
          reasons: [],
        }));
        yield {
          placement,
          number,
          hasRows: expected.rows.length > 0,
          isRight: found.outcome.startsWith("same"),
          ...found,
        };
      }
    }
  } finally {
    await world.close();
  }
}
