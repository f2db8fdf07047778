// Both ways to install, each in an empty folder, and then the README's own steps.
import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { useWorld } from "../support/world.js";

const SQLITE = realpathSync("node_modules/better-sqlite3");
const BLOCKS = [...readFileSync("README.md", "utf8").matchAll(/```(\w+)\n(.*?)```/gs)];
const example = (language, mark) => BLOCKS.find(([, kind, text]) => kind === language && text.includes(mark))[2];
const path = (...parts) => join(world.folder, ...parts);

async function shell(command, cwd, more = {}) {
  // npm passes its own settings to scripts, and they are about this clone.
  const inherited = Object.entries(process.env).filter(
    ([key]) => !/^npm_(package|lifecycle|command|config_(local_prefix|allow))/i.test(key),
  );
  const env = {
    ...Object.fromEntries(inherited),
    npm_config_better_sqlite3_local_prebuilds: path("prebuilds"),
    ...more,
  };
  const { code, stdout, stderr } = await promisify(execFile)("bash", ["-ec", command], { cwd, env }).catch(
    (failure) => failure,
  );
  expect(code, stdout + stderr).toBeUndefined();
  return stdout;
}

/** Stands for the binary that an install downloads, so that SQLite is not compiled three more times. */
async function offerPrebuiltSqlite() {
  const { version } = JSON.parse(readFileSync(join(SQLITE, "package.json"), "utf8"));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  mkdirSync(path("prebuilds"));
  await shell(`tar czf "${path("prebuilds", name)}" build/Release/better_sqlite3.node`, SQLITE);
}

/** The working tree as a repository of its own, so that nothing rebuilds the dist/ that other tests are using. */
async function makeClone() {
  const files = (await shell("git ls-files -z --cached --others --exclude-standard", ".")).split("\0");
  for (const file of files.filter((each) => each && existsSync(each))) cpSync(file, path("braid", file));
  await shell(
    "git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm test",
    path("braid"),
  );
}

const world = useWorld({ beforeAll, afterAll }, async (made) => {
  await made.pg.run(
    "CREATE TABLE orders AS SELECT i AS id, i % 2 AS customer_id, 1.5 AS amount FROM generate_series(1, 10) i",
  );
  await offerPrebuiltSqlite();
  await makeClone();
});

const SOURCES = {
  "a tarball": async () => {
    await shell(
      `ln -s "${resolve("node_modules")}" node_modules && npm pack --silent && rm node_modules`,
      path("braid"),
    );
    return path("braid", "braidsql-*.tgz");
  },
  "a git URL": () => `git+file://${path("braid")}`,
};

describe.each(Object.keys(SOURCES))("installed from %s", (source) => {
  const project = () => path(source.replaceAll(" ", "-"));

  beforeAll(async () => {
    mkdirSync(join(project(), "data"), { recursive: true });
    await shell(
      `npm init --yes && npm install --prefer-offline --no-audit --no-fund ${await SOURCES[source]()}`,
      project(),
    );
  }, 900_000);

  test("the README's steps join a Postgres table and a CSV file", async () => {
    await shell("npx braid init", project());
    writeFileSync(join(project(), "braid.yaml"), example("yaml", "systems:").replace(/postgres:[^"]*/, world.pg.url));
    writeFileSync(join(project(), "data/customers.csv"), "customer_id;country\n0;France\n1;Japan\n");
    const joined = /│ France +│ +7\.50* │.*│ Japan +│ +7\.50* │/s;
    expect(await shell(example("sh", "braid -c"), project())).toMatch(joined);
    writeFileSync(join(project(), "example.mjs"), example("ts", "executeBatch"));
    expect(await shell("node example.mjs", project())).toMatch(/│ +10 │/);
  });

  test("it has types, and its worker thread and process start", async () => {
    const program = `import { BraidError, connect, type Result } from "braidsql";
      const braid = await connect({ systems: { "SQLite.x": { url: "sqlite:x.db" }, "Teradata.x": { url: "teradata://me:hunter2@127.0.0.1:1" } } });
      const result: Result = await braid.executeBatch("CREATE TABLE UDC.SQLite.x.main.t AS SELECT 1 AS n; FROM UDC.SQLite.x.main.t");
      console.log(await result.rows());
      await braid.executeBatch("FROM UDC.Teradata.x.db.t").catch((error: unknown) => console.log(error instanceof BraidError && error.message));
      // @ts-expect-error A script is text.
      await braid.executeBatch(1).catch(() => braid.close());`;
    writeFileSync(join(project(), "typed.mts"), program);
    const tsc = `node "${resolve("node_modules/typescript/bin/tsc")}" --strict --skipLibCheck --module nodenext --target es2022 typed.mts`;
    expect(await shell(`${tsc} && node typed.mjs`, project(), { NODE_PATH: "" })).toMatch(
      /\{ n: 1n \}.*npm install teradatasql/s,
    );
  });
});
