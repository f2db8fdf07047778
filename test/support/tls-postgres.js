// A real Postgres with a certificate from a private authority.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { makeCertificate, serverKey } from "./certificates.js";
import { until } from "./cli.js";
import { startPostgres, workspace } from "./servers.js";

/**
 * Its certificate is for 127.0.0.1, and its Unix socket is in `space.folder`. `setup` runs as the superuser,
 * and then `rules` become its pg_hba.conf.
 */
export async function startTlsPostgres(rules, setup = "") {
  const space = workspace("tls");
  const authority = makeCertificate(space, "authority");
  const certificate = makeCertificate(space, "server", { issuer: authority, alternatives: "IP:127.0.0.1" });
  const rulesFile = join(space.folder, "pg_hba.conf");
  writeFileSync(rulesFile, "host all all 127.0.0.1/32 trust\n");
  const server = await startPostgres({
    fsync: "off",
    ssl: "on",
    ssl_cert_file: certificate.cert,
    ssl_key_file: serverKey(space, certificate),
    ssl_ca_file: authority.cert,
    hba_file: rulesFile,
    unix_socket_directories: space.folder,
  });
  const admin = new pg.Client(server.url);
  await admin.connect();
  await admin.query(setup);
  const loadedAt = async () => (await admin.query("SELECT pg_conf_load_time()::text AS at")).rows[0].at;
  const before = await loadedAt();
  writeFileSync(rulesFile, `${rules.join("\n")}\n`);
  await admin.query("SELECT pg_reload_conf()");
  await until(async () => (await loadedAt()) !== before, "the rules are loaded");
  await admin.end();
  const stop = async () => {
    await server.stop();
    rmSync(space.folder, { recursive: true, force: true });
  };
  const url = `${server.url}?sslmode=verify-full&sslrootcert=${authority.cert}`;
  return { url, port: new URL(url).port, space, authority, certificate, stop };
}
