// Installs and builds, skipping each step whose inputs have not changed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const PNPM = "pnpm@10.34.10";
const root = join(dirname(fileURLToPath(import.meta.url)), "..");

function run(command, args) {
  // Standard output is kept for what the caller prints.
  const { status } = spawnSync(command, args, {
    cwd: root,
    stdio: ["ignore", 2, 2],
    shell: process.platform === "win32",
  });
  if (status !== 0) process.exit(status ?? 1);
}

function step(stampFile, inputs, action) {
  const hash = createHash("sha256").update(process.version);
  for (const input of inputs) hash.update(input).update(readFileSync(join(root, input)));
  const [stamp, digest] = [join(root, stampFile), hash.digest("hex")];
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  action();
  writeFileSync(stamp, digest);
}

const sources = readdirSync(join(root, "packages")).flatMap((name) => {
  const folder = join("packages", name, "src");
  return readdirSync(join(root, folder), { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => join(folder, file));
});

step("node_modules/.braid-installed", ["package.json", "pnpm-lock.yaml"], () => {
  console.error("Installing. Where no prebuilt SQLite binary can be downloaded, compiling it takes about two minutes.");
  run("npx", [
    "--yes",
    PNPM,
    "install",
    "--frozen-lockfile",
    "--reporter=append-only",
    "--loglevel=warn",
    "--config.confirmModulesPurge=false",
  ]);
});
step("dist/.built", ["package.json", "scripts/build.js", ...sources], () =>
  run(process.execPath, ["scripts/build.js"]),
);
