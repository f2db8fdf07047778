// One fresh database on each system, a Braid session over them, and a reference DuckDB.

import { randomBytes } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { connect } from "braidsql";
import { openTeradata } from "../doubles/teradata/double.js";
import { isUnderTest } from "./projects.js";
import { difference, openReference, rowsOf } from "./reference.js";
import { sharedServer } from "./servers.js";

const underTest = (...systems) => systems.filter(isUnderTest);
export const hasMySql = () => isUnderTest("my");
export const servers = () => underTest("pg", "my");
export const databases = () => underTest("pg", "my", "lite");
export const everySystem = () => underTest("pg", "my", "lite", "files");
export const teradata = () => underTest("td");

/** Every world has SQLite and files. These say what else, where it is not to be Postgres and MySQL. */
export const NO_SERVERS = { servers: [] };
export const WITH_TERADATA = { servers: ["pg", "my", "td"] };
export const ONLY_TERADATA = { servers: ["td"] };

function withDatabase(url, name) {
  return Object.assign(new URL(url), { pathname: `/${name}` }).href;
}

async function openPostgres(name, clause) {
  const { default: pg } = await import("pg");
  const server = await sharedServer("pg");
  const admin = new pg.Client(server.url);
  await admin.connect();
  await admin.query(`CREATE DATABASE ${name} TEMPLATE template0 ${clause}`);
  const url = withDatabase(server.url, name);
  const client = new pg.Client({ connectionString: url, types: { getTypeParser: () => String } });
  await client.connect();
  await client.query("SET TimeZone = 'UTC'");
  return {
    url: Object.assign(new URL(url), { username: server.role ?? client.user }).href,
    system: "Postgres.test",
    prefix: "UDC.Postgres.test.public",
    run: async (text) => [await client.query({ text, rowMode: "array" })].flat().at(-1).rows,
    async close() {
      await client.end();
      await admin.query(`DROP DATABASE ${name} WITH (FORCE)`);
      await admin.end();
    },
  };
}

async function openMySql(name) {
  const mysql = await import("mysql2/promise");
  const server = await sharedServer("my");
  const client = await mysql.createConnection({
    uri: server.url,
    multipleStatements: true,
    rowsAsArray: true,
    typeCast: (field) => field.string("utf8"),
  });
  await client.query(
    `CREATE DATABASE ${name}; USE ${name}; SET time_zone = '+00:00', sql_mode = 'NO_BACKSLASH_ESCAPES,STRICT_ALL_TABLES'`,
  );
  return {
    url: withDatabase(server.url, name),
    system: "MySQL.test",
    prefix: `UDC.MySQL.test.${name}`,
    run: async (sql) => (await client.query(sql))[0],
    async close() {
      await client.query(`DROP DATABASE ${name}`);
      await client.end();
    },
  };
}

function openSqlite(folder) {
  const path = join(folder, "test.db");
  const database = new Sqlite(path).defaultSafeIntegers();
  database.pragma("synchronous = OFF");
  const select = (sql) =>
    database
      .prepare(sql)
      .raw()
      .all()
      .map((row) => row.map((value) => (value === null ? null : String(value))));
  return {
    url: `sqlite:${path}`,
    path,
    system: "SQLite.test",
    prefix: "UDC.SQLite.test.main",
    run: async (sql) => (/^\s*(select|explain|pragma)/i.test(sql) ? select(sql) : database.exec(sql)),
    close: () => database.close(),
  };
}

/** Postgres gets a linguistic collation, so that a comparison that is not made exact gives itself away. */
const LINGUISTIC = "LOCALE_PROVIDER icu ICU_LOCALE 'en-US'";

async function openHive(name, url) {
  const admin = await connect({ systems: { "Hive.cluster": { url } } });
  const run = async (sql) => (await (await admin.execute("Hive.cluster", sql)).rows()).map(Object.values);
  await run(`CREATE DATABASE ${name}`);
  return { url, system: "Hive.cluster", prefix: `UDC.Hive.cluster.${name}`, run, close: () => admin.close() };
}

/**
 * Of `servers`, MySQL and Teradata are left out unless they are under test. With `spark`, a cluster's URL, the world
 * has a database of its metastore too.
 */
export async function createWorld({ postgres = LINGUISTIC, servers: wanted = ["pg", "my"], spark = undefined } = {}) {
  const name = `braid_${randomBytes(5).toString("hex")}`;
  const folder = mkdtempSync(join(tmpdir(), "test-world-"));
  const lake = join(folder, "lake");
  mkdirSync(join(lake, "db"), { recursive: true });
  const has = (system) => wanted.includes(system) && (system === "pg" || isUnderTest(system));
  const systems = {
    ...(has("pg") ? { pg: await openPostgres(name, postgres) } : {}),
    ...(has("my") ? { my: await openMySql(name) } : {}),
    lite: openSqlite(folder),
    ...(has("td") ? { td: await openTeradata(name) } : {}),
    ...(spark ? { hive: await openHive(name, spark) } : {}),
    files: {
      url: `file:${lake}`,
      path: join(lake, "db"),
      system: "Hive.test",
      prefix: "UDC.Hive.test.db",
      close: () => undefined,
    },
  };
  const config = { systems: Object.fromEntries(Object.values(systems).map(({ system, url }) => [system, { url }])) };
  const configFile = join(folder, "braid.yaml");
  writeFileSync(configFile, JSON.stringify(config));
  const reference = await openReference();
  for (const key of Object.keys(systems)) await reference.run(`CREATE SCHEMA ${key}`);
  const braid = await connect(config);
  const fill = (sql, prefixOf) => sql.replace(/\{(\w+)\}/g, (whole, key) => (systems[key] ? prefixOf(key) : whole));

  const world = {
    ...systems,
    name,
    folder,
    config,
    configFile,
    braid,
    reference,
    /** `{pg}` and the like stand for a system's dataset prefix. */
    sql: (sql) => fill(sql, (key) => systems[key].prefix),
    referenceSql: (sql) => fill(sql, String),
    run: (sql, options) => braid.executeBatch(world.sql(sql), options),
    rows: async (sql, options) => rowsOf(await world.run(sql, options)),
    plan: async (sql, options) => (await world.rows(`EXPLAIN ${sql}`, options)).join("\n"),
    /** Runs a query in Braid and in the reference. `difference` is undefined if they agree. */
    async compare(sql, options = {}, { ordered = false } = {}) {
      const expected = await reference.answer(world.referenceSql(sql));
      const result = await world.run(sql, { options });
      const rows = await rowsOf(result);
      return { result, rows, expected, difference: difference(rows, expected.rows, { ordered }) };
    },
    /** A session of its own, for scripts that SET things. */
    async inSession(work, overrides = {}) {
      const session = await connect({ systems: { ...config.systems, ...overrides } });
      try {
        return await work((sql, options) => session.executeBatch(world.sql(sql), options), session);
      } finally {
        await session.close();
      }
    },
    async close() {
      await braid.close();
      reference.close();
      for (const system of Object.values(systems)) await system.close();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  return world;
}

/** A world for the tests of one file. It is filled in before the first of them runs. */
export function useWorld({ beforeAll, afterAll }, prepare = () => undefined, options = undefined) {
  const world = {};
  beforeAll(async () => prepare(Object.assign(world, await createWorld(options))));
  afterAll(() => world.close?.());
  return world;
}

export const PUSHDOWN_SETTINGS = {
  "pushdown on": {},
  "filters only": { "gimel.jdbc.enableQueryPushdown": false },
  "columns only": { "gimel.jdbc.enableQueryPushdown": false, pushDownPredicate: false },
};

/** The error that a promise is rejected with. */
export function failure(promise) {
  return promise.then(
    () => Promise.reject(new Error("Expected a failure")),
    (error) => error,
  );
}
