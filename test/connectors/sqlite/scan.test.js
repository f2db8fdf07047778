// A whole SQLite table is read from the file's pages. The driver, which a filter brings in, is the reference.
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { afterAll, beforeAll, expect, test } from "vitest";
import { rowsOf } from "../../support/reference.js";
import { failure, NO_SERVERS, useWorld } from "../../support/world.js";

const world = useWorld({ beforeAll, afterAll }, undefined, NO_SERVERS);

const ROWS = `WITH RECURSIVE n(i) AS (SELECT -1500 UNION ALL SELECT i + 1 FROM n WHERE i < 1500)
  SELECT i * 3074457345618258, CASE WHEN i % 7 THEN i << (abs(i) % 52) END, i / 4.0, i / 100.0, printf('%.*c', abs(i) % 9, ' '),
    CASE WHEN i % 100 THEN 'é' || i ELSE printf('%.*c', abs(i) * 47, 'x') END, CASE WHEN i % 3 THEN randomblob(abs(i) % 600) END,
    date('2000-01-01', i || ' days'), datetime('2000-01-01', i || ' minutes'), i % 2 = 0, CASE i % 3 WHEN 0 THEN i ELSE 'a' END FROM n`;
const COLUMNS =
  "n BIGINT, r REAL, d DECIMAL(9,2), c CHAR(9), t TEXT, b BLOB, day DATE, at TIMESTAMP, flag BOOLEAN, untyped";

let files = 0;

async function withFile(setup, work) {
  const path = join(world.folder, `scan${++files}.db`);
  const database = new Sqlite(path);
  database.exec(`PRAGMA synchronous = OFF; ${setup}`);
  await world.inSession((run) => work(run, database), { "SQLite.scan": { url: `sqlite:${path}` } });
  database.close();
}

const TABLE = "UDC.SQLite.scan.main.t";
const create = (key, more = "") => `CREATE TABLE t (id ${key}, ${COLUMNS})${more}; INSERT INTO t ${ROWS};`;

test.each([
  ["the row id as key", create("INTEGER PRIMARY KEY")],
  ["a key that only looks like the row id", create("INTEGER PRIMARY KEY DESC")],
  ["small pages", `PRAGMA page_size = 512; ${create("INTEGER PRIMARY KEY")} DELETE FROM t WHERE n % 5 = 0`],
  ["large pages", `PRAGMA page_size = 65536; PRAGMA auto_vacuum = FULL; ${create("BIGINT")}`],
  [
    "columns added and dropped",
    `${create("BIGINT")} ALTER TABLE t ADD late CHAR(5) DEFAULT 'x  '; ALTER TABLE t ADD later INT; UPDATE t SET later = 1 WHERE flag; ALTER TABLE t DROP d`,
  ],
  ["a stored U+FFFD", `${create("BIGINT")} UPDATE t SET t = char(65, 65533) WHERE flag`],
  ["no row ids", create("BIGINT PRIMARY KEY", " WITHOUT ROWID")],
  ["a computed column", `${create("BIGINT")} ALTER TABLE t ADD twice BIGINT AS (id % 10 * 2)`],
  ["a write-ahead log", `PRAGMA journal_mode = WAL; ${create("BIGINT")}`],
  ["UTF-16", `PRAGMA encoding = 'UTF-16le'; ${create("BIGINT")}`],
])("a scan gives the driver's rows: %s", (_, setup) =>
  withFile(setup, async (run) => {
    const read = async (sql, options) => (await rowsOf(await run(sql, { options }))).map(String).sort();
    const expected = await read(`FROM ${TABLE} WHERE id IS NULL OR id <> 1`);
    expect(expected.length).toBeGreaterThan(1000);
    expect(await read(`FROM ${TABLE}`, { fetchSize: 7 })).toEqual(expected);
    expect(await read(`FROM ${TABLE}`, { numPartitions: 3 })).toEqual(expected);
  }),
);

test("partitions of a scan hold each row once", () =>
  withFile(
    "CREATE TABLE t (id INTEGER PRIMARY KEY, a INT, b INT); WITH RECURSIVE n(i) AS (SELECT -30000 UNION ALL SELECT i + 1 FROM n WHERE i < 30000) INSERT INTO t SELECT i, i, i FROM n",
    async (run) => {
      const result = await run(`FROM ${TABLE}`, { options: { numPartitions: 4 } });
      const ids = (await result.rows()).map(({ id }) => id);
      expect([ids.length, new Set(ids).size, result.stats.fragments[0].partitions]).toEqual([60_001, 60_001, 4]);
    },
  ));

test("a scan names a value that does not fit, and leaves the file free for writers", () =>
  withFile("CREATE TABLE t (a INT, b INT); INSERT INTO t VALUES (1, 2), (3, 'four')", async (run, database) => {
    expect((await failure(run(`FROM ${TABLE}`))).message).toMatch(/Column b .* holds 'four'/);
    expect(await rowsOf(await run(`SELECT a FROM ${TABLE}`))).toHaveLength(2);
    database.pragma("busy_timeout = 0");
    expect(database.prepare("DELETE FROM t").run().changes).toBe(2);
  }));
