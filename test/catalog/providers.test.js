// Catalog providers, credentials, and the state database.
import { chmodSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import Sqlite from "better-sqlite3";
import { connect } from "braidsql";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startServices, systemAttributes } from "../doubles/services.js";
import { hasRealTeradata, PASSWORD } from "../doubles/teradata/double.js";
import { cli } from "../support/cli.js";
import { freePort } from "../support/servers.js";
import { failure, hasMySql, teradata, useWorld, WITH_TERADATA } from "../support/world.js";

const world = useWorld(
  { beforeAll, afterAll },
  (made) => made.pg.run("CREATE TABLE t AS SELECT 1 AS id"),
  WITH_TERADATA,
);
const hasDouble = teradata().length > 0 && !hasRealTeradata();

test("the UDC service is asked about what the config lacks, once, and not for ever", async () => {
  const dataset = {
    systemAttributes: systemAttributes({
      "gimel.jdbc.url": world.pg.url,
      "gimel.jdbc.input.table.name": "public.wrong",
    }),
    customAttributes: [{ objectAttributeKey: "gimel.jdbc.input.table.name", objectAttributeValue: "public.t" }],
  };
  const { options, requests, close } = await startServices({
    answers: { "/dataSet/dataSetByName/Postgres.far.any.name": dataset },
  });
  for (const name of ["UDC.Postgres.far.any.name", "udc.Postgres.far.any.name", "{pg}.t"])
    expect(await world.rows(`FROM ${name}`, { options })).toEqual([["1"]]);
  expect(requests).toHaveLength(1);
  expect((await failure(world.run("FROM UDC.Postgres.unlisted.a.b", { options }))).code).toBe("UNKNOWN_SYSTEM");
  expect(
    (await failure(world.run("FROM UDC.Postgres.far.a.slow", { options: { ...options, "rest.service.timeout": 1 } })))
      .code,
  ).toBe("CATALOG_FAILED");
  close();
});

test("EXPLAIN needs no connection where a dataset declares its fields", async () => {
  const properties = {
    fields: [
      { fieldName: "id", fieldType: "int" },
      { fieldName: "name", fieldType: "string" },
    ],
    props: { "gimel.jdbc.url": `jdbc:teradata://127.0.0.1/DBS_PORT=${await freePort()}` },
  };
  const options = {
    "gimel.catalog.provider": "USER",
    "UDC.Teradata.x.db.t.dataSetProperties": JSON.stringify(properties),
  };
  expect(await world.plan("SELECT name FROM UDC.Teradata.x.db.t ORDER BY id LIMIT 3", { options })).toMatch(
    /^Pushed whole to Teradata\.x.*SELECT TOP 3 /s,
  );
  expect((await failure(world.run("FROM UDC.Teradata.x.db.t", { options }))).code).toBe("CONNECTION_FAILED");
});

test("execute and the native dialect run a system's own SQL", async () => {
  expect((await world.braid.execute("Postgres.test", "INSERT INTO t SELECT generate_series(2, 3)")).rowsAffected).toBe(
    2,
  );
  expect(
    await (
      await world.braid.execute("UDC.Postgres.test", "DELETE FROM t WHERE id = 3 RETURNING id, NULL AS nothing")
    ).rows(),
  ).toEqual([{ id: "3", nothing: null }]);
  const options = { "sql.dialect": "native" };
  expect([
    await world.rows("SELECT max(id) / 4 FROM {pg}.t", { options }),
    await world.rows("SELECT max(id) / 4 FROM {pg}.t"),
  ]).toEqual([[["0"]], [[0.5]]]);
  await world.run("CREATE TABLE {lite}.t AS SELECT to_char(id, 'FM00') AS s FROM {pg}.t", { options });
  expect(await world.rows("SELECT total(s) FROM {lite}.t", { options })).toEqual([[3]]);
  expect((await failure(world.run("SELECT ? FROM {pg}.t", { options, params: [1] }))).code).toBe("UNSUPPORTED");
});

test("dataset.write takes rows of any plain kind, Arrow batches and nothing at all", async () => {
  const [name, { dataset }] = [world.sql("{pg}.given"), world.braid];
  await dataset.write(name, [
    { "a b": "it's", n: 1, big: 2n ** 63n, at: new Date(0), bytes: new Uint8Array([0, 255]), yes: true },
    { n: 1.5 },
  ]);
  await dataset.write(name, (await (await dataset.read(name, { where: "n = 1" })).toArrow()).batches);
  expect((await dataset.write(name, [])).rowsAffected).toBe(0);
  const full = ["it's", 1, "9223372036854775808", "1970-01-01 00:00:00+00", "00ff", "true"];
  expect(await world.rows("FROM {pg}.given ORDER BY n")).toEqual([full, full, [null, 1.5, null, null, null, null]]);
  expect(await (await dataset.read(name, { columns: ["a b"], where: "n > 1" })).rows()).toEqual([{ "a b": null }]);
  expect((await failure(dataset.write(name, [{ n: 1 }, { n: "2" }]))).message).toMatch(/Column n mixes/);
  expect((await failure(dataset.read(name, { where: "true); DROP TABLE x; --" }))).code).toBe("INVALID_OPTION");
});

test("a state database of format 1 opens whole, and a newer one is left alone", async () => {
  const home = join(world.folder, "home");
  mkdirSync(home);
  const state = new Sqlite(join(home, "state.db"));
  state.exec(`CREATE TABLE datasets (key TEXT PRIMARY KEY, name TEXT NOT NULL, properties TEXT NOT NULL) STRICT;
    CREATE TABLE marks (name TEXT PRIMARY KEY, value TEXT, type TEXT, dataset TEXT, expression TEXT, updated_at TEXT NOT NULL, pending TEXT) STRICT;
    INSERT INTO datasets VALUES ('old.t', 'old.T', '${JSON.stringify({ "gimel.jdbc.url": world.pg.url })}');
    INSERT INTO marks VALUES ('m', '1', 'INTEGER', 'old.T', 'id', '2026-01-01T00:00:00.000Z', NULL); PRAGMA user_version = 1`);
  const run = () =>
    cli(
      [
        "--format",
        "csv",
        "-c",
        "SET old.t.strategy=incremental; SET old.t.hwm.name=m; SET old.t.hwm.expression=id; FROM old.t",
      ],
      { env: { ...process.env, BRAID_HOME: home } },
    );
  expect((await run()).stdout).toBe("id\n2\n");
  state.exec("PRAGMA user_version = 99").close();
  expect((await run()).stderr).toMatch(/newer version of Braid/);
});

describe.runIf(hasDouble)("passwords", () => {
  const url = () => `teradata://127.0.0.1:${world.td.port}`;
  const logOn = (options) =>
    world.braid.execute("Teradata.test", "SELECT 1 AS one", { url: url(), user: "tester", ...options });

  test("a file may have a BOM, CRLF, blank lines and commas, and its hosts match exactly", async () => {
    const file = join(world.folder, "pass.dat");
    writeFileSync(
      file,
      `\uFEFF127.0.0.1/Tester,${PASSWORD}\r\n\r\n127.0.0/tester,wrong\r\n127.0.0.10/tester,wrong\r\n`,
    );
    chmodSync(file, 0o644);
    expect((await logOn({ "gimel.jdbc.p.file": file })).notices).toEqual([
      expect.stringMatching(/Other users can read/),
    ]);
    expect(await failure(logOn({ "gimel.jdbc.p.file": file, user: "other" }))).toMatchObject({
      code: "CREDENTIALS_FAILED",
      message: expect.stringContaining("127.0.0.1/other,"),
    });
  });

  test("SQL can pick a provider that the config names, but cannot load one", async () => {
    const module = join(world.folder, "provider.mjs");
    writeFileSync(module, `export default () => ({ user: "tester", password: ${JSON.stringify(PASSWORD)} });`);
    const config = join(world.folder, "provided.yaml");
    writeFileSync(
      config,
      JSON.stringify({ systems: { "Teradata.test": { url: url() } }, authProviders: { vault: "provider.mjs" } }),
    );
    const braid = await connect({ config });
    const using = (provider, more) =>
      braid.execute("Teradata.test", "SELECT 1 AS one", { "gimel.jdbc.auth.provider": provider, ...more });
    expect(await (await using("vault")).rows()).toEqual([{ one: "1" }]);
    expect((await failure(using(module))).message).toMatch(/There is no auth provider/);
    expect((await failure(using("vault", { user: "someone_else" }))).message).toMatch(/may not act as someone_else/);
    await braid.close();
  });
});

test("no password shows in an error, a plan or a listing, raw or URL-encoded", async () => {
  const secret = "hunter2/p@ss w0rd";
  const port = await freePort();
  const withPassword = (url) =>
    Object.assign(new URL(url), { username: "nobody_here", password: encodeURIComponent(secret) }).href;
  const urls = [
    ...[world.pg, ...(hasMySql() ? [world.my] : []), ...(hasDouble ? [world.td] : [])].map(({ url }) =>
      withPassword(url),
    ),
    ...["postgres", "mysql", "teradata", "nothing"].map((scheme) => withPassword(`${scheme}://127.0.0.1:${port}/db`)),
    `postgres://u:${secret}@127.0.0.1:${port}/db`,
    `jdbc:postgresql://127.0.0.1:${port}/db?user=u&password=${encodeURIComponent(secret)}`,
    `jdbc:teradata://127.0.0.1/DBS_PORT=${port},USER=u,PASSWORD=a,${secret}=1`,
  ];
  const shown = [];
  const show = async (script) =>
    shown.push(
      await world
        .inSession(async (run) => (await run(script)).rows())
        .then(JSON.stringify, (error) => inspect(error, { depth: 9, showHidden: true })),
    );
  for (const url of urls) {
    for (const last of ["FROM udc.t", "EXPLAIN FROM udc.t", "SET", "SELEC 1"])
      await show(`SET url=${url}; SET password=${secret}; ${last}`);
  }
  await show(`SET udc.t.dataSetProperties={"props": {"password": "${secret}"; FROM udc.t`);
  await show(`SET pasword=${secret}`);
  await show(`SET password '${secret}'`);
  await show(`CREATE EXTERNAL TABLE udc.t TBLPROPERTIES ('gimel.jdbc.password'='${secret}', 'numPartitions' 'x')`);
  if (hasDouble) {
    await world.td.ask({
      kind: "fault",
      pattern: "echo",
      number: 3706,
      times: 1,
      text: `logon ${PASSWORD} ${encodeURIComponent(PASSWORD)}`,
    });
    shown.push(inspect(await failure(world.braid.execute("Teradata.test", "SELECT 1 AS echo"))));
  }
  expect(shown.filter((text) => /hunter2|s3cr3t|w0rd/.test(text))).toEqual([]);
});
