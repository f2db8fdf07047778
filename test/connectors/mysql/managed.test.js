// A MySQL 8 of its own, for logons, TLS, and the global settings that managed services have.
import { generateKeyPairSync } from "node:crypto";
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connect } from "braidsql";
import mysql from "mysql2/promise";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { until } from "../../support/cli.js";
import { startMySql8 } from "../../support/mysql8.js";
import { rowsOf } from "../../support/reference.js";
import { runOrThrow } from "../../support/servers.js";
import { failure } from "../../support/world.js";

const PASSWORD = "s3cret-word";
let [server, admin, folder] = [];

/** A certificate that is its own authority, for the address 127.0.0.1 and no host name. */
function makeCertificate(name) {
  const [cert, key] = [`${name}.pem`, `${name}.key`].map((file) => join(folder, file));
  const subject = ["-subj", `/CN=${name}`, "-addext", "subjectAltName=IP:127.0.0.1"];
  runOrThrow("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", cert, ...subject]);
  chmodSync(key, 0o644);
  return { "ssl-ca": cert, "ssl-cert": cert, "ssl-key": key };
}

/** In a URL's query, `$` stands for the folder of the certificates. */
function urlOf(query, { user = "app", host = "127.0.0.1" } = {}) {
  return `mysql://${user}:${PASSWORD}@${host}:${new URL(server.url).port}/shop?${query.replaceAll("$", folder)}`;
}

async function inSession(url, work) {
  const braid = await connect({ systems: { "MySQL.m": { url }, "MySQL.twin": { url } } });
  try {
    return await work(
      (sql, options) => braid.executeBatch(sql.replaceAll("$.", "UDC.MySQL.m.shop."), { options }),
      braid,
    );
  } finally {
    await braid.close();
  }
}

/** How a new session is protected, and what Braid said of its URL. The server has forgotten every password's hash. */
async function logOn(url) {
  await admin.query("FLUSH PRIVILEGES");
  return inSession(url, async (_, braid) => {
    const result = await braid.execute("MySQL.m", "SHOW SESSION STATUS LIKE 'Ssl_version'");
    return [(await rowsOf(result))[0][1] ? "TLS" : "plain", ...result.notices].join(": ");
  });
}

async function withGlobals(settings, work) {
  const set = (value) =>
    admin.query(
      Object.keys(settings)
        .map((name) => `SET GLOBAL ${name} = ${value(name)};`)
        .join(""),
    );
  await set((name) => settings[name]);
  try {
    await work();
  } finally {
    await set(() => "DEFAULT");
  }
}

describe("MySQL 8", () => {
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "test-certificates-"));
    chmodSync(folder, 0o755);
    makeCertificate("other");
    const { publicKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
    writeFileSync(join(folder, "other.pub"), publicKey.export({ type: "spki", format: "pem" }));
    server = await startMySql8({ ...makeCertificate("server"), "gtid-mode": "ON", "enforce-gtid-consistency": "ON" });
    admin = await mysql.createConnection({ socketPath: server.socket, user: "root", multipleStatements: true });
    await admin.query(`CREATE DATABASE shop; USE shop;
      CREATE USER app IDENTIFIED BY '${PASSWORD}';
      CREATE USER old IDENTIFIED WITH sha256_password BY '${PASSWORD}';
      CREATE USER certified IDENTIFIED BY '${PASSWORD}' REQUIRE X509;
      GRANT ALL ON shop.* TO app, old, certified;
      CREATE TABLE items (id int PRIMARY KEY, name varchar(9) CHARACTER SET latin1);
      INSERT INTO items VALUES (1, 'a'), (2, 'A'), (3, 'a '), (4, 'é'), (5, 'a\\\\b');
      CREATE TABLE words (id int PRIMARY KEY, name varchar(9));
      INSERT INTO words WITH RECURSIVE r(i) AS (SELECT 6 UNION ALL SELECT i + 1 FROM r WHERE i < 900)
        SELECT i, CONCAT('w', i) FROM r UNION ALL SELECT * FROM items; ANALYZE TABLE items, words`);
  });
  afterEach(() => vi.unstubAllEnvs());
  afterAll(async () => {
    await admin?.end();
    await server?.stop();
    rmSync(folder, { recursive: true, force: true });
  });

  test.each([
    ...[
      "",
      "sslMode=PREFERRED",
      "ssl-mode=required",
      "sslmode=require",
      "sslMode=trust",
      "ssl=true",
      "useSSL=TRUE",
      "ssl",
    ],
    ...["useSSL=false&sslMode=REQUIRED", "sslMode=DISABLED&requireSSL=true", "tlsVersion=TLSv1.2"],
    ...["sslMode=REQUIRED&sslCa=$/other.pem", "sslMode=VERIFY_CA&sslCa=$/server.pem", "ssl_ca=$/server.pem"],
    ...["sslMode=VERIFY_IDENTITY&ssl-ca=$/server.pem", "sslMode=verify-full&serverSslCert=$/server.pem"],
  ])("the default logon works over TLS with ?%s", async (query) => {
    expect(await logOn(urlOf(query))).toBe("TLS");
  });

  test.each(["app", "old"])(
    "without TLS, %s logs on once the server's key is given or may be asked for",
    async (user) => {
      const as = (query) => logOn(urlOf(query, { user }));
      await expect(as("sslMode=DISABLED")).rejects.toThrow(/serverRSAPublicKeyFile=.* allowPublicKeyRetrieval=true/);
      expect(await as("useSSL=false&allowPublicKeyRetrieval=true")).toBe("plain");
      expect(await as("ssl-mode=DISABLED&get-server-public-key")).toBe("plain");
      expect(await as(`ssl=0&server-public-key-path=${server.dataFolder}/public_key.pem`)).toBe("plain");
      await expect(as("ssl=0&serverRSAPublicKeyFile=$/other.pub")).rejects.toThrow("Access denied");
    },
  );

  test.each([
    ["sslMode=VERIFY_CA&sslCa=$/other.pem", /self.signed certificate/],
    ["sslCa=$/other.pem", /self.signed certificate/],
    ["useSSL=true&verifyServerCertificate=true", /self.signed certificate/],
    ["ssl-verify-server-cert", /self.signed certificate/],
    ["sslMode=VERIFY_IDENTITY&sslCa=$/server.pem", /does not match/, { host: "localhost" }],
    ["sslMode=REQUIRED&tlsVersion=TLSv1.3", /Cannot connect/],
    ["", /Access denied/, { user: "certified" }],
  ])("?%s is turned down", async (query, message, who) => {
    const error = await failure(logOn(urlOf(query, who)));
    expect(error).toMatchObject({ code: "CONNECTION_FAILED", message: expect.stringMatching(message) });
    expect(error.message).not.toContain(PASSWORD);
  });

  test("beside required TLS, a parameter that Braid does not know gets a notice", async () => {
    expect(await logOn(urlOf("useSSL=true&trustCertificateKeyStoreType=JKS"))).toMatch(/^TLS: .*KeyStoreType/);
  });

  test("a client certificate is shown", async () => {
    expect(await logOn(urlOf("sslCert=$/server.pem&sslKey=$/server.key", { user: "certified" }))).toBe("TLS");
  });

  test("where TLS is only preferred and cannot be agreed on, a notice says so", async () => {
    expect(await logOn(urlOf("sslMode=PREFERRED&tlsVersion=TLSv1.3&allowPublicKeyRetrieval=true"))).toMatch(
      /^plain: TLS to MySQL.m failed .* sslMode=REQUIRED/s,
    );
  });

  test("the client's variables fill in what the URL leaves out, and a socket needs no TLS", async () => {
    vi.stubEnv("MYSQL_PWD", PASSWORD)
      .stubEnv("MYSQL_HOST", "127.0.0.1")
      .stubEnv("MYSQL_TCP_PORT", new URL(server.url).port);
    expect(await logOn("mysql://app@/shop")).toBe("TLS");
    expect(await logOn(`mysql://app@/shop?socket=${server.socket}`)).toBe("plain");
    expect(await logOn(`mysql://app@/shop?socket=${server.socket}&sslMode=REQUIRED`)).toBe("TLS");
    vi.stubEnv("MYSQL_UNIX_PORT", server.socket);
    expect(await logOn("mysql://app@localhost/shop")).toBe("plain");
  });

  test("a session names itself, and has keep-alive", () =>
    inSession(urlOf(""), async (run) => {
      await run("FROM $.items");
      const [names] = await admin.query(
        "SELECT attr_value AS name FROM performance_schema.session_connect_attrs WHERE attr_name = 'program_name'",
      );
      expect(names).toContainEqual({ name: "braid" });
      // Linux lists each socket's far end, and its running timer, of which keep-alive's is 02.
      const port = Number(new URL(server.url).port).toString(16).toUpperCase().padStart(4, "0");
      await until(() => readFileSync("/proc/net/tcp", "utf8").match(`:${port} 01 \\S+ 02:`), "keep-alive is on");
    }));

  const JOIN = "SELECT w.id FROM $.words w JOIN UDC.MySQL.twin.shop.items i USING (name) ORDER BY 1";
  const KEYS_IN_A_TABLE = {
    "keyFilter.minRows": 0,
    "keyFilter.maxListSize": 1,
    numPartitions: 2,
    partitionColumn: "id",
  };
  const MANAGED = {
    require_secure_transport: "ON",
    sql_require_primary_key: "ON",
    sql_mode: "'ANSI,TRADITIONAL,PAD_CHAR_TO_FULL_LENGTH'",
    sql_safe_updates: "ON",
    sql_select_limit: 2,
    autocommit: "OFF",
    transaction_isolation: "'READ-COMMITTED'",
    time_zone: "'+05:30'",
  };

  test("reads and writes work under the settings of a managed service", () =>
    withGlobals(MANAGED, async () => {
      await expect(logOn(urlOf("ssl=0&allowPublicKeyRetrieval=true"))).rejects.toThrow("insecure transport");
      await inSession(urlOf(""), async (run, braid) => {
        const joined = await run(JOIN, KEYS_IN_A_TABLE);
        expect((await rowsOf(joined)).flat()).toEqual(["1", "2", "3", "4", "5"]);
        expect(joined.stats.fragments.map(({ sql }) => sql).join()).toContain("braid_keys_");
        await run(`CREATE TABLE $.copied (id INTEGER PRIMARY KEY, name VARCHAR(9)); INSERT INTO $.copied VALUES (9, 'z');
          INSERT OVERWRITE $.copied SELECT id, name || 'ü' FROM $.items WHERE id > 3`);
        await run("INSERT INTO $.copied VALUES (5, 'five'), (6, 'six')", { "gimel.jdbc.insertStrategy": "upsert" });
        await run("INSERT INTO $.items SELECT id + 10, name FROM $.copied WHERE id = 4");
        expect(await rowsOf(await run("FROM $.copied UNION ALL FROM $.items WHERE id > 10 ORDER BY 1"))).toEqual([
          ["4", "éü"],
          ["5", "five"],
          ["6", "six"],
          ["14", "éü"],
        ]);
        await braid.execute("MySQL.m", "DELETE FROM items WHERE id = 14");
        expect(await rowsOf(await run("SELECT count(*) FROM $.items"))).toEqual([["5"]]);
      });
    }));

  test.each([{ super_read_only: "ON", read_only: "ON" }, { transaction_read_only: "ON" }])(
    "a replica with %j is read, and a write says why it fails",
    (settings) =>
      withGlobals(settings, () =>
        inSession(urlOf(""), async (run) => {
          const joined = await run(JOIN, KEYS_IN_A_TABLE);
          expect([(await rowsOf(joined)).flat(), joined.notices]).toEqual([["1", "2", "3", "4", "5"], []]);
          await expect(run("INSERT INTO $.items VALUES (9, 'z')")).rejects.toThrow(/read.only/i);
        }),
      ),
  );

  test("a value that is longer than one packet of the protocol is read whole", async () => {
    await admin.query("CREATE TABLE blobs (big longblob); INSERT INTO blobs VALUES (repeat('z', 17000000))");
    const [{ big }] = await inSession(urlOf(""), async (run) => (await run("FROM $.blobs")).rows());
    expect(Buffer.from(big).equals(Buffer.alloc(17_000_000, "z"))).toBe(true);
  });
});
