// A URL, its files and the environment must mean to Braid what they mean to psql.

import { execFile } from "node:child_process";
import { createPrivateKey } from "node:crypto";
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { connect } from "braidsql";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { makeCertificate, revoke } from "../../support/certificates.js";
import { cli } from "../../support/cli.js";
import { freePort, sharedServer } from "../../support/servers.js";
import { startTlsPostgres } from "../../support/tls-postgres.js";
import { findProgram } from "../../support/tools.js";

const PSQL = findProgram("psql");
const PASSWORD = "s3:cr\\et";
const WHO = `SELECT concat_ws(' ', current_user, CASE WHEN ssl THEN 'tls' WHEN inet_client_addr() IS NULL THEN 'socket' ELSE 'plain' END) AS who
  FROM pg_stat_ssl WHERE pid = pg_backend_pid()`;

let server;
/** What `<name>` stands for in a URL, a variable or a file. */
const places = { password: encodeURIComponent(PASSWORD) };
const fill = (text) => text.replace(/<(\w+)>/g, (_, name) => places[name]);

beforeAll(async () => {
  const rules = [
    "local all either trust",
    "host all either 127.0.0.1/32 trust",
    "hostssl all secure 127.0.0.1/32 trust",
    "hostnossl all open 127.0.0.1/32 trust",
    "host all scram 127.0.0.1/32 scram-sha-256",
    "host all clear 127.0.0.1/32 password",
    "hostssl all holder 127.0.0.1/32 cert",
  ];
  const roles = ["either", "secure", "open", "scram", "clear", "holder"];
  const setup = roles.map((role) => `CREATE ROLE ${role} LOGIN PASSWORD '${PASSWORD}';`).join("");
  server = await startTlsPostgres(rules, `${setup} ALTER ROLE open SET default_transaction_read_only = on`);
  const { space, authority, certificate, port } = server;
  const client = makeCertificate(space, "holder", { issuer: authority });
  const key = createPrivateKey(readFileSync(client.key));
  const save = (name, content) => {
    writeFileSync(join(space.folder, name), content, { mode: 0o600 });
    return join(space.folder, name);
  };
  Object.assign(places, {
    port,
    tls: `127.0.0.1:${port}`,
    dead: `127.0.0.1:${await freePort()}`,
    folder: space.folder,
    socket: encodeURIComponent(space.folder),
    ca: authority.cert,
    other: makeCertificate(space, "other").cert,
    crl: revoke(space, authority, certificate),
    cert: client.cert,
    key: client.key,
    locked: save(
      "locked.key",
      key.export({ format: "pem", type: "pkcs8", cipher: "aes-128-cbc", passphrase: "sesame" }),
    ),
    der: save("holder.pk8", key.export({ format: "der", type: "pkcs8" })),
    plain: new URL((await sharedServer("pg")).url).host,
  });
});
afterAll(() => server?.stop());
afterEach(() => vi.unstubAllEnvs());

/** Gives the process a home of its own with `files` in it, and `env` as its only PG variables. */
function settle({ env = {}, files = {}, copies = {}, mode = 0o600 } = {}) {
  const home = mkdtempSync(join(places.folder, "home-"));
  mkdirSync(join(home, ".postgresql"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(home, name), fill(text), { mode });
  for (const [name, from] of Object.entries(copies)) copyFileSync(fill(from), join(home, ".postgresql", name));
  for (const name of Object.keys(process.env).filter((each) => each.startsWith("PG"))) vi.stubEnv(name, undefined);
  for (const [name, value] of Object.entries({ HOME: home, PGSYSCONFDIR: home, ...env }))
    vi.stubEnv(name, fill(value).replace("~", home));
}

async function viaBraid(url, sql = WHO) {
  const braid = await connect({ systems: { "Postgres.x": { url: fill(url) } } });
  try {
    const result = await braid.execute("Postgres.x", sql);
    return { who: Object.values((await result.rows())[0]).join(" "), notices: result.notices };
  } catch (error) {
    return { error };
  } finally {
    await braid.close();
  }
}

const viaPsql = (url) =>
  promisify(execFile)(PSQL, ["-XAtw", "-c", WHO, fill(url)]).then(
    ({ stdout }) => stdout.trim(),
    () => undefined,
  );

const at = (user, query = "") => `postgres://${user}@<tls>/postgres${query && `?${query}`}`;
const named = (query) => `postgres://either@db.invalid:<port>/postgres?hostaddr=127.0.0.1&${query}`;
const noTls = (query) => `postgres://postgres@<plain>/postgres?${query}`;
const PGPASS = "# mine\n127.0.0.1:<port>:*:other:no\n*:<port>:postgres:scram:s3\\:cr\\\\et\n*:*:*:*:late\n";
const SERVICE =
  "[other]\nuser=open\n\n[crm]\n# ours\nhost=127.0.0.1\nport=<port>\ndbname=postgres\nuser=either\nsslmode=disable\n";

/** A URL, who it logs on as and how or else its error, and its surroundings. */
const LIKE_PSQL = {
  "no sslmode": [at("either"), "either tls"],
  "no sslmode, with no TLS to be had": [noTls(""), "postgres plain"],
  disable: [at("either", "sslmode=disable"), "either plain"],
  "disable, where TLS is a must": [at("secure", "sslmode=disable"), /no encryption/],
  allow: [at("either", "sslmode=allow"), "either plain"],
  "allow, where TLS is a must": [at("secure", "sslmode=allow"), "secure tls"],
  "prefer, where TLS is barred": [at("open", "sslmode=prefer"), "open plain"],
  "prefer, with the wrong authority": [
    at("either", "sslmode=prefer"),
    "either plain",
    { copies: { "root.crt": "<other>" } },
  ],
  require: [at("either", "sslmode=require"), "either tls"],
  "require, where TLS is barred": [at("open", "sslmode=require"), /SSL encryption/],
  "require, with no TLS to be had": [noTls("sslmode=require"), /has no TLS/],
  "require, with the wrong authority": [at("either", "sslmode=require&sslrootcert=<other>"), /does not verify/],
  "require, with the wrong root.crt": [
    at("either", "sslmode=require"),
    /does not verify/,
    { copies: { "root.crt": "<other>" } },
  ],
  "ssl=true": [at("either", "ssl=true"), "either tls"],
  "ssl=true, with no TLS to be had": [noTls("ssl=true"), /has no TLS/],
  requiressl: [noTls("requiressl=1"), /has no TLS/],
  "verify-ca, under another name": [named("sslmode=verify-ca&sslrootcert=<ca>"), "either tls"],
  "verify-ca, with no authority": [at("either", "sslmode=verify-ca"), /does not verify.*sslrootcert/],
  "verify-full": [at("either", "sslmode=verify-full&sslrootcert=<ca>"), "either tls"],
  "verify-full, under another name": [named("sslmode=verify-full&sslrootcert=<ca>"), /not for db\.invalid/],
  "verify-full, with root.crt": [at("either", "sslmode=verify-full"), "either tls", { copies: { "root.crt": "<ca>" } }],
  "verify-full, with a missing file": [at("either", "sslmode=verify-full&sslrootcert=<folder>/none"), /does not exist/],
  "a revoked certificate": [at("either", "sslmode=verify-ca&sslrootcert=<ca>&sslcrl=<crl>"), /revoked/],
  PGSSLROOTCERT: [at("either"), "either tls", { env: { PGSSLMODE: "verify-full", PGSSLROOTCERT: "<ca>" } }],
  PGSSLMODE: [noTls(""), /has no TLS/, { env: { PGSSLMODE: "require" } }],
  "the URL over PGSSLMODE": [at("either", "sslmode=disable"), "either plain", { env: { PGSSLMODE: "require" } }],
  "MySQL's spelling": [noTls("sslMode=require"), /sslMode.*Did you mean sslmode\?/],
  "a misspelt name": [noTls("slmode=require"), /Did you mean sslmode\?/],
  "another driver's name": [noTls("tls=true"), /parameter tls/],
  "a misspelt mode": [noTls("sslmode=required"), /sslmode must be one of/],
  "GSS encryption": [noTls("gssencmode=require"), /gssencmode/],
  "a client certificate": [at("holder", "sslcert=<cert>&sslkey=<key>"), "holder tls"],
  "a client certificate at home": [
    at("holder"),
    "holder tls",
    { copies: { "postgresql.crt": "<cert>", "postgresql.key": "<key>" } },
  ],
  "a locked key": [at("holder", "sslcert=<cert>&sslkey=<locked>&sslpassword=sesame"), "holder tls"],
  "the wrong sslpassword": [at("holder", "sslcert=<cert>&sslkey=<locked>&sslpassword=x"), /sslpassword/],
  "no client certificate": [at("holder"), /requires a valid client certificate/],
  "a password": [at("scram:<password>"), "scram tls"],
  "the wrong password": [at("scram:wrong"), /password authentication failed/],
  "no password": [at("scram"), /wants a password for scram/],
  PGPASSWORD: [at("scram"), "scram tls", { env: { PGPASSWORD: PASSWORD } }],
  ".pgpass": [at("scram"), "scram tls", { files: { ".pgpass": PGPASS } }],
  PGPASSFILE: [at("scram"), "scram tls", { files: { keys: PGPASS }, env: { PGPASSFILE: "~/keys" } }],
  "a .pgpass that others can read": [at("scram"), /wants a password/, { files: { ".pgpass": PGPASS }, mode: 0o644 }],
  "channel binding": [at("scram:<password>", "channel_binding=require"), "scram tls"],
  "channel binding with no TLS": [at("scram:<password>", "channel_binding=require&sslmode=disable"), /channel binding/],
  "channel binding with a bare password": [at("clear:<password>", "channel_binding=require"), /channel binding/],
  "channel binding with no password": [at("either", "channel_binding=require"), /channel binding/],
  "only variables": [
    "postgres://",
    "either tls",
    { env: { PGHOST: "127.0.0.1", PGPORT: "<port>", PGUSER: "either", PGDATABASE: "postgres" } },
  ],
  "only parameters": ["postgresql://?host=127.0.0.1&port=<port>&user=either&dbname=postgres", "either tls"],
  "a service": [
    "postgres://?service=crm",
    "either plain",
    { files: { ".pg_service.conf": SERVICE }, env: { PGUSER: "open" } },
  ],
  "the URL over its service": [
    "postgres://secure@?sslmode=prefer",
    "secure tls",
    { files: { "pg_service.conf": SERVICE }, env: { PGSERVICE: "crm" } },
  ],
  "a missing service": [at("either", "service=crm"), /service crm/],
  "a socket": ["postgres://either@/postgres?host=<folder>&port=<port>&sslmode=require", "either socket"],
  "a socket as the host": ["postgres://either@<socket>:<port>/postgres", "either socket"],
  "a dead host first": ["postgres://either@<dead>,<tls>/postgres", "either tls"],
  "a host with no TLS first": ["postgres://either@<plain>,<tls>/postgres?sslmode=require", /has no TLS/],
  "a refusal at the first host": ["postgres://either@<plain>,<tls>/postgres", /"either" does not exist/],
  "only dead hosts": ["postgres://either@<dead>,<dead>/postgres", /ECONNREFUSED.*ECONNREFUSED/],
  "read-write": [at("open", "target_session_attrs=read-write"), /not read-write/],
  "read-only": [at("open", "target_session_attrs=read-only"), "open plain"],
  standby: [at("either", "target_session_attrs=standby"), /not standby/],
  "prefer-standby": [at("either", "target_session_attrs=prefer-standby"), "either tls"],
};

function expectOutcome({ who, error }, expected) {
  if (typeof expected === "string") return expect(error ?? who).toBe(expected);
  expect(error).toMatchObject({
    code: expect.stringMatching(/CONNECTION_FAILED|INVALID_CONFIG/),
    message: expect.stringMatching(expected),
  });
}

test.each(Object.entries(LIKE_PSQL))("like psql: %s", async (_, [url, expected, surroundings]) => {
  settle(surroundings);
  expectOutcome(await viaBraid(url), expected);
  expect(await viaPsql(url)).toBe(typeof expected === "string" ? expected : undefined);
});

const jdbc = (query) => `jdbc:postgresql://<tls>/postgres?${query}`;

test.each([
  [jdbc("user=scram&password=<password>&ssl=true&sslrootcert=<ca>"), "scram tls"],
  [jdbc("user=either&ssl=true"), /does not verify/],
  [jdbc("user=either&ssl&sslfactory=org.postgresql.ssl.NonValidatingFactory"), "either tls"],
  [jdbc("user=either&sslfactory=com.example.Pinned"), /sslfactory/],
  [jdbc("user=holder&sslcert=<cert>&sslkey=<der>"), "holder tls"],
  [jdbc("user=either&targetServerType=secondary"), /not standby/],
  [at("either", "sslmode=no-verify"), "either tls"],
  [at("either", "ssl=0"), "either plain"],
  [at("either", "sslmode=verify-full&sslrootcert=<ca>&sslnegotiation=direct"), "either tls"],
  [at("either", "sslrootcert=system"), /does not verify/],
  [at("either", "sslrootcert=system&sslmode=require"), /needs sslmode=verify-full/],
  [at("clear:<password>", "require_auth=scram-sha-256"), /require_auth/],
  [at("scram:<password>", "require_auth=!password,!none"), "scram tls"],
  [at("either", "require_auth=!none"), /require_auth/],
  [noTls("sslrootcert=<ca>"), /has no TLS/],
  [noTls("ssl=true&sslmode=prefer"), /has no TLS/],
  [noTls("ssl=true&sslmode=disable"), /asks for TLS/],
])("other drivers and newer libpq: %s", async (url, expected) => {
  settle();
  expectOutcome(await viaBraid(url), expected);
});

describe("notices", () => {
  test.each([
    [at("either", "sslmode=require"), [/does not verify.*verify-full/]],
    [named("sslmode=require&sslrootcert=<ca>"), [/not for db\.invalid.*verify-full/]],
    [at("either", "sslmode=require&sslrootcert=<ca>"), []],
    [at("either"), []],
    [at("either", "sslmode=prefer&sslrootcert=<other>"), [/went on in plain text.*does not verify/]],
    [at("either", "schema=public&aplication_name=x"), [/parameter schema/, /Did you mean application_name\?/]],
    [at("either", "pool_mode=session&preferQueryMode=simple"), [/pool_mode/, /preferQueryMode/]],
    [at("either", "sslmode=require&sslrootcert=<ca>&sslaccept=strict"), [/parameter sslaccept/]],
    [at("either", "keepalives_count=3"), [/keepalives_count/]],
  ])("%s", async (url, expected) => {
    settle();
    expect((await viaBraid(url)).notices).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  });

  test("the driver prints nothing of its own", async () => {
    settle({
      files: {
        ".pgpass": PGPASS,
        "braid.yaml": `systems: { Postgres.x: { url: "${at("scram", "sslmode=prefer")}" } }`,
      },
    });
    const { code, stderr } = await cli(["-c", "SHOW DATABASES IN Postgres.x"], { cwd: process.env.HOME });
    expect([code, stderr]).toEqual([0, ""]);
  });
});

test.each([
  [at("either"), "application_name", "braid"],
  [at("either", "application_name=nightly"), "application_name", "nightly"],
  [jdbc("user=either&ApplicationName=nightly"), "application_name", "nightly"],
  [jdbc('user=either&currentSchema=Sales,"Odd, one"'), "search_path", 'sales, "Odd, one"'],
  [at("either", "options=-c%20work_mem%3D9MB"), "work_mem", "9MB"],
  [at("either", "statement_timeout=9000"), "statement_timeout", "9s"],
])("%s sets %s", async (url, setting, value) => {
  settle();
  expect((await viaBraid(url, `SHOW ${setting}`)).who).toBe(value);
});

test.each([
  "postgres://either:hun/ter2@<tls>/postgres",
  "postgres://either:hun?ter2@<tls>/postgres",
  "postgres://either:ter2",
  at("scram", "password=hun&ter2"),
])("a password is not shown when %s goes wrong", async (url) => {
  settle();
  expect((await viaBraid(url)).error.message).not.toContain("ter2");
});
