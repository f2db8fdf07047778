import { seeded } from "../../support/random.js";
import { difference, rowsOf } from "../../support/reference.js";
import { createWorld, everySystem } from "../../support/world.js";
import { createFuzzTables } from "./data.js";
import { QueryGenerator } from "./queries.js";

/** Each batch of queries gets fresh data. */
export const QUERIES_PER_SEED = 250;
/** Which rows an expression meets before they are filtered out is up to the plan, in DuckDB too. Such errors are counted apart. */
const OUT_OF_RANGE =
  /^(Spark: \[(\w+_OVERFLOW|NUMERIC_VALUE_OUT_OF_RANGE)|Overflow|Could not cast value|Casting value|Type \w+ with value .* out of range)/;
const MOST_ROWS = 20_000;

function randomOptions({ chance, pick }) {
  return {
    ...(chance(0.75) && { "keyFilter.minRows": 0 }),
    ...(chance(0.2) && { "keyFilter.maxListSize": 1, "keyFilter.tempTables": chance(0.6) }),
    ...(chance(0.06) && { "gimel.jdbc.enableQueryPushdown": false, pushDownPredicate: chance(0.5) }),
    ...(chance(0.1) && {
      numPartitions: 3,
      fetchSize: 5,
      ...pick([
        { partitionColumn: pick(["k", "n", "dt", "ts", "d", "t"]) },
        { partitionColumn: "n", partitioning_mode: pick(["mod", "hash"]) },
      ]),
    }),
  };
}

/** DuckDB's optimizer has faults of its own. Where it changes DuckDB's answer, the answer without it stands. */
async function unoptimizedRows({ reference, referenceSql }, sql) {
  await reference.run("PRAGMA disable_optimizer");
  const answer = await reference.answer(referenceSql(sql)).catch(() => ({ rows: [["no answer"]] }));
  await reference.run("PRAGMA enable_optimizer");
  return answer.rows;
}

async function check(world, { sql, ordered }, options, tally) {
  // A query that DuckDB itself rejects, such as for an overflow, has no answer to compare with.
  const expected = await world.reference.answer(world.referenceSql(sql)).catch(() => undefined);
  if (!expected || expected.rows.length > MOST_ROWS) return undefined;
  tally.compared++;
  if (expected.rows.length > 0) tally.withRows++;
  try {
    const result = await world.run(sql, { options });
    const rows = await rowsOf(result);
    const problem = difference(rows, expected.rows, { ordered });
    tally.retried.push(
      ...result.notices.filter((notice) => notice.startsWith("Less was pushed")).map((notice) => ({ notice, sql })),
    );
    if (!problem || difference(rows, await unoptimizedRows(world, sql), { ordered })) return problem;
    tally.optimizerFaults.push(sql);
    return undefined;
  } catch (error) {
    if (error.code === "UNSUPPORTED" && options.engine === "spark") return void tally.refused.push(error.message);
    if (error.code !== "QUERY_FAILED" || !OUT_OF_RANGE.test(error.message)) return `${error.code}: ${error.message}`;
    tally.overflowed++;
    return undefined;
  }
}

export function newTally() {
  return { compared: 0, withRows: 0, overflowed: 0, retried: [], refused: [], optimizerFaults: [], failures: [] };
}

/** Compares `count` queries with DuckDB's answers, adding what it finds to `tally`. With `spark`, a URL, that is the engine. */
export async function fuzz(seed, count, tally, spark = undefined) {
  const systems = everySystem();
  const random = seeded(seed);
  const world = await createWorld();
  try {
    await createFuzzTables(world, systems, random, { wide: true });
    const generator = new QueryGenerator(random, systems);
    for (const goal = tally.compared + count; tally.compared < goal; ) {
      const [query, options] = [generator.next(), randomOptions(random)];
      const onSpark = spark && { engine: "spark", "spark.remote": spark, pushDownPredicate: random.chance(0.5) };
      const problem = await check(world, query, Object.assign(options, onSpark), tally);
      if (problem) tally.failures.push({ seed, problem, options, sql: query.sql });
    }
  } finally {
    await world.close();
  }
  return tally;
}
