// Teradata's own driver, as far as it goes without a server. Every address here is a loopback port of this test's.
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { driverParameters } from "../../../packages/connectors/src/teradata/parameters.ts";
import { startCli, until } from "../../support/cli.js";
import { freePort } from "../../support/servers.js";

const modules = resolve(process.env.BRAID_TEST_TERADATA_DRIVER ?? ".", "node_modules");
const installed = join(modules, "teradatasql");
const PASSWORD = "hunter2-of-the-test";

describe.runIf(existsSync(installed))("teradatasql", () => {
  const sockets = new Set();
  const silent = createServer((socket) => {
    sockets.add(socket.resume());
    socket.on("error", () => undefined).on("close", () => sockets.delete(socket));
  });
  const driver = () => createRequire(import.meta.url)(installed);
  let folder;
  let ports;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "test-teradata-"));
    await once(silent.listen(0, "127.0.0.1"), "listening");
    ports = { silent: silent.address().port, closed: await freePort(), https: await freePort() };
  });
  afterAll(() => {
    silent.close();
    rmSync(folder, { recursive: true });
  });

  function query(port, parameters = "") {
    const url = `jdbc:teradata://127.0.0.1/DBS_PORT=${port},HTTPS_PORT=${ports.https},COP=OFF,USER=u,PASSWORD=${PASSWORD}${parameters}`;
    const config = join(folder, "braid.yaml");
    writeFileSync(config, JSON.stringify({ systems: { "Teradata.x": { url } } }));
    const env = { ...process.env, NODE_PATH: modules };
    return startCli(["--config", config, "-c", "FROM UDC.Teradata.x.db.t"], { env });
  }

  test("has every member that Braid uses", () => {
    const { connectAsync, TeradataConnection } = driver();
    const session = new TeradataConnection();
    const cursor = session.cursor();
    const has = (object, names) => names.split(" ").filter((name) => !(name in object));
    expect(connectAsync).toBeTypeOf("function");
    expect(has(session, "autocommit nativeSQL commit rollback cancel close")).toEqual([]);
    expect(has(cursor, "description columntypename rowcount execute executeAsync fetchmany close")).toEqual([]);
    expect([cursor.fetchmany(1), typeof cursor.rowcount]).toEqual([[], "bigint"]);
  });

  test("documents every escape function that Braid uses", () => {
    const readme = readFileSync(join(installed, "README.md"), "utf8");
    const used = `try_fastload try_fastexport sessions parameter get_errors get_warnings logon_sequence_number nativesql
      database_version driver_version provide(transaction_mode)`.split(/\s+/);
    expect(used.filter((name) => !readme.includes(`{fn teradata_${name}`))).toEqual([]);
  });

  test("takes every parameter that it documents, as Braid spells it", async () => {
    const table = /^`(\w+)` +\| (?:`"(.*?)"`)? *\| (?:string|quoted (integer|boolean))/gm;
    const documented = [...readFileSync(join(installed, "README.md"), "utf8").matchAll(table)];
    const own = { host: "127.0.0.1", dbs_port: String(ports.closed), https_port: String(ports.https), cop: "false" };
    const given = documented
      .filter(([, key]) => key !== "host")
      .map(([, key, usual, kind]) => [
        key,
        kind === "boolean" ? { true: "ON", false: "off" }[usual] : (usual?.replace('\\"', '"') ?? (kind ? "1" : "")),
      ]);
    const notices = [];
    const parameters = driverParameters(given, { system: "x", notify: (notice) => notices.push(notice) });
    expect([documented.length > 70, notices.length]).toEqual([true, 3]);
    await expect(driver().connectAsync({ ...parameters, ...own })).rejects.toThrow(/Failed to connect to 127/);
  });

  test("takes JDBC's spellings, names both ports that refused, and shows no password", async () => {
    const spellings = ",REDRIVE=ON,SSLCRL=ON,SSLOCSP=OFF,tmode=ansi,ERROR_TABLE_1_SUFFIX=_E1,LOG=1";
    const { code, stdout, stderr } = await query(ports.closed, spellings).done;
    expect([code, stdout]).toEqual([1, ""]);
    expect(stderr).toContain(
      `(database port ${ports.closed}: connection refused; HTTPS port ${ports.https}: connection refused)`,
    );
    expect(stderr).not.toMatch(new RegExp(`${PASSWORD}|gosqldriver`));
  });

  test("says that a silent database port gave no answer", async () => {
    const { stderr } = await query(ports.silent, ",LOGON_TIMEOUT=1").done;
    expect(stderr).toContain(`database port ${ports.silent}: no answer in time`);
  });

  test.each(["SIGTERM", "SIGKILL"])("lets go of a silent port on %s", async (signal) => {
    await until(() => sockets.size === 0, "earlier sockets have closed");
    const { child, done } = query(ports.silent, ",LOGON_TIMEOUT=600");
    await until(() => sockets.size > 0, "it is logging on");
    child.kill(signal);
    expect((await done).code).toBe(signal === "SIGTERM" ? 130 : null);
    await until(() => sockets.size === 0, "its socket has closed");
  });
});
