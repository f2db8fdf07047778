// node test/compatibility/record.js CHECKOUT NAME: has a built release store its things, and lists its API, in releases/NAME.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import Sqlite from "better-sqlite3";
import mysql from "mysql2/promise";
import { startMariaDb } from "../support/servers.js";
import { LAKE, LITE, LOADS, load, NOTED, systemsIn } from "./stored.js";
import { surfaceOf } from "./surface.js";

const [checkout, name] = [resolve(process.argv[2]), process.argv[3]];
const folder = fileURLToPath(new URL(`releases/${name}`, import.meta.url));
mkdirSync(join(folder, "lake/db"), { recursive: true });
process.env.BRAID_HOME = join(folder, "home");

const library = await import(pathToFileURL(join(checkout, "dist/index.js")));
const server = await startMariaDb();
const admin = await mysql.createConnection({
  uri: server.url,
  rowsAsArray: true,
  dateStrings: true,
  supportBigNumbers: true,
});
await admin.query("CREATE DATABASE old");
const braid = await library.connect({ systems: { ...systemsIn(folder), "MySQL.old": { url: server.url } } });
await braid.executeBatch(`CREATE TABLE ${LITE}.source AS SELECT range AS id FROM range(1, 4);
  CREATE TABLE ${LITE}.noted AS ${NOTED}; CREATE TABLE UDC.MySQL.old.old.noted AS ${NOTED};
  CREATE TABLE ${LAKE}.noted PARTITIONED BY (code, day) AS ${NOTED};
  CREATE TABLE ${LAKE}.keyed PARTITIONED BY (k) AS FROM (VALUES (1, 'null'), (2, NULL), (3, 'é/ ='), (4, '')) t(id, k);
  CREATE EXTERNAL TABLE udc.registered (unused string)
    TBLPROPERTIES ('gimel.jdbc.url'='sqlite:store.db', 'gimel.jdbc.input.table.name'='main.source')`);
await load(braid, "settled", `${LITE}.settled`);

// With this trigger a load cannot report back, as if it had been killed.
const state = new Sqlite(join(folder, "home/state.db"));
state.exec(
  "CREATE TRIGGER killed BEFORE INSERT ON marks WHEN new.pending IS NULL BEGIN SELECT RAISE(ABORT, 'killed'); END",
);
for (const [mark, target, commits] of LOADS)
  await load(braid, mark, target, commits ? "id" : "CAST('x' || id AS BIGINT)").catch(() => undefined);
state.exec("DROP TRIGGER killed; VACUUM");
state.close();
await braid.close();
rmSync(join(folder, "home/locks"), { recursive: true });

const [[[, create]]] = await admin.query("SHOW CREATE TABLE old.noted");
const [rows] = await admin.query("SELECT * FROM old.noted");
writeFileSync(join(folder, "mysql.sql"), `${create};\n${mysql.format("INSERT INTO noted VALUES ?;\n", [rows])}`);
await admin.end();
await server.stop();
writeFileSync(join(folder, "api.json"), `${JSON.stringify(await surfaceOf(checkout), undefined, 1)}\n`);
