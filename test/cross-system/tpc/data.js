// TPC-H and TPC-DS data and queries are generated on demand into .cache/, and never committed.

import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CACHE, makeOnce } from "../../support/cache.js";
import { isInstalled, pythonFor } from "../../support/tools.js";

const TPCH_KEYS = {
  lineitem: ["l_orderkey, l_linenumber", "l_partkey, l_suppkey", "l_suppkey"],
  orders: ["o_orderkey", "o_custkey"],
  partsupp: ["ps_partkey, ps_suppkey", "ps_suppkey"],
  customer: ["c_custkey", "c_nationkey"],
  supplier: ["s_suppkey", "s_nationkey"],
  part: ["p_partkey"],
  nation: ["n_nationkey"],
  region: ["r_regionkey"],
};

/** Undefined if Python or the generators cannot be had. */
export function generate(suite, scale) {
  const folder = join(CACHE, `${suite}-${scale}`);
  const isMade = () => existsSync(join(folder, "queries.json"));
  if (!isMade() && !isInstalled("the TPC generator")) return undefined;
  const generator = fileURLToPath(new URL("generate.py", import.meta.url));
  makeOnce(`${suite}-${scale}`, isMade, () =>
    execFileSync(pythonFor("tpc"), [generator, suite, String(scale), folder], { stdio: ["ignore", 2, 2] }),
  );
  const tables = readdirSync(folder).flatMap((file) =>
    file.endsWith(".parquet") ? [file.replace(".parquet", "")] : [],
  );
  const queries = JSON.parse(readFileSync(join(folder, "queries.json"), "utf8")).map((sql) =>
    sql.trim().replace(/;$/, ""),
  );
  return { suite, scale, tables, queries, pathOf: (table) => join(folder, `${table}.parquet`) };
}

/** The primary key, then the other indexes. */
function keysOf(suite, table, columns) {
  if (suite === "tpch") return TPCH_KEYS[table];
  const named = (pattern) => columns.filter((name) => pattern.test(name));
  if (table === "inventory") return ["inv_date_sk, inv_item_sk, inv_warehouse_sk", "inv_item_sk"];
  if (!/_(sales|returns)$/.test(table))
    return [columns[0], ...named(/^(c_current_(addr|cdemo)_sk|d_date|d_week_seq|i_item_id|i_manufact)$/)];
  const [number] = named(/_(ticket|order)_number$/);
  return [`${named(/_item_sk$/)[0]}, ${number}`, number, ...named(/_(sold|returned)_date_sk$|customer_sk$/)];
}

async function columnsOf(world, path) {
  const columns = await world.reference.text(`SELECT column_name, column_type FROM (DESCRIBE FROM '${path}')`);
  const [lengths] = await world.reference.text(
    `SELECT coalesce(max(length(CAST(COLUMNS(*) AS VARCHAR))), 1) FROM '${path}'`,
  );
  return columns.map(([name, type], index) => ({
    name,
    type: type === "VARCHAR" ? `VARCHAR(${Math.max(1, lengths[index])})` : type,
  }));
}

async function loadTeradata(world, table, columns, primary, path) {
  await world.td.run(
    `CREATE MULTISET TABLE ${table} (${columns.map(({ name, type }) => `${name} ${type}`).join(", ")}) PRIMARY INDEX (${primary})`,
  );
  if (world.td.ask) await world.td.ask({ kind: "duckdb", sql: `INSERT INTO ${world.name}.${table} FROM '${path}'` });
  else await world.run(`INSERT INTO {td}.${table} SELECT * FROM {files}.${table}`);
  await world.td.run(`COLLECT STATISTICS COLUMN (${primary}) ON ${table}`);
}

/** Loads tables into the reference and the files, and into each database with the usual keys, indexes and statistics. */
export async function load(world, data, systemsOf) {
  for (const table of data.tables) {
    const path = data.pathOf(table);
    await world.reference.run(`CREATE OR REPLACE VIEW ${table} AS FROM '${path}'`);
    copyFileSync(path, join(world.files.path, `${table}.parquet`));
    const columns = await columnsOf(world, path);
    const [primary, ...indexes] = keysOf(
      data.suite,
      table,
      columns.map(({ name }) => name),
    );
    for (const system of systemsOf(table).filter((each) => each !== "files")) {
      if (system === "hive") {
        await world.run(`CREATE TABLE {hive}.${table} AS FROM {files}.${table}`);
        continue;
      }
      if (system === "td") {
        await loadTeradata(world, table, columns, primary, path);
        continue;
      }
      await world[system].run(
        `CREATE TABLE ${table} (${columns.map(({ name, type }) => `${name} ${type}`).join(", ")}, PRIMARY KEY (${primary}))`,
      );
      await world.run(`INSERT INTO {${system}}.${table} SELECT * FROM {files}.${table} ORDER BY ${primary}`);
      for (const [index, key] of indexes.entries())
        await world[system].run(`CREATE INDEX ${table}_${index} ON ${table} (${key})`);
      await world[system].run(
        {
          pg: `VACUUM ANALYZE ${table}`,
          my: `ANALYZE TABLE ${table} /*M! PERSISTENT FOR ALL */`,
          lite: `ANALYZE ${table}`,
        }[system],
      );
    }
  }
}

/** Views under the tables' own names, so that the queries run as they are written. */
export function viewsFor(data, systemOf) {
  return data.tables.map((table) => `CREATE VIEW ${table} AS SELECT * FROM {${systemOf(table)}}.${table};`).join("\n");
}
