// TPC-H over Postgres, MariaDB and Parquet, beside DuckDB's scanners and Spark's JDBC source.
import { startRelay } from "../test/support/relay.js";
import { check, median } from "./measure.js";
import { withContender } from "./peers/contenders.js";
import { slowLink } from "./slow-link.js";

/** Tables that are not listed are Parquet files. */
export const PLACEMENTS = {
  together: { lineitem: "pg", orders: "pg", customer: "my", supplier: "my", nation: "my" },
  apart: { lineitem: "pg", partsupp: "pg", orders: "my", part: "my" },
};
const PEERS = ["DuckDB", "Spark"];
/** Spark rounds the quotients of decimals to six places. */
const TOLERANCE = 1e-4;

function sameAnswer(actual, expected) {
  const isSame = (a, b) => String(a) === String(b) || Math.abs(a - b) <= TOLERANCE * Math.abs(b);
  return (
    actual.length === expected.length &&
    actual.every((row, index) => row.every((cell, column) => isSame(cell, expected[index][column])))
  );
}

async function viewsOf(world, data, placement) {
  const views = {};
  for (const table of data.tables) {
    const { names, rows } = await world.reference.answer(`SELECT max(COLUMNS(*)) FROM ${table}`);
    views[table] = {
      system: placement[table] ?? "files",
      path: data.pathOf(table),
      key: names[0],
      greatest: Number(rows[0][0]),
    };
  }
  return views;
}

/** Each query's median seconds, after a pass to warm up. */
async function timeQueries({ ask, megabytes }, data, answers, rounds) {
  const times = data.queries.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [index, sql] of data.queries.entries()) {
      const { seconds, rows } = await ask({ action: "query", sql });
      check(sameAnswer(rows, answers[index]), `query ${index + 1}`);
      if (round > 0) times[index].push(seconds);
    }
  }
  return { seconds: times.map(median), megabytes: megabytes() };
}

async function throughRelays(name, world, views, link, work) {
  const relays = await Promise.all([world.pg, world.my].map(({ url }) => startRelay(url, { through: link })));
  const found = await withContender(name, world, { views, urls: { pg: relays[0].url, my: relays[1].url } }, work);
  await Promise.all(relays.map((relay) => relay.close()));
  return { ...found, bytes: relays[0].bytes + relays[1].bytes };
}

const geometricMean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
const inMs = (seconds) => `${Math.round(seconds * 1000)} ms`;
const inMb = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

function report(work, { Braid: own, ...peers }) {
  const rows = Object.entries(peers).flatMap(([name, peer]) => {
    if (peer.failure) return [{ work, figure: "", against: peer.failure }];
    const [mine, theirs] = [own, peer].map(({ seconds }) => geometricMean(seconds));
    return [
      {
        work: `${work}, geometric mean`,
        figure: inMs(mine),
        against: `${inMs(theirs)} for ${name}`,
        ratio: mine / theirs,
      },
      ...(own.bytes && peer.bytes
        ? [
            {
              work: `${work}, bytes sent`,
              figure: inMb(own.bytes),
              against: `${inMb(peer.bytes)} for ${name}`,
              ratio: own.bytes / peer.bytes,
            },
          ]
        : []),
      ...(own.bytes
        ? [
            {
              work: `${work}, peak memory`,
              figure: `${Math.round(own.megabytes)} MB`,
              against: `${Math.round(peer.megabytes)} MB for ${name}`,
              ratio: own.megabytes / peer.megabytes,
            },
          ]
        : []),
    ];
  });
  const best = own.seconds.map((_, index) =>
    Math.min(...Object.values(peers).map(({ seconds }) => seconds?.[index] ?? Number.POSITIVE_INFINITY)),
  );
  const ratios = own.seconds.map((seconds, index) => seconds / best[index]);
  const worst = ratios.indexOf(Math.max(...ratios));
  if (process.env.BRAID_BENCH_VERBOSE)
    console.error(
      work,
      own.seconds.map((seconds, index) => `q${index + 1} ${inMs(seconds)}/${inMs(best[index])}`).join(", "),
    );
  return [
    ...rows,
    {
      work: `${work}, worst query (${worst + 1})`,
      figure: inMs(own.seconds[worst]),
      against: `${inMs(best[worst])} for the best peer`,
      ratio: ratios[worst],
    },
  ];
}

export async function* federation(world, { data, rounds, peers, slow }) {
  const answers = [];
  for (const sql of data.queries) answers.push(await world.reference.text(sql));
  const names = ["Braid", ...PEERS.filter((name) => peers.includes(name))];
  for (const [label, placement] of Object.entries(PLACEMENTS)) {
    const views = await viewsOf(world, data, placement);
    const results = {};
    for (const name of names) {
      const timed = (count) => (contender) => timeQueries(contender, data, answers, count);
      if (slow)
        results[name] = {
          ...(await throughRelays(name, world, views, slowLink({ megabits: 100, roundTripMs: 10 }), timed(1))),
          bytes: undefined,
        };
      else {
        // Bytes are counted in a pass of their own, so that the relay is not part of the time.
        const { bytes } = await throughRelays(name, world, views, undefined, timed(0));
        results[name] = { ...(await withContender(name, world, { views }, timed(rounds))), bytes };
      }
    }
    yield* report(`TPC-H ${data.scale}, ${label}${slow ? ", slow link" : ""}`, results);
  }
}
