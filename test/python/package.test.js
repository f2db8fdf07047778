import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { pythonFor } from "../support/tools.js";
import { useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, (made) =>
  made.pg.run(`CREATE TABLE sale AS SELECT i AS id, (i / 2.0)::numeric(6,2) AS amount FROM generate_series(1, 100) i;
    CREATE VIEW slow AS SELECT 1 AS x FROM pg_sleep(100);
    CREATE VIEW sleepers AS SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'`),
);

test("the Python package, installed by path, passes its own tests", { timeout: 600_000 }, async () => {
  const python = pythonFor("notebooks");
  const env = {
    ...process.env,
    BRAID_CONFIG: world.configFile,
    IPYTHONDIR: world.folder,
    PYTHONDONTWRITEBYTECODE: "1",
  };
  const run = (...args) => promisify(execFile)(python, ["-m", ...args], { env }).catch((failure) => failure);
  const installed = await run(
    "pip",
    "install",
    "--quiet",
    "--force-reinstall",
    "--no-deps",
    "--no-build-isolation",
    "./python",
  );
  expect(installed.code, installed.stderr).toBeUndefined();
  const { code, stdout } = await run("pytest", "-q", "--tb=short", "-p", "no:cacheprovider", "python/tests");
  expect([code, stdout], stdout).toEqual([undefined, expect.stringMatching(/\d+ passed/)]);
});
