// Files as other tools write and read them.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { pythonWith } from "./python.js";
import { reportMissing } from "./servers.js";

const python = pythonWith("files", ["pyarrow", "pandas", "polars", "deltalake"]);
if (!python) reportMissing("Python 3.11 with venv and pip", "The tests of other tools' files need it.");

export const hasFileTools = Boolean(python);

const PRELUDE = `import datetime as dt, decimal, json, os
import pyarrow as pa, pyarrow.feather as feather, pyarrow.ipc as ipc, pyarrow.parquet as pq
`;

/** Runs Python in `folder`, with pyarrow imported and pandas, polars and deltalake at hand. Returns what it prints. */
export async function runFileTools(folder, code) {
  return (await promisify(execFile)(python, ["-c", PRELUDE + code], { cwd: folder })).stdout.trim();
}
