// Runs ruff or mypy, from an environment under .cache/.
import { spawnSync } from "node:child_process";
import { pythonFor } from "../test/support/tools.js";

const CHECKS = {
  lint: [
    ["ruff", "check", "--no-cache", "."],
    ["ruff", "format", "--no-cache", "--check", "."],
  ],
  format: [
    ["ruff", "check", "--no-cache", "--fix", "."],
    ["ruff", "format", "--no-cache", "."],
  ],
  types: [["mypy", "--cache-dir=.cache/mypy", "--config-file=python/pyproject.toml", "python/braidsql"]],
};

const python = pythonFor("checks");
if (!python) throw new Error("Checking the Python code needs Python 3 with venv and pip.");
const failed = CHECKS[process.argv[2]].filter(
  (args) => spawnSync(python, ["-m", ...args], { stdio: "inherit" }).status !== 0,
);
process.exitCode = Number(failed.length > 0);
