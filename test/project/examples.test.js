import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { rowsOf } from "../support/reference.js";
import { useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll });
const script = (name) => readFileSync(`examples/${name}`, "utf8");

test("the demo shows each job's plan, rows and what was sent", () => {
  const [, , first, , second] = execFileSync(process.execPath, ["examples/demo.js"], { encoding: "utf8" }).split(
    "=".repeat(100),
  );
  expect(first).toMatch(/Pushed whole to Teradata\.standin.*Sent: 8 rows.*Wrote 8 rows.*total_count.*\n8 rows/s);
  expect(second).toMatch(
    /Fragment 1 on Teradata\.standin.*Sent: 52 rows.*countries on Hive\.warehouse.*Sent: 3 rows.*France/s,
  );
});

test("the Gimel job runs unchanged on Postgres, as one remote query, with the same rows as on SQLite", async () => {
  await world.pg.run("CREATE SCHEMA main");
  const answers = [];
  for (const { url } of [world.pg, world.lite]) {
    const systems = {
      "Teradata.standin": { url },
      "Hive.warehouse": { url: `file:${world.folder}/warehouse${answers.length}` },
    };
    await world.inSession(async (run) => {
      await run(script("sample-data.sql"));
      const { rowsAffected, stats } = await run(script("gimel-job.sql"));
      expect([rowsAffected, stats.fragments.map(({ rows }) => rows)]).toEqual([8, [8]]);
      answers.push(await rowsOf(await run("FROM UDC.Hive.warehouse.reports.busy_accounts ORDER BY id")));
    }, systems);
  }
  expect(answers[0]).toEqual(answers[1]);
});
