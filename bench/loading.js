import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { check, inFreshProcess, medianSeconds } from "./measure.js";

/** Parquet to Postgres, against psql with the same rows ready as CSV. It loads the files that `dataPath` has written. */
export async function loading(world, { rows, rounds }) {
  const csv = join(world.folder, "lines.csv");
  await world.reference.run(`COPY (FROM '${join(world.files.path, "lines")}/*.parquet') TO '${csv}' (HEADER false)`);
  await world.pg.run("CREATE TABLE loaded (LIKE lines)");
  const insert = (table) => world.sql(`INSERT INTO {pg}.loaded SELECT * FROM {files}.${table}`);
  const emptying = (load) => async () => {
    await load();
    await world.pg.run("TRUNCATE loaded");
  };
  const seconds = await medianSeconds(
    {
      psql: emptying(async () =>
        check(
          (await promisify(execFile)("psql", [world.pg.url, "-c", `\\copy loaded FROM '${csv}' CSV`])).stdout.includes(
            String(rows),
          ),
          "the rows that psql loaded",
        ),
      ),
      braid: emptying(async () => check((await world.run(insert("lines"))).rowsAffected === rows, "the rows loaded")),
    },
    rounds,
  );
  const [small, large] = ["lines", "more_lines"].map((table) => inFreshProcess(world.config, insert(table)));
  check(large.rowsAffected === 10 * rows, "the rows loaded");
  return [
    {
      work: `Parquet to Postgres, ${rows} rows`,
      figure: `${seconds.braid.toFixed(2)} s`,
      against: `${seconds.psql.toFixed(2)} s for psql to COPY them as CSV`,
      ratio: seconds.braid / seconds.psql,
    },
    {
      work: `Parquet to Postgres, ${10 * rows} rows, peak memory`,
      figure: `${Math.round(large.megabytes)} MB`,
      against: `${Math.round(small.megabytes)} MB for a tenth`,
      ratio: large.megabytes / small.megabytes,
    },
  ];
}
