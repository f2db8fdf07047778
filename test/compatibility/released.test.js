// What each release stored still opens, and what it offered is still offered.
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { connect } from "braidsql";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { cli } from "../support/cli.js";
import { createWorld, hasMySql } from "../support/world.js";
import { LAKE, LITE, LOADS, load, NOTED, systemsIn } from "./stored.js";
import { surfaceOf } from "./surface.js";

const RELEASES = fileURLToPath(new URL("releases", import.meta.url));

describe.each(readdirSync(RELEASES))("release %s", (release) => {
  const folder = mkdtempSync(join(tmpdir(), "test-released-"));
  let braid;
  beforeAll(async () => {
    cpSync(join(RELEASES, release), folder, { recursive: true });
    vi.stubEnv("BRAID_HOME", join(folder, "home"));
    braid = await connect({ systems: systemsIn(folder) });
  });
  afterAll(async () => {
    await braid.close();
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true });
  });
  const rows = async (sql, session = braid) => (await session.executeBatch(sql)).rows();
  const typesAndValues = (sql, session) => rows(`SELECT typeof(t) AS types, * FROM (${sql}) AS t`, session);

  test("its exports, types, options, flags and error codes are all still there", async () => {
    const now = await surfaceOf(process.cwd());
    for (const [part, names] of Object.entries(JSON.parse(readFileSync(join(folder, "api.json"), "utf8")))) {
      expect(names.length, part).toBeGreaterThan(1);
      expect(
        names.filter((name) => !now[part].includes(name)),
        part,
      ).toEqual([]);
    }
  });

  test.each([LAKE, LITE])("a table in %s has the types that it noted, and takes more rows", async (database) => {
    // SQLite has one size of integer.
    const written = `SELECT * REPLACE (id::${database === LITE ? "BIGINT" : "INTEGER"} AS id) FROM (${NOTED})`;
    expect(await typesAndValues(`FROM ${database}.noted`)).toEqual(await typesAndValues(written));
    await braid.executeBatch(`INSERT INTO ${database}.noted ${NOTED}`);
    expect(await rows(`FROM ${database}.noted`)).toEqual(await rows(`${written} UNION ALL ${written}`));
  });

  test.runIf(hasMySql())("so has one in MySQL", async () => {
    const world = await createWorld({ servers: ["my"] });
    try {
      await world.my.run(readFileSync(join(folder, "mysql.sql"), "utf8"));
      await world.run(`INSERT INTO {my}.noted ${NOTED}`);
      expect(await typesAndValues(world.sql("FROM {my}.noted"), world.braid)).toEqual(
        await typesAndValues(`${NOTED} UNION ALL ${NOTED}`),
      );
    } finally {
      await world.close();
    }
  });

  test("its partition folders stand for the same values", async () => {
    expect((await rows(`FROM ${LAKE}.keyed ORDER BY id`)).map(({ k }) => k)).toEqual(["null", null, "é/ =", ""]);
  });

  test("a registered name resolves", async () => {
    const script = "SET gimel.catalog.provider=HIVE; SELECT count(*) AS n FROM udc.registered";
    expect(await cli(["-c", script, "--format", "csv"], { cwd: folder })).toMatchObject({ stdout: "n\n3\n" });
  });

  test.each([["settled", `${LITE}.settled`, true], ...LOADS])(
    "the load %s goes on from its mark and its receipt, with each row once",
    async (mark, target, committed) => {
      const stored = (await braid.marks.list()).find(({ name }) => name === mark);
      expect(stored).toMatchObject(mark === "settled" ? { value: "3", pending: null } : { value: null, pending: "3" });
      expect((await load(braid, mark, target)).rowsAffected).toBe(committed ? 0 : 3);
      expect(await rows(`FROM ${target} ORDER BY id`)).toEqual([{ id: 1n }, { id: 2n }, { id: 3n }]);
    },
  );
});
