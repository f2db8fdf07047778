// TPC-H over Postgres, MariaDB and Parquet, beside DuckDB's scanners and Spark's JDBC source.
import { startRelay } from "../test/support/relay.js";
import { check, medianOfRuns } from "./measure.js";
import { withContenders } from "./peers/contenders.js";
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

/**
 * Each contender's median seconds for each query, after a pass to warm up. With no rounds there is only that pass.
 * They take turns at each query, so that a machine whose speed drifts slows them alike.
 */
function timeQueries(names, world, setup, { queries, answers, rounds }) {
  const run = async ({ ask }, index) => {
    const { seconds, rows } = await ask({ action: "query", sql: queries[index] });
    check(sameAnswer(rows, answers[index]), `query ${index + 1}`);
    return seconds;
  };
  const seconds = Object.fromEntries(names.map((name) => [name, []]));
  return withContenders(names, world, setup, async (inTurn) => {
    for (const index of queries.keys()) await inTurn((contender) => run(contender, index));
    for (const index of queries.keys())
      await inTurn(async (contender, name) =>
        seconds[name].push(await medianOfRuns(() => run(contender, index), rounds)),
      );
    await inTurn(async ({ megabytes }, name) => ({ seconds: seconds[name], megabytes: await megabytes() }));
  });
}

async function throughRelays(name, world, views, link, work) {
  const relays = await Promise.all([world.pg, world.my].map(({ url }) => startRelay(url, { through: link })));
  const found = await timeQueries([name], world, { views, urls: { pg: relays[0].url, my: relays[1].url } }, work);
  await Promise.all(relays.map((relay) => relay.close()));
  return { ...found[name], bytes: relays[0].bytes + relays[1].bytes };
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
    const pass = (count) => ({ queries: data.queries, answers, rounds: count });
    const results = slow ? {} : await timeQueries(names, world, { views }, pass(rounds));
    for (const name of names) {
      if (slow) {
        const relayed = await throughRelays(name, world, views, slowLink({ megabits: 100, roundTripMs: 10 }), pass(1));
        results[name] = { ...relayed, bytes: relayed.bytes / 2 };
      } else if (name !== "Spark") {
        // On a fast link the relay must not be part of the time, so it gets a pass of its own. Spark's would take minutes.
        results[name].bytes = (await throughRelays(name, world, views, undefined, pass(0))).bytes;
      }
    }
    const work = `TPC-H ${data.scale}, ${label}${slow ? ", slow link" : ""}`;
    const series = Object.entries(results).flatMap(([name, { seconds }]) => (seconds ? [[name, seconds]] : []));
    panels.push({ work, series: Object.fromEntries(series) });
    yield* report(work, results);
  }
}
