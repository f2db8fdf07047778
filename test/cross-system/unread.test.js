// A result that nobody reads lets go of its source's locks.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { BRAID, until } from "../support/cli.js";
import { databases, failure, useWorld } from "../support/world.js";

const ROWS = 6000;
const SOON = { unreadResultTimeout: 0.3, fetchSize: 100 };
const UNREAD = { code: "TIMEOUT", message: expect.stringMatching(/unread for its unreadResultTimeout of 0.3 s/) };

// The rows are more than the sockets between the server and Braid can hold.
const world = useWorld({ beforeAll, afterAll }, async (made) => {
  for (const system of databases())
    await made.run(`CREATE TABLE {${system}}.big AS SELECT i, repeat('x', 3000) AS pad FROM range(${ROWS}) t(i)`);
});

const EXCLUSIVE_LOCKS = {
  pg: ["DO $$ BEGIN LOCK big NOWAIT; END $$"],
  my: ["SET lock_wait_timeout = 1; LOCK TABLES big WRITE /*M! NOWAIT */; UNLOCK TABLES"],
  lite: ["PRAGMA busy_timeout = 0", "BEGIN EXCLUSIVE; ROLLBACK"],
};

describe.each(databases())("%s", (system) => {
  const all = `SELECT * FROM {${system}}.big`;
  const isFree = async () => {
    try {
      for (const sql of EXCLUSIVE_LOCKS[system]) await world[system].run(sql);
      return true;
    } catch {
      return false;
    }
  };

  test("a result holds its locks until the time is up, and a late reader is told why it is gone", async () => {
    const held = await world.run(all, { options: { fetchSize: 100, unreadResultTimeout: 0 } });
    expect(await isFree()).toBe(false);
    expect((await held.toArrow()).numRows).toBe(ROWS);
    const result = await world.run(all, { options: SOON });
    await until(isFree, "the locks are gone");
    expect(await failure(result.toArrow())).toMatchObject(UNREAD);
  });

  test("so does a split read that is left half way, under a time that is set for its dataset", async () => {
    const settings = `SET {${system}}.big.unreadResultTimeout=0.3; SET fetchSize=100; SET numPartitions=2; SET partitionColumn=i`;
    await world.inSession(async (run) => {
      const batches = (await run(`${settings}; ${all}`))[Symbol.asyncIterator]();
      for (let taken = 0; taken < 5; taken++) await batches.next();
      await until(isFree, "the locks are gone");
      expect(await failure(batches.next())).toMatchObject(UNREAD);
    });
  });
});

describe("on one system", () => {
  const [system] = databases();
  const all = `SELECT * FROM {${system}}.big`;

  test("a reader that is slow but steady gets every row", async () => {
    let rows = 0;
    for await (const batch of await world.run(all, { options: { unreadResultTimeout: 1, fetchSize: 100 } })) {
      rows += batch.numRows;
      await sleep(25);
    }
    expect(rows).toBe(ROWS);
  });

  test("rows that have all come from their source wait for their reader", async () => {
    const local = await world.run(`SELECT i FROM {${system}}.big, range(100)`, { options: SOON });
    const small = await world.run(`${all} LIMIT 3`, { options: SOON });
    await sleep(600);
    expect([(await local.toArrow()).numRows, (await small.toArrow()).numRows]).toEqual([ROWS * 100, 3]);
  });

  test("a write that waits for its target is not an unread result", async () => {
    const target = system === "pg" ? "lite" : "pg";
    await world.run(`CREATE TABLE {${target}}.busy (i BIGINT, pad VARCHAR)`);
    await world[target].run(target === "pg" ? "BEGIN; LOCK busy IN SHARE MODE" : "BEGIN IMMEDIATE");
    const writing = world.run(`INSERT INTO {${target}}.busy ${all}`, { options: SOON });
    await sleep(900);
    await world[target].run("COMMIT");
    expect((await writing).rowsAffected).toBe(ROWS);
  });

  test("the command line fails, rather than print part of a result, if its reader stalls", async () => {
    const sql = world.sql(`SET unreadResultTimeout=0.3; SET fetchSize=100; ${all}`);
    const child = spawn(process.execPath, [BRAID, "--config", world.configFile, "--format", "csv", "-c", sql]);
    await once(child.stdout, "readable");
    await sleep(1500);
    child.stdout.resume();
    const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, "close")]);
    expect({ code, stderr }).toEqual({ code: 1, stderr: UNREAD.message });
  });
});
