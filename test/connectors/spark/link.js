import { execFile } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { connect } from "braidsql";
import { describe, expect, test } from "vitest";
import { isComputationError, SparkError } from "../../../packages/connectors/src/spark/errors.ts";
import { freePort } from "../../support/servers.js";
import { TIMEOUTS } from "../../support/spark.js";
import { COMMIT, napSql } from "../../support/spark-link.js";
import { failure } from "../../support/world.js";
import { native, overLink, world } from "./cluster.js";

const ROWS = 400_000;
/** In protobuf: an operation's id, and then a response's in field 6. */
const RELEASE_UNTIL = /\$[\da-f-]{36}2&\n\$[\da-f-]{36}/;

/** Reads a view of many batches, and returns the count and sum of its rows. `pause` is called after the first. */
async function readAll(run, view, pause) {
  await native(`CREATE VIEW $.${view} AS SELECT id, repeat('x', 50) AS filler FROM range(${ROWS})`);
  let [count, sum] = [0, 0];
  for await (const batch of await run(`FROM {hive}.${view}`)) {
    if (count === 0) await pause();
    count += batch.numRows;
    for (const id of batch.getChild("id")) sum += Number(id);
  }
  return [count, sum];
}

describe.concurrent("the link to a cluster", () => {
  const whole = [ROWS, (ROWS * (ROWS - 1)) / 2];

  test("keeps a job that runs for longer than a session lasts", async () => {
    expect(await native(napSql(TIMEOUTS.session + 3))).toHaveLength(1);
  });

  test("keeps a result whose reader is slower than the cluster's patience", async () => {
    const pause = () => sleep(1000 * (TIMEOUTS.stream + TIMEOUTS.detached + 4));
    expect(await world.inSession((run) => readAll(run, "unhurried", pause))).toEqual(whole);
  });

  test("gives each row once though it is cut in mid-result, and releases what has been read", async () => {
    await overLink(async (link, run) => {
      let releases = 0;
      link.onRequest = (request) => {
        releases += Number(RELEASE_UNTIL.test(request));
      };
      expect([await readAll(run, "severed", link.cut), releases > 0]).toEqual([whole, true]);
    });
  });

  test("sends again a request that never arrived, and commits once though it is cut meanwhile", async () => {
    await native("CREATE TABLE $.once (n int) USING parquet");
    await overLink(async (link, run) => {
      link
        .at("INSERT INTO", link.cut)
        .then(() => link.at(COMMIT))
        .then(() => sleep(100))
        .then(link.cut);
      await run("INSERT INTO {hive}.once VALUES (1)");
    });
    expect(await native("SELECT * FROM $.once")).toEqual([["1"]]);
  });

  test("is given up after reconnect_seconds of silence, with a word on the commit", async () => {
    await native("CREATE TABLE $.unheard USING parquet AS SELECT 1 AS n");
    const error = await overLink((link, run) => {
      link.at(COMMIT, () => Object.assign(link, { isSilent: true }));
      return failure(run("INSERT OVERWRITE {hive}.unheard VALUES (2)"));
    }, 8);
    expect(error.message).toMatch(/did not come back in 8 s.* either all of its old rows or all of the new/s);
    expect(await native("SELECT * FROM $.unheard")).toEqual([["1"]]);
  });

  test("does not go on in a session that the cluster has lost", async () => {
    const error = await overLink((link, run) => {
      link.at("SHOW DATABASES", () => {
        link.isSilent = true;
        void sleep(1000 * (TIMEOUTS.session + 3)).then(() => Object.assign(link, { isSilent: false }));
      });
      return failure(run("SHOW DATABASES FROM UDC.Hive.cluster"));
    }, 30);
    expect(error.message).toContain("no longer has Braid's session");
  });

  test.for([
    ["at logon", "", ""],
    ["in a TLS handshake", "", ";use_ssl=true"],
    ["in a query", "SHOW DATABASES", ""],
  ])("lets the process exit after a timeout, though it is silent %s", async ([, request, parameters]) => {
    await overLink(async (link) => {
      if (request) link.at(request, () => Object.assign(link, { isSilent: true }));
      else link.isSilent = true;
      const program = `import { connect } from "braidsql";
        const braid = await connect({ systems: { "Hive.c": { url: process.argv[1] } } });
        await braid.executeBatch("SHOW DATABASES FROM UDC.Hive.c", { options: { queryTimeout: 4 } }).catch(({ message }) => console.log(message));
        await braid.close();`;
      const args = ["--input-type=module", "-e", program, link.url.replace("127.0.0.1", "localhost") + parameters];
      expect((await promisify(execFile)(process.execPath, args, { timeout: 40_000 })).stdout).toContain("queryTimeout");
    });
  });
});

test("only a failed computation on a cluster leads to a plan that pushes less", () => {
  const verdict = (details) => isComputationError(new SparkError({ code: 13, details }));
  const computations = [
    "[DIVIDE_BY_ZERO] Division by zero. SQLSTATE: 22012",
    "[UNRESOLVED_ROUTINE] No `f`. SQLSTATE: 42883",
  ];
  const others = [
    "[UNABLE_TO_ACQUIRE_MEMORY] Unable to acquire 9 bytes. SQLSTATE: 53200",
    "[SPARK_JOB_CANCELLED] Job 1 cancelled. SQLSTATE: XXKDA",
    "[INSUFFICIENT_PERMISSIONS] No. SQLSTATE: 42501",
    "[NEW_IN_A_LATER_VERSION] Something.",
  ];
  expect([computations.filter(verdict), others.filter(verdict)]).toEqual([computations, []]);
});

test.each(["ssl=true", "use_ssl=1"])(
  "a cluster's URL with %s is refused, rather than used in plain text",
  async (parameter) => {
    const braid = await connect({ systems: { "Hive.c": { url: `sc://127.0.0.1:${await freePort()}/;${parameter}` } } });
    await expect(braid.executeBatch("FROM UDC.Hive.c.d.t")).rejects.toThrow(/use_ssl=true/);
    await braid.close();
  },
);
