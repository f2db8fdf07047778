// Runs the suites that cover every system once more, with one system on another server and the others left out.
const SUITES = [
  "conformance",
  "strategies",
  "fuzz",
  "tpc",
  "mysql/rights",
  "referenced-targets",
  "two-writers",
  "write-rights",
  "native-types",
];

/**
 * The options of a vitest project. `test/support/reruns/<name>.js` is its global setup, which starts the server and calls `rerunWith`.
 * Run one alone with `--project <name>`.
 */
export function rerun(name, suites = SUITES) {
  return {
    name,
    include: suites.map((suite) => `test/**/${suite}.test.js`),
    globalSetup: [`test/support/reruns/${name}.js`],
    setupFiles: ["test/support/reruns/apply.js"],
  };
}

/** Has the project's suites test only `system` (`my` or `pg`), under the variables in `env`. With no `env` they are skipped. */
export function rerunWith(project, system, env) {
  project.provide("env", { ...env, BRAID_TEST_ONLY: system });
  if (!env) project.config.testNamePattern = /(?!)/;
}
