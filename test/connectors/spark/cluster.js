// The cluster and the tables that the Spark suites share.
import { afterAll, beforeAll } from "vitest";
import { POSTGRES_SETUP } from "../../support/reported-faults.js";
import { temporarySpark } from "../../support/spark.js";
import { startSparkLink } from "../../support/spark-link.js";
import { createWorld, WITH_TERADATA } from "../../support/world.js";

export let spark;
export let world;
export let ON_SPARK;

beforeAll(async () => {
  spark = await temporarySpark();
  world = await createWorld({ spark: spark.url, ...WITH_TERADATA });
  ON_SPARK = { engine: "spark", "spark.remote": spark.url };
  await world.pg.run(`CREATE TABLE sale AS SELECT i AS id, i % 5 AS shop, (i / 4.0)::numeric(8,2) AS amount FROM generate_series(1, 20000) i; ANALYZE;
    CREATE VIEW slow AS SELECT 1 AS shop FROM pg_sleep(100)`);
  await world.pg.run(POSTGRES_SETUP);
  await world.my.run(
    "CREATE TABLE shop (shop int PRIMARY KEY, name varchar(9) NOT NULL); INSERT INTO shop VALUES (1, 'a'), (2, 'A'), (3, 'b')",
  );
}, 600_000);

afterAll(async () => {
  await world?.close();
  await spark?.stop();
});

export const onSpark = (sql, options = {}, more = {}) =>
  world.run(sql, { options: { ...ON_SPARK, ...options }, ...more });
export const rowsOnSpark = (sql, options = {}) => world.rows(sql, { options: { ...ON_SPARK, ...options } });
export const JOINED = "SELECT name, sum(amount) AS total FROM {pg}.sale JOIN {my}.shop USING (shop) GROUP BY ALL";
export const TOTALS = [
  ["A", "9999500.00"],
  ["a", "9998500.00"],
  ["b", "10000500.00"],
];

/** Spark's own SQL, in which `$` stands for the world's database. */
export const native = (sql) => world.hive.run(sql.replaceAll("$.", `${world.name}.`));
export const factsOf = async (table) => Object.fromEntries(await native(`DESCRIBE EXTENDED $.${table}`));
export const leftovers = async () =>
  (await native(`SHOW TABLES IN ${world.name} LIKE 'braid_*'`)).map(([, name]) => name);

/** Gives `work` a link, and a way to run statements over it. */
export async function overLink(work, reconnectSeconds) {
  const link = await startSparkLink(spark.url, reconnectSeconds);
  try {
    return await world.inSession((run) => work(link, run), { "Hive.cluster": { url: link.url } });
  } finally {
    await link.close();
  }
}
