import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DRIVER_FOLDER, hasRealTeradata } from "../doubles/teradata/double.js";
import { offerServers } from "./shared-servers.js";

/** Readies a run of the tests, a report or the benchmarks. Returns what cleans up after it. */
export default async () => {
  // No test may touch the state database of whoever runs it.
  process.env.BRAID_HOME = mkdtempSync(join(tmpdir(), "test-home-"));
  if (!hasRealTeradata()) process.env.NODE_PATH = DRIVER_FOLDER;
  const stopServers = await offerServers();
  return async () => {
    await stopServers();
    rmSync(process.env.BRAID_HOME, { recursive: true, force: true });
  };
};
