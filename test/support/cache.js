// What tests and benchmarks download or generate lives under .cache/, and is made on first use. This needs only Node.
import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const CACHE = fileURLToPath(new URL("../../.cache", import.meta.url));

function succeeds(command, args) {
  return spawnSync(command, args, { stdio: ["ignore", 2, 2] }).status === 0;
}

/** A lock is a link to its holder's process id, since one call both makes and fills that. */
function tryLock(lock) {
  try {
    symlinkSync(String(process.pid), lock);
    return true;
  } catch (error) {
    if (error.code !== "EEXIST") throw error;
  }
  try {
    process.kill(Number(readlinkSync(lock)), 0);
  } catch (error) {
    if (error.code === "ESRCH") rmSync(lock, { force: true });
  }
  return false;
}

/** Runs `make` unless `isMade`, in one process at a time. Tells whether the thing is there. */
export function makeOnce(name, isMade, make) {
  if (isMade()) return true;
  mkdirSync(CACHE, { recursive: true });
  const lock = join(CACHE, `${name}.lock`);
  while (!tryLock(lock)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
  try {
    if (!isMade()) make();
    return isMade();
  } finally {
    rmSync(lock, { force: true });
  }
}

/** The interpreter of an environment that has `packages`, or undefined if one cannot be made. */
export function pythonWith(name, packages) {
  const folder = join(CACHE, `python-${name}`);
  const [python, stamp] = [join(folder, "bin/python"), join(folder, "packages.txt")];
  const isMade = () => existsSync(stamp) && readFileSync(stamp, "utf8") === packages.join("\n");
  const make = () =>
    succeeds("python3", ["-m", "venv", folder]) &&
    succeeds(python, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", ...packages]) &&
    writeFileSync(stamp, packages.join("\n"));
  return makeOnce(`python-${name}`, isMade, make) ? python : undefined;
}

/** The path of a jar from Maven Central, or undefined if it cannot be had. */
export function jarOf(artifact) {
  const folder = join(CACHE, "jdbc");
  const file = `${artifact.split(":").slice(1).join("-")}.jar`;
  const [jar, arriving] = [join(folder, file), join(folder, "arriving")];
  const make = () => {
    rmSync(arriving, { recursive: true, force: true });
    if (succeeds("mvn", ["-q", "dependency:copy", `-Dartifact=${artifact}`, `-DoutputDirectory=${arriving}`]))
      renameSync(join(arriving, file), jar);
  };
  return makeOnce("maven", () => existsSync(jar), make) ? jar : undefined;
}
