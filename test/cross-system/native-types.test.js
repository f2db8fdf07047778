// Random values go into every native type, by every path. The system's own client finds the value, or the write named the column.
import { afterAll, beforeAll, expect, test } from "vitest";
import { nativeValues } from "../support/native-values.js";
import { seeded } from "../support/random.js";
import { POSTGRES_TYPES } from "../support/value-cases.js";
import { databases, useWorld } from "../support/world.js";

const world = useWorld({ beforeAll, afterAll }, ({ pg }) => pg.run(POSTGRES_TYPES));
const SEED = Number(process.env.BRAID_TEST_SEED ?? 1);
const VALUES_PER_TYPE = Number(process.env.BRAID_TEST_VALUES ?? 4);
const UPSERT = { options: { "gimel.jdbc.insertStrategy": "upsert", "gimel.jdbc.update.whereColumns": "id" } };

function trialsFor(kind, random) {
  return Array.from({ length: VALUES_PER_TYPE }, (_, id) => {
    const text = kind.make();
    const type = random.pick([...kind.types(text), ...(kind.types(text)[0] === "BLOB" ? [] : ["VARCHAR"])]);
    const sql = kind.offer?.(text) ?? `CAST('${text.replaceAll("'", "''")}' AS ${type})`;
    return { id, text, sql, path: random.pick(["insert", "upsert", "within"]) };
  });
}

async function write(system, table, { id, sql, path }) {
  if (path !== "within")
    return world.run(`INSERT INTO {${system}}.${table} SELECT ${id}, ${sql}`, path === "upsert" ? UPSERT : {});
  await world.run(`CREATE TABLE {${system}}.${table}_${id} AS SELECT ${id} AS id, ${sql} AS given`);
  return world.run(`INSERT INTO {${system}}.${table} FROM {${system}}.${table}_${id}`);
}

test.each(databases())("%s stores a value exactly, or names its column", { timeout: 600_000 }, async (system) => {
  const random = seeded(SEED);
  const isMariaDb = system === "my" && /mariadb/i.test(await world.my.run("SELECT VERSION()"));
  const faults = [];
  const counts = { stored: 0, refused: 0 };
  for (const [index, [type, kind]] of Object.entries(nativeValues(system, random, isMariaDb)).entries()) {
    const table = `t${index}`;
    await world[system].run(`CREATE TABLE ${table} (id int, amount ${type})`);
    for (const trial of trialsFor(kind, random)) {
      const refusal = await write(system, table, trial).then(
        () => undefined,
        ({ message }) => message,
      );
      const found = await world[system].run(`SELECT ${kind.select ?? "amount"} FROM ${table} WHERE id = ${trial.id}`);
      const isRight = refusal
        ? found.length === 0 && /\bamount\b/.test(refusal)
        : found[0][0] !== null && kind.canonical(found[0][0]) === kind.canonical(trial.text);
      if (!isRight) faults.push({ type, ...trial, refusal, found });
      counts[refusal ? "refused" : "stored"]++;
    }
  }
  expect(faults).toEqual([]);
  expect(counts.stored).toBeGreaterThan(counts.refused);
  expect(counts.refused).toBeGreaterThan(counts.stored / 10);
});

test.runIf(databases().includes("pg"))("every type that Postgres takes input for is tried", async () => {
  const tried = Object.keys(nativeValues("pg", seeded(SEED))).map((type) => `'${type}'::regtype`);
  const left = await world.pg.run(`SELECT typname FROM pg_type WHERE typnamespace = 'pg_catalog'::regnamespace
    AND typtype IN ('b', 'r', 'm') AND typname !~ '^_' AND typcategory <> 'Z' AND oid NOT IN (${tried})`);
  expect(left.flat()).toEqual(["gtsvector"]);
});
