import { copyFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { rowsOf } from "../support/reference.js";
import { failure, NO_SERVERS, useWorld } from "../support/world.js";

const world = useWorld(
  { beforeAll, afterAll },
  async (made) => {
    await made.lite.run("CREATE TABLE t (id int); INSERT INTO t VALUES (1), (5), (9)");
    await made.run("CREATE TABLE {files}.f AS VALUES (5), (9)");
  },
  NO_SERVERS,
);
const at = (system, url, work) => world.inSession(work, { [world[system].system]: { url } });

test.each(["sqlite:$?mode=ro", "sqlite://$?immutable=1", "jdbc:sqlite:file:$?open_mode=1"])(
  "%s reads, and cannot write",
  (url) =>
    at("lite", url.replace("$", world.lite.path), async (run) => {
      const options = { "keyFilter.maxListSize": 1, "keyFilter.minRows": 1 };
      const joined = await run("SELECT id FROM {lite}.t JOIN {files}.f ON id = col0 ORDER BY id", { options });
      expect([await rowsOf(joined), joined.notices]).toEqual([[["5"], ["9"]], []]);
      expect((await failure(run("INSERT INTO {lite}.t VALUES (2)"))).message).toMatch(/readonly/);
    }),
);

test.each([
  ["mode=rw", /no file/],
  ["mode=memory", /must be a file/],
  ["mode=read", /mode must be one of/],
  ["cipher=sqlcipher&key=hunter2", /parameter cipher/],
])("a new SQLite file with %s is refused", (query, message) =>
  at("lite", `sqlite:${join(world.folder, "new.db")}?${query}`, async (run) => {
    expect((await failure(run("CREATE TABLE {lite}.n AS SELECT 1"))).message).toMatch(message);
    expect(existsSync(join(world.folder, "new.db"))).toBe(false);
  }),
);

test.each([
  ["lite", "t"],
  ["files", "f"],
])("a parameter that %s does not use is named, and is no part of the path", (system, table) =>
  at(system, `${world[system].url}?cache=shared`, async (run) => {
    const result = await run(`FROM {${system}}.${table}`);
    expect(await rowsOf(result)).toContainEqual(["9"]);
    expect(result.notices).toEqual([expect.stringMatching(/parameter cache/)]);
  }),
);

test("a file whose name looks like parameters still opens", () => {
  const path = join(world.folder, "odd.db?mode=ro");
  copyFileSync(world.lite.path, path);
  return at("lite", `sqlite:${path}`, async (run) =>
    expect((await run("INSERT INTO {lite}.t VALUES (2)")).rowsAffected).toBe(1),
  );
});
