// TPC-H over Postgres, MariaDB and Parquet, beside DuckDB's scanners and Spark's JDBC source.
import { startRelay } from "../test/support/relay.js";
import { check, medianOfRuns } from "./measure.js";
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

/** Each query's median seconds, after a pass to warm up. With no rounds there is only that pass. */
async function timeQueries({ ask, megabytes }, data, answers, rounds) {
  const run = async (index) => {
    const { seconds, rows } = await ask({ action: "query", sql: data.queries[index] });
    check(sameAnswer(rows, answers[index]), `query ${index + 1}`);
    return seconds;
  };
  for (const index of data.queries.keys()) await run(index);
  const seconds = [];
  for (const index of data.queries.keys()) seconds.push(await medianOfRuns(() => run(index), rounds));
  return { seconds, megabytes: await megabytes() };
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
  const measures = [
    ["geometric mean", ({ seconds }) => geometricMean(seconds), inMs],
    ["bytes sent", ({ bytes }) => bytes, inMb],
    ["peak memory", ({ megabytes }) => megabytes * 1e6, inMb],
  ];
  const rows = Object.entries(peers).flatMap(([name, peer]) =>
    peer.failure
      ? [{ work, figure: "", against: peer.failure }]
      : measures
          .filter(([, of]) => of(peer))
          .map(([what, of, spell]) => ({
            work: `${work}, ${what}`,
            figure: spell(of(own)),
            against: `${spell(of(peer))} for ${name}`,
            ratio: of(own) / of(peer),
          })),
  );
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

export async function* federation(world, { data, rounds, peers, slow, panels }) {
  const answers = [];
  for (const sql of data.queries) answers.push(await world.reference.text(sql));
  const names = ["Braid", ...PEERS.filter((name) => peers.includes(name))];
  for (const [label, placement] of Object.entries(PLACEMENTS)) {
    const views = await viewsOf(world, data, placement);
    const results = {};
    for (const name of names) {
      const timed = (count) => (contender) => timeQueries(contender, data, answers, count);
      const link = slow && slowLink({ megabits: 100, roundTripMs: 10 });
      // On a fast link the relay must not be part of the time, so it gets a pass of its own. Spark's would take minutes.
      const relayed =
        (slow || name !== "Spark") && (await throughRelays(name, world, views, link || undefined, timed(slow ? 1 : 0)));
      results[name] = slow
        ? { ...relayed, bytes: relayed.bytes / 2 }
        : { ...(await withContender(name, world, { views }, timed(rounds))), bytes: relayed.bytes };
    }
    const work = `TPC-H ${data.scale}, ${label}${slow ? ", slow link" : ""}`;
    const series = Object.entries(results).flatMap(([name, { seconds }]) => (seconds ? [[name, seconds]] : []));
    panels.push({ work, series: Object.fromEntries(series) });
    yield* report(work, results);
  }
}
