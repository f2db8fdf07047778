import pg from "pg";
import { check, inFreshProcess, medianSeconds } from "./measure.js";

/** Sixteen columns, of the types and widths of TPC-H's lineitem. */
async function createLines(world, table, rows) {
  await world.pg.run(`CREATE UNLOGGED TABLE ${table} AS SELECT i::bigint AS id, i % 200000 AS part, i % 10000 AS supplier, i % 7 AS line,
      (i % 50)::numeric(15,2) AS quantity, (i % 9999991 * 0.01)::numeric(15,2) AS price, (i % 11 * 0.01)::numeric(15,2) AS discount, (i % 9 * 0.01)::numeric(15,2) AS tax,
      chr(65 + i % 3) AS flag, chr(70 + i % 2) AS status, DATE '1992-01-01' + i % 2500 AS shipped, DATE '1992-02-01' + i % 2400 AS promised,
      DATE '1992-01-15' + i % 2450 AS received, 'DELIVER IN PERSON' AS instruction, 'TRUCK' AS mode, left(md5(i::text), 10 + i % 22) AS remark
    FROM generate_series(1, ${rows}) i`);
  await world.pg.run(`VACUUM ANALYZE ${table}`);
}

const READY_FOR_QUERY = Buffer.from("Z\0\0\0\x05I");

/** The floor: the socket's bytes are dropped unparsed, until the server says that it is done. */
function discardCopy({ connection }, sql) {
  const { stream } = connection;
  const [parser] = stream.listeners("data");
  return new Promise((resolve) => {
    const drop = (chunk) => {
      if (!chunk.subarray(-READY_FOR_QUERY.length).equals(READY_FOR_QUERY)) return;
      stream.on("data", parser).off("data", drop);
      resolve();
    };
    stream.on("data", drop).off("data", parser);
    connection.query(`COPY (${sql}) TO STDOUT (FORMAT binary)`);
  });
}

async function postgresToArrow(world, rows, rounds) {
  await createLines(world, "read_lines", rows);
  const client = new pg.Client(world.pg.url);
  await client.connect();
  const read = (options) => async () => {
    let count = 0;
    for await (const batch of await world.run("SELECT * FROM {pg}.read_lines", { options })) count += batch.numRows;
    check(count === rows, "the row count");
  };
  const discard = () => discardCopy(client, "SELECT * FROM read_lines");
  const seconds = await medianSeconds(
    { floor: discard, single: read({ numPartitions: 1 }), automatic: read({}) },
    rounds,
  );
  await client.end();
  await world.pg.run("DROP TABLE read_lines");
  const row = (work, time) => ({
    work,
    figure: `${time.toFixed(2)} s`,
    against: `${seconds.floor.toFixed(2)} s to discard the binary COPY`,
    ratio: time / seconds.floor,
  });
  return [
    row(`Postgres to Arrow, ${rows} rows, one connection`, seconds.single),
    row(`Postgres to Arrow, ${rows} rows, default partitions`, seconds.automatic),
  ];
}

function copyToParquet(world, rows) {
  const [small, large] = ["lines", "more_lines"].map((table) =>
    inFreshProcess(world.config, world.sql(`INSERT INTO {files}.${table} SELECT * FROM {pg}.${table}`)),
  );
  check(small.rowsAffected === rows && large.rowsAffected === 10 * rows, "the rows written");
  const work = `Postgres to Parquet, ${10 * rows} rows`;
  return [
    {
      work: `${work}, peak memory`,
      figure: `${Math.round(large.megabytes)} MB`,
      against: `${Math.round(small.megabytes)} MB for a tenth`,
      ratio: large.megabytes / small.megabytes,
    },
    {
      work: `${work}, time`,
      figure: `${large.seconds.toFixed(2)} s`,
      against: `${small.seconds.toFixed(2)} s for a tenth`,
      ratio: large.seconds / small.seconds,
    },
  ];
}

const MEMORY_LIMIT_MB = 200;

function spillingJoin(world, rows) {
  const join = (table, settings) =>
    inFreshProcess(
      world.config,
      world.sql(`${settings} INSERT INTO {files}.${table} SELECT a.*, b.remark AS other, b.price AS more
        FROM {files}.more_lines a JOIN (FROM {pg}.more_lines WHERE id <= ${5 * rows}) b USING (id)`),
    );
  const [free, limited] = [join("joined", ""), join("spilled", `SET memory_limit=${MEMORY_LIMIT_MB}MB;`)];
  check(free.rowsAffected === 5 * rows && limited.rowsAffected === 5 * rows, "the rows joined");
  const row = (what, spell, ratio) => ({
    work: `A join of ${5 * rows} rows with memory_limit=${MEMORY_LIMIT_MB}MB, ${what}`,
    figure: spell(limited),
    against: `${spell(free)} with no limit`,
    ratio,
  });
  return [
    row("peak memory", ({ megabytes }) => `${Math.round(megabytes)} MB`, limited.megabytes / free.megabytes),
    row("time", ({ seconds }) => `${seconds.toFixed(2)} s`, limited.seconds / free.seconds),
  ];
}

export async function dataPath(world, { rows, rounds }) {
  await createLines(world, "lines", rows);
  await createLines(world, "more_lines", 10 * rows);
  return [
    ...(await postgresToArrow(world, 2 * rows, rounds)),
    ...copyToParquet(world, rows),
    ...spillingJoin(world, rows),
  ];
}
