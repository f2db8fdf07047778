import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startPgBouncer } from "../../support/pgbouncer.js";
import { mayUse } from "../../support/projects.js";
import { POSTGRES_TYPES } from "../../support/value-cases.js";
import { failure, useWorld } from "../../support/world.js";

const writer = () => `${world.name}_writer`;
let pooler;

const world = useWorld({ beforeAll, afterAll }, async ({ pg, name }) => {
  await pg.run(`${POSTGRES_TYPES}; CREATE ROLE ${writer()} LOGIN; REVOKE TEMP ON DATABASE ${name} FROM PUBLIC`);
  pooler = mayUse("PgBouncer") ? await startPgBouncer(pg.url, { users: [writer()] }) : undefined;
});
afterAll(async () => {
  await pooler?.stop();
  await world.pg.run(`DROP OWNED BY ${writer()}; DROP ROLE ${writer()}`);
});

function asWriter(sql, url = world.pg.url) {
  const system = { url: Object.assign(new URL(url), { username: writer() }).href };
  return world.inSession((run) => run(sql), { [world.pg.system]: system });
}

/** A column of each kind that is spelled in its own way, with what Braid is given and what Postgres prints. */
const COLUMNS = [
  ["text", "E'it''s \\\\N\\t\\n\\r😀 NULL'", "it's \\N\t\n\r😀 NULL"],
  ["text", "NULL", null],
  ["bytea", "'\\x00\\x5C'::BLOB", "\\x005c"],
  ["bytea[]", "['\\x00'::BLOB, NULL]", '{"\\\\x00",NULL}'],
  ["text[]", "['NULL', '', 'a\"{,\\']", '{"NULL","","a\\"{,\\\\"}'],
  ["date", "DATE '0044-03-15 (BC)'", "0044-03-15 BC"],
  ["timestamptz", "TIMESTAMPTZ '0044-03-15 (BC) 10:00:00+01'", "0044-03-15 09:00:00+00 BC"],
  ["timestamptz", "TIMESTAMPTZ '-infinity'", "-infinity"],
  ["interval", "INTERVAL '-14 months 3 days -100:00:01.5'", "-1 years -2 mons +3 days -100:00:01.5"],
  ["float8", "'-inf'::DOUBLE", "-Infinity"],
  ["real", "0.1::FLOAT", "0.1"],
  ["numeric", "1.5", "1.5"],
  ["money", "-1.5", "-$1.50"],
  ["jsonb", '\'{"a": "\\n"}\'', '{"a": "\\n"}'],
  ["mood", "'sad'", "sad"],
  ["item", "'(1,a,t)'", "(1.00,a,t)"],
];
const MISFITS = [
  [12, "1.239"],
  [13, "'[1,]'"],
  [14, "'glad'"],
  [15, "'(1.239,a,t)'"],
];
const declared = COLUMNS.map(([type], index) => `c${index} ${type}`).join(", ");
const given = (changes = {}) => `SELECT ${COLUMNS.map(([, value], index) => changes[index] ?? value)}`;

const loopback = () => {
  const { hostname, port } = new URL(world.pg.url);
  return `host '${hostname}', port '${port}', dbname '${world.name}'`;
};

/** Each makes `t`, whose rows end up in `base`. */
const TARGETS = {
  table: () => "ALTER TABLE base RENAME TO t; CREATE VIEW base AS SELECT * FROM t",
  "table with row security": () => `ALTER TABLE base RENAME TO t; CREATE VIEW base AS SELECT * FROM t;
    ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY add ON t FOR INSERT WITH CHECK (true)`,
  view: () => "CREATE VIEW t AS SELECT * FROM base",
  "table with a rule": () =>
    "CREATE TABLE t (LIKE base); CREATE RULE copy AS ON INSERT TO t DO ALSO INSERT INTO base VALUES (NEW.*)",
};

describe.each(Object.entries(TARGETS))("a role with only INSERT, on a %s", (kind, make) => {
  const schema = kind.replaceAll(" ", "_");
  const table = `UDC.Postgres.test."${schema}".t`;
  const stored = () => world.pg.run(`SELECT * FROM "${schema}".base`);
  beforeAll(() =>
    world.pg.run(`CREATE SCHEMA "${schema}"; SET LOCAL search_path = "${schema}", public; CREATE TABLE base (${declared});
      ${make()}; GRANT USAGE ON SCHEMA "${schema}" TO ${writer()}; GRANT INSERT ON t TO ${writer()}`),
  );

  test("is refused by name, and writes nothing", async () => {
    for (const [index, value] of MISFITS) {
      const { message } = await failure(
        asWriter(`INSERT INTO ${table} ${given()} UNION ALL ${given({ [index]: value })}`),
      );
      expect(message).toMatch(new RegExp(`olumn c${index} `));
    }
    expect(await stored()).toEqual([]);
  });

  test("stores each value, through a pooler too", async () => {
    const urls = [world.pg.url, ...(pooler ? [pooler.url] : [])];
    for (const url of urls) expect((await asWriter(`INSERT INTO ${table} ${given()}`, url)).rowsAffected).toBe(1);
    expect(await stored()).toEqual(urls.map(() => COLUMNS.map(([, , printed]) => printed)));
  });
});

test("a role that may not stage upserts the same values, with the same checks", async () => {
  await world.pg.run(`CREATE TABLE unstaged (${declared}, id int PRIMARY KEY); INSERT INTO unstaged (id) VALUES (1);
    GRANT SELECT, INSERT, UPDATE ON unstaged TO ${writer()}`);
  const upsert = (changes) =>
    asWriter(`SET gimel.jdbc.insertStrategy=upsert; INSERT INTO {pg}.unstaged ${given(changes)}, i FROM range(2) t(i)`);
  for (const [index, value] of MISFITS) await expect(upsert({ [index]: value })).rejects.toThrow(`olumn c${index} `);
  await upsert();
  expect(await world.pg.run("SELECT * FROM unstaged ORDER BY id")).toEqual(
    ["0", "1"].map((id) => [...COLUMNS.map(([, , printed]) => printed), id]),
  );
});

test("a foreign table is filled", async () => {
  await world.pg.run(`CREATE EXTENSION postgres_fdw; CREATE SERVER self FOREIGN DATA WRAPPER postgres_fdw OPTIONS (${loopback()});
    CREATE USER MAPPING FOR CURRENT_USER SERVER self OPTIONS (user '${new URL(world.pg.url).username}'); CREATE TABLE near (id int);
    CREATE FOREIGN TABLE far (id int) SERVER self OPTIONS (table_name 'near')`);
  await world.run("INSERT INTO {pg}.far VALUES (1), (2)");
  expect(await world.pg.run("SELECT sum(id) FROM near")).toEqual([["3"]]);
});

test.each(["proved", "proved_view"])("rows that need several statements reach %s, all or none", async (target) => {
  await world.pg.run(`DROP TABLE IF EXISTS proved CASCADE; CREATE TABLE proved (pad text, amount price[]);
    CREATE VIEW proved_view AS SELECT * FROM proved`);
  const write = (last) =>
    world.run(`INSERT INTO {pg}.${target} SELECT repeat('x', 5000), [if(i < 1999, 1, ${last})] FROM range(2000) t(i)`);
  expect(await failure(write(1.239))).toMatchObject({ code: "VALUE_DOES_NOT_FIT" });
  expect((await write(2)).rowsAffected).toBe(2000);
  expect(await world.pg.run("SELECT sum(length(pad)), sum(amount[1]) FROM proved")).toEqual([["10000000", "2001.00"]]);
});

test("inet reads as the server prints it", async () => {
  await world.pg.run(`CREATE TABLE hosts (ip inet, ips inet[]);
    INSERT INTO hosts VALUES ('10.0.0.1', '{::1,10.0.0.1/8}'), ('10.0.0.1/8', NULL)`);
  for (const pushDownPredicate of [true, false])
    expect(await world.rows("FROM {pg}.hosts WHERE ip = '10.0.0.1'", { options: { pushDownPredicate } })).toEqual([
      ["10.0.0.1", ["::1", "10.0.0.1/8"]],
    ]);
});
