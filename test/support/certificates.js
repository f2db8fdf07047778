// Certificates for the tests' own servers, made with OpenSSL.
import { chmodSync, chownSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runOrThrow } from "./servers.js";

/** Makes `<name>.crt` and `<name>.key` in a workspace. With no `issuer` it is an authority. */
export function makeCertificate({ folder }, name, { issuer, subject = name, alternatives } = {}) {
  const [cert, key] = ["crt", "key"].map((extension) => join(folder, `${name}.${extension}`));
  const signing = issuer ? ["-CA", issuer.cert, "-CAkey", issuer.key, "-addext", "basicConstraints=CA:FALSE"] : [];
  runOrThrow("openssl", [
    ...["req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-days", "2"],
    ...["-subj", `/CN=${subject}`, "-out", cert, "-keyout", key, ...signing],
    ...(alternatives ? ["-addext", `subjectAltName=${alternatives}`] : []),
  ]);
  chmodSync(key, 0o600);
  return { cert, key };
}

/** A copy of a key that a server will accept as its own. */
export function serverKey({ folder, spawnOptions }, { key }) {
  const path = join(folder, "own.key");
  writeFileSync(path, readFileSync(key), { mode: 0o600 });
  if (spawnOptions.uid) chownSync(path, spawnOptions.uid, spawnOptions.gid);
  return path;
}

/** The path of a list in which `issuer` revokes a certificate. */
export function revoke({ folder }, issuer, { cert }) {
  const [config, index, list] = ["ca.conf", "index.txt", "revoked.crl"].map((name) => join(folder, name));
  writeFileSync(index, "");
  writeFileSync(config, `[ca]\ndefault_ca=own\n[own]\ndatabase=${index}\ndefault_md=sha256\ndefault_crl_days=2\n`);
  const authority = ["ca", "-config", config, "-cert", issuer.cert, "-keyfile", issuer.key];
  runOrThrow("openssl", [...authority, "-revoke", cert]);
  runOrThrow("openssl", [...authority, "-gencrl", "-out", list]);
  return list;
}
