// What `record.js` has a release store, and `released.test.js` opens.

export const systemsIn = (folder) => ({
  "SQLite.old": { url: `sqlite:${folder}/store.db` },
  "Files.old": { url: `file:${folder}/lake` },
});
export const [LITE, LAKE] = ["UDC.SQLite.old.main", "UDC.Files.old.db"];

/** Types that Parquet, SQLite or MySQL lack, so that a table has notes on them. */
export const NOTED = `SELECT 1 AS id, '007' AS code, DATE '2024-03-04' AS day, INTERVAL '1 month -2 seconds' AS span, TIME '01:02:03.5' AS clock,
  UUID '00000000-0000-0000-0000-000000000001' AS tag, 1234567890123456789012345::HUGEINT AS huge, true AS flag,
  TIMESTAMPTZ '2024-03-04 05:06:07+00' AS instant, 12345678901234567890.12345 AS amount`;

/** Incremental loads that never reported back: the mark's name, the target, and whether the write committed. */
export const LOADS = [
  ["lite_committed", `${LITE}.committed`, true],
  ["lite_lost", `${LITE}.lost`, false],
  ["lake_committed", `${LAKE}.committed`, true],
  ["lake_lost", `${LAKE}.lost`, false],
];

export function load(braid, mark, target, column = "id") {
  const own = { strategy: "incremental", "hwm.name": mark, "hwm.expression": "id" };
  const options = Object.fromEntries(Object.entries(own).map(([key, value]) => [`${LITE}.source.${key}`, value]));
  return braid.executeBatch(`INSERT INTO ${target} SELECT ${column} AS id FROM ${LITE}.source`, { options });
}
