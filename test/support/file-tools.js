// Files as other tools write and read them.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { mayUse } from "./projects.js";
import { pythonFor } from "./tools.js";

export const hasFileTools = mayUse("pyarrow");

const PRELUDE = `import datetime as dt, decimal, json, os
import pyarrow as pa, pyarrow.feather as feather, pyarrow.ipc as ipc, pyarrow.parquet as pq
`;

/** Runs Python in `folder`, with pyarrow imported and pandas, polars and deltalake at hand. Returns what it prints. */
export async function runFileTools(folder, code) {
  return (await promisify(execFile)(pythonFor("files"), ["-c", PRELUDE + code], { cwd: folder })).stdout.trim();
}
