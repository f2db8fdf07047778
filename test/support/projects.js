// Which suites run where. Each entry is a vitest project: `npm test` runs `main`, and `npm run test:all` all of them.
import { isInstalled } from "./tools.js";

const under = (folder, ...names) => names.map((name) => `${folder}/${name}`);
const crossSystem = (...names) => under("cross-system", ...names);

/** Suites that try each system by itself, so that a project can run them on just one. */
const ON_TERADATA = crossSystem("conformance", "strategies");
const ON_MYSQL = [...ON_TERADATA, ...crossSystem("referenced-targets", "two-writers", "write-rights")];
const ON_MARIADB = [
  ...ON_MYSQL,
  ...crossSystem("cancel", "exit", "reported-faults", "types", "unread", "values"),
  "compatibility/released",
];

/** Suites that put systems together. `main` runs them over its three, and `every-system` over all five. */
const TOGETHER = [
  ...crossSystem("fuzz/fuzz", "joins", "partitions", "round-trips", "target-structure", "writes"),
  "catalog/providers",
  "executor/incremental",
  ...under("planner", "correlated", "ctes", "inlining", "limits"),
];

/**
 * `suites` are paths under test/, less `.test.js`. `alone` are those that `main` leaves out. `systems` are those that
 * the suites go over, and `servers` replaces the usual server of one. A project is skipped unless it has all it `needs`.
 */
const OTHERS = {
  mariadb: {
    systems: ["my"],
    suites: ON_MARIADB,
    alone: under("connectors/mysql", "rights", "url", "values"),
    needs: ["MariaDB"],
  },
  teradata: {
    systems: ["td"],
    suites: ON_TERADATA,
    alone: [...under("connectors/teradata", "driver", "reads", "real-driver", "sessions", "writes"), "executor/gimel"],
    needs: ["Teradata"],
  },
  "every-system": {
    systems: ["pg", "my", "lite", "files", "td"],
    suites: TOGETHER,
    alone: [...crossSystem("faults/faults", "native-types", "tpc/tpc"), "cli/check"],
    needs: ["MariaDB", "Teradata"],
  },
  spark: {
    systems: ["pg", "my", "lite", "files", "td"],
    alone: ["connectors/spark/spark"],
    needs: ["Spark", "MariaDB", "Teradata", "the TPC generator", "OpenSSL"],
  },
  mysql8: {
    systems: ["my"],
    servers: { my: "mysql8" },
    suites: [...ON_MYSQL, ...crossSystem("fuzz/fuzz", "native-types", "tpc/tpc"), "connectors/mysql/rights"],
    alone: ["connectors/mysql/managed"],
    needs: ["MySQL 8", "OpenSSL"],
  },
  pgbouncer: {
    systems: ["pg"],
    servers: { pg: "pgbouncer" },
    suites: crossSystem("conformance", "strategies"),
    needs: ["PgBouncer"],
  },
  "postgres-tls": {
    systems: ["pg"],
    servers: { pg: "postgres-tls" },
    suites: crossSystem("conformance"),
    needs: ["OpenSSL"],
  },
  "postgres-reader": { systems: ["pg"], servers: { pg: "postgres-reader" }, suites: crossSystem("conformance") },
  pooler: {
    systems: ["pg"],
    suites: under("connectors/postgres", "loading", "standby"),
    alone: ["connectors/postgres/pooler"],
    needs: ["PgBouncer"],
  },
  logon: { systems: ["pg"], alone: ["connectors/postgres/logon"], needs: ["OpenSSL", "psql"] },
  python: {
    systems: ["pg", "lite", "files"],
    suites: under("connectors/files", "columnar", "foreign", "writing"),
    alone: ["python/package", "cli/repl"],
    needs: ["Python", "Jupyter"],
  },
  package: { systems: ["pg"], alone: ["project/package"], needs: ["git"] },
};

const filesOf = (suites) => suites.map((suite) => `test/${suite}.test.js`);

export const PROJECTS = {
  main: {
    systems: ["pg", "lite", "files"],
    include: filesOf(["**/*"]),
    exclude: filesOf(Object.values(OTHERS).flatMap(({ alone = [] }) => alone)),
  },
  ...Object.fromEntries(
    Object.entries(OTHERS).map(([name, { suites = [], alone = [], ...rest }]) => [
      name,
      { ...rest, include: filesOf([...suites, ...alone]) },
    ]),
  ),
};

const current = PROJECTS[process.env.BRAID_TEST_PROJECT];

export const isMain = current === PROJECTS.main;

/** Whether the tests that need a tool are to run. `main` never looks, so it is the same run on any machine. */
export const mayUse = (tool) => !isMain && isInstalled(tool);

/** Outside vitest, as in a report or a benchmark, every system that is installed is under test. */
export function isUnderTest(system) {
  const tool = { my: "MariaDB", td: "Teradata" }[system];
  return current ? current.systems.includes(system) : !tool || isInstalled(tool);
}

export const serverNameOf = (system) => current?.servers?.[system] ?? { pg: "postgres", my: "mariadb" }[system];
