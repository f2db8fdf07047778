// Bundles the workspace's packages into dist/, so that the root package installs with plain npm and starts quickly.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = join(dirname(fileURLToPath(import.meta.url)), "..");
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

rmSync(join(root, "dist"), { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: {
    index: "packages/executor/src/braidsql.ts",
    cli: "packages/cli/src/index.ts",
    "teradata-worker": "packages/connectors/src/teradata/worker.ts",
    "sqlite-worker": "packages/connectors/src/sqlite/worker.ts",
  },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  external: Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }),
  logLevel: "warning",
});

// Only the declarations that the entry point reaches are shipped.
const SHIPPED_TYPES = [
  "executor/src/braidsql.d.ts",
  "executor/src/api/types.d.ts",
  "executor/src/library/connect.d.ts",
  "parser/src/errors.d.ts",
];
const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
const types = join(root, "dist/types");
execFileSync(
  process.execPath,
  [join(typescript, "bin/tsc"), "--declaration", "--emitDeclarationOnly", "--noCheck", "--outDir", types],
  { cwd: root, stdio: "inherit" },
);
for (const entry of readdirSync(types, { recursive: true }).sort().reverse()) {
  const path = entry.replaceAll("\\", "/");
  if (!SHIPPED_TYPES.some((shipped) => shipped === path || shipped.startsWith(`${path}/`)))
    rmSync(join(types, entry), { recursive: true });
}
