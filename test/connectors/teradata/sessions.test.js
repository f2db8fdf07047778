// Logging on to the double, and the life of the driver's process.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { condense } from "../../../packages/connectors/src/teradata/errors.ts";
import { hasRealTeradata, PASSWORD } from "../../doubles/teradata/double.js";
import { startCli, until } from "../../support/cli.js";
import { failure, ONLY_TERADATA, useWorld } from "../../support/world.js";

test("a silent database port is not reported as the HTTPS port's refusal", () => {
  const tags = "[Version 20.0.55] [Session 0] [Teradata SQL Driver]";
  const lines = [
    `[ERR-3-17] ${tags} Failed to connect to h`,
    " at gosqldriver/teradatasql.MakeError ErrorUtil.go:100",
    `Caused by ${tags} Teradata connection attempt to socket:h:1025 with timeout 10000 ms took 0 ms and failed`,
    `Caused by ${tags} Failure receiving message header`,
    "Caused by read tcp c:44208->h:1025: i/o timeout",
    `Caused by ${tags} HTTPS connection attempt to https:h:443 with timeout 10000 ms took 0 ms and failed`,
    "Caused by dial tcp h:443: connect: connection refused",
  ];
  expect(condense(lines.join("\n")).message).toBe(
    "Failed to connect to h (database port 1025: no answer in time; HTTPS port 443: connection refused)",
  );
});

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

describe.runIf(!hasRealTeradata())("the double", () => {
  const world = useWorld(
    { beforeAll, afterAll },
    (made) => made.run("CREATE TABLE {td}.t AS SELECT i, repeat('x', 4000) AS s FROM range(3000) t(i)"),
    ONLY_TERADATA,
  );
  const state = () => world.td.ask({ kind: "log" });
  const withParameters = (parameters, work) =>
    world.inSession(work, { "Teradata.test": { url: `${world.td.url}?${parameters}` } });

  test("JDBC's spellings become the driver's, and its log, which shows the password, stays off", async () => {
    await world.td.log();
    const { notices } = await withParameters(
      "REDRIVE=ON&SSLCRL=ON&SSLOCSP=OFF&tmode=ansi&error_table_1_suffix=_E&log=1",
      (run) => run("DESCRIBE {td}.t"),
    );
    expect((await world.td.log())[0].logon).toMatchObject({
      ...{ redrive: "4", sslcrl: "true", sslocsp: "false" },
      ...{ tmode: "ANSI", error_table_1_suffix: "_E" },
    });
    expect(notices).toEqual([expect.stringMatching(/log is not passed to the driver/)]);
  });

  test.each(["encryptdata=yes", "sslmode=required", "logon_timeout=1s"])("%s is refused by name", async (parameter) => {
    expect(await failure(withParameters(parameter, (run) => run("FROM {td}.t")))).toMatchObject({
      code: "INVALID_CONFIG",
      message: expect.stringContaining(`bad ${parameter.split("=")[0]}`),
    });
  });

  test("every session names itself, and an idle one holds no export", async () => {
    await world.rows("FROM {td}.t WHERE i < 3", { options: { "gimel.jdbc.read.type": "FASTEXPORT" } });
    const { bands, exports } = await state();
    expect([new Set(bands), exports]).toEqual([new Set(["ApplicationName=braid;"]), 0]);
  });

  test("the process that holds what the driver leaks is renewed, without a word", async () => {
    await world.inSession(async (run) => {
      await world.td.log();
      for (let read = 0; read < 7; read++) {
        const result = await run("FROM {td}.t");
        expect([(await result.rows()).length, result.notices]).toEqual([3000, []]);
      }
      // Each read is 12 MB.
      const log = await world.td.log();
      const [pids, reads] = [log.flatMap(({ pid }) => pid ?? []), log.filter(({ sql }) => /^SELECT t1/.test(sql))];
      expect(reads.map(({ session }) => session - reads[0].session)).toEqual([0, 0, 0, 1, 1, 1, 2]);
      expect([pids.map(isRunning), pids.includes(process.pid)]).toEqual([[false, false, true], false]);
    });
  });

  /** Starts a read whose fetch never returns, and gives the driver's process and session once it is in there. */
  async function stalled(start) {
    await world.td.fail("^SELECT t1", "stall");
    await world.td.log();
    const started = start("FROM {td}.t WHERE i = 1");
    const log = [];
    await until(async () => log.push(...(await world.td.log())) && /^SELECT t1/.test(log.at(-1).sql), "it is fetching");
    const hasEnded = async () => !(await state()).sessions.includes(log.at(-1).session);
    return { started, pid: log.find(({ pid }) => pid).pid, ended: () => until(hasEnded, "its session has ended") };
  }

  test.each(["SIGTERM", "SIGINT", "SIGKILL"])("one %s ends a blocked fetch", async (signal) => {
    const { started, ended } = await stalled((sql) => startCli(["--config", world.configFile, "-c", world.sql(sql)]));
    started.child.kill(signal);
    expect((await started.done).code).toBe(signal === "SIGKILL" ? null : 130);
    await ended();
  });

  test.each(["CANCELLED", "CLOSED"])("a blocked fetch that is %s leaves no process", async (code) => {
    await world.inSession(async (run, session) => {
      const controller = new AbortController();
      const read = async (sql) => (await run(sql, { signal: controller.signal })).rows();
      const { started, pid } = await stalled((sql) => failure(read(sql)));
      await (code === "CLOSED" ? session.close() : controller.abort());
      expect((await started).code).toBe(code);
      await until(() => !isRunning(pid), "the process has gone");
    });
  });

  test("a timeout ends a logon that gets no answer, and the command exits", async () => {
    const silent = createServer((socket) => socket.resume().on("error", () => undefined));
    await once(silent.listen(0, "127.0.0.1"), "listening");
    const config = join(world.folder, "silent.yaml");
    const url = `teradata://tester:${encodeURIComponent(PASSWORD)}@127.0.0.1:${silent.address().port}`;
    writeFileSync(config, JSON.stringify({ systems: { "Teradata.x": { url } } }));
    const { code, stderr } = await startCli(["--config", config, "-c", "SET queryTimeout=1; FROM UDC.Teradata.x.db.t"])
      .done;
    expect([code, stderr]).toEqual([1, expect.stringMatching(/queryTimeout/)]);
    await once(silent.close(), "close");
  });
});
