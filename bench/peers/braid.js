// Braid in a process of its own, speaking as peer.py does, so that each contender is timed and weighed alike.
import { availableParallelism } from "node:os";
import { createInterface } from "node:readline";
import { connect } from "braidsql";

let braid;
let prefixes;

const actions = {
  async open({ config, views, ...given }) {
    prefixes = given.prefixes;
    braid = await connect(config);
    for (const [table, { system }] of Object.entries(views))
      await braid.executeBatch(`CREATE VIEW ${table} AS FROM ${prefixes[system]}.${table}`);
    return [];
  },
  async query({ sql }) {
    const result = await braid.executeBatch(sql);
    return result.rowsAffected === undefined ? (await result.rows()).map(Object.values) : [[result.rowsAffected]];
  },
  async warm() {
    for (const system of ["pg", "my", "lite"])
      await (await braid.executeBatch(`FROM ${prefixes[system]}.lineitem LIMIT 50000`)).toArrow();
    return [];
  },
  read: async ({ system, table }) => [
    [
      (
        await (
          await braid.dataset.read(`${prefixes[system]}.${table}`, { numPartitions: availableParallelism() })
        ).toArrow()
      ).numRows,
    ],
  ],
};

for await (const line of createInterface({ input: process.stdin })) {
  const { action, ...request } = JSON.parse(line);
  const start = performance.now();
  const reply = await actions[action](request).then(
    (rows) => ({ seconds: (performance.now() - start) / 1000, rows }),
    ({ message }) => ({ error: message }),
  );
  console.log(JSON.stringify(reply, (_, value) => (typeof value === "bigint" ? String(value) : value)));
}
await braid?.close();
