import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";
import { PROJECTS } from "./test/support/projects.js";

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** The longest suites, which start first so that no worker ends the run alone. */
const LONGEST = ["spark/spark", "tpc/tpc", "project/package", "faults/faults", "python/package", "fuzz/fuzz"];

class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => [...LONGEST, ""].findIndex((suite) => moduleId.endsWith(`${suite}.test.js`));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

const project = ([name, { include, exclude = [] }]) => ({
  resolve: { alias: [{ find: /^@braid\/(\w+)$/, replacement: path("./packages/$1/src/index.ts") }] },
  test: {
    name,
    include,
    exclude,
    env: { BRAID_TEST_PROJECT: name },
    globalSetup: ["test/support/project-setup.js"],
    setupFiles: ["test/support/file-setup.js"],
    // A new process for each file would load and compile the same code each time.
    isolate: false,
    // The built package is tested as Node loads it.
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
});

export default defineConfig({
  test: {
    globalSetup: ["test/support/global-setup.js"],
    // One more than two cores, as many suites spend their time waiting for a timeout.
    maxWorkers: 3,
    sequence: { sequencer: LongestFirst },
    projects: Object.entries(PROJECTS).map(project),
  },
});
