// Python tools for tests and benchmarks live in environments under .cache/, made on first use.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const CACHE = fileURLToPath(new URL("../../.cache", import.meta.url));

function succeeds(command, args) {
  return spawnSync(command, args, { stdio: ["ignore", 2, 2] }).status === 0;
}

/** The interpreter of an environment that has `packages`, or undefined if one cannot be made. */
export function pythonWith(name, packages) {
  const folder = join(CACHE, `python-${name}`);
  const [python, stamp] = [join(folder, "bin/python"), join(folder, "packages.txt")];
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === packages.join("\n")) return python;
  if (
    !succeeds("python3", ["-m", "venv", folder]) ||
    !succeeds(python, ["-m", "pip", "install", "--quiet", ...packages])
  )
    return undefined;
  writeFileSync(stamp, packages.join("\n"));
  return python;
}
