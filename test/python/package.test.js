import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { pythonWith } from "../support/python.js";
import { reportMissing } from "../support/servers.js";
import { useWorld } from "../support/world.js";

const PACKAGES = ["pyarrow", "pandas>=3", "polars", "matplotlib", "ipykernel", "nbclient", "pytest", "hatchling"];
const python = pythonWith("notebooks", PACKAGES);
if (!python) reportMissing("Python 3.11 with venv and pip", "The Python package's tests need it.");

const world = useWorld({ beforeAll, afterAll }, (made) =>
  made.pg.run(`CREATE TABLE sale AS SELECT i AS id, (i / 2.0)::numeric(6,2) AS amount FROM generate_series(1, 100) i;
    CREATE VIEW slow AS SELECT 1 AS x FROM pg_sleep(100);
    CREATE VIEW sleepers AS SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'`),
);

test.runIf(python)("the Python package, installed by path, passes its own tests", { timeout: 600_000 }, async () => {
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
