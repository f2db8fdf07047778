import { spawn } from "node:child_process";
import { once } from "node:events";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const BRAID = fileURLToPath(new URL("../../bin/braid.js", import.meta.url));

/** Starts the command line. `done` gives its exit code and output. */
export function startCli(args, { input = "", ...options } = {}) {
  const child = spawn(process.execPath, [BRAID, ...args], options);
  child.stdin.on("error", () => undefined).end(input);
  const done = Promise.all([buffer(child.stdout), buffer(child.stderr), once(child, "close")]).then(
    ([bytes, stderr, [code]]) => ({
      code,
      bytes,
      stdout: bytes.toString(),
      stderr: stderr.toString(),
    }),
  );
  return { child, done };
}

export const cli = (args, options) => startCli(args, options).done;

/** Waits until `condition` is true, and fails if it never is. */
export async function until(condition, what) {
  for (let attempt = 0; !(await condition()); attempt++) {
    if (attempt > 1500) throw new Error(`Gave up waiting until ${what}`);
    await sleep(20);
  }
}
