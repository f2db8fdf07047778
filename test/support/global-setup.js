import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DRIVER_FOLDER, doublePython, hasRealTeradata } from "../doubles/teradata/double.js";
import { reportMissing, startServers } from "./servers.js";

export default async () => {
  // No test may touch the state database of whoever runs it.
  process.env.BRAID_HOME = mkdtempSync(join(tmpdir(), "test-home-"));
  if (!hasRealTeradata()) {
    process.env.NODE_PATH = DRIVER_FOLDER;
    if (!doublePython()) reportMissing("Python 3 with venv and pip", "The double of Teradata needs it.");
  }
  const stop = await startServers();
  return async () => {
    await stop?.();
    rmSync(process.env.BRAID_HOME, { recursive: true, force: true });
  };
};
