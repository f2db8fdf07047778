import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { rerun } from "./test/support/reruns.js";

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

const project = (options) => ({
  resolve: { alias: [{ find: /^@braid\/(\w+)$/, replacement: path("./packages/$1/src/index.ts") }] },
  test: {
    // The built package is tested as Node loads it.
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 120_000,
    hookTimeout: 300_000,
    ...options,
  },
});

export default defineConfig({
  test: {
    globalSetup: ["test/support/global-setup.js"],
    maxWorkers: 2,
    projects: [
      { name: "main", include: ["test/**/*.test.js"] },
      rerun("mysql8"),
      rerun("pgbouncer", ["conformance", "strategies"]),
      rerun("postgres-tls", ["conformance"]),
      rerun("postgres-reader", ["conformance"]),
    ].map(project),
  },
});
