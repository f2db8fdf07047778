import { createPrivateKey } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isIP, type Socket } from "node:net";
import { join } from "node:path";
import { type ConnectionOptions, checkServerIdentity, connect, type PeerCertificate, type TLSSocket } from "node:tls";
import { messageOf } from "@braid/parser";
import type { Destination, Host } from "./destination.js";
import { userFile } from "./user-files.js";

const DEFAULT_FILES = {
  sslrootcert: "root.crt",
  sslcrl: "root.crl",
  sslcert: "postgresql.crt",
  sslkey: "postgresql.key",
};

function pathOf({ keywords }: Destination, name: keyof typeof DEFAULT_FILES): string {
  return keywords[name] ?? userFile(join(".postgresql", DEFAULT_FILES[name]), DEFAULT_FILES[name]);
}

/** A file that is not there is done without, as in libpq. */
function read(destination: Destination, name: keyof typeof DEFAULT_FILES): Buffer | undefined {
  const path = pathOf(destination, name);
  if (existsSync(path)) return readFileSync(path);
  if (destination.keywords[name]) destination.notify(`The ${name} of ${destination.system}, ${path}, does not exist.`);
  return undefined;
}

function revocations(destination: Destination): string[] {
  const { sslcrldir } = destination.keywords;
  const hashed = sslcrldir ? readdirSync(sslcrldir).filter((name) => /\.r\d+$/.test(name)) : [];
  const files = [read(destination, "sslcrl") ?? "", ...hashed.map((name) => readFileSync(join(sslcrldir ?? "", name)))];
  // Node reads only the first list in a text.
  return files.join("\n").match(/-----BEGIN X509 CRL-----[^-]*-----END X509 CRL-----/g) ?? [];
}

function identity(destination: Destination): ConnectionOptions {
  const { choices, keywords } = destination;
  const cert = choices.sslcertmode === "disable" ? undefined : read(destination, "sslcert");
  if (!cert) return {};
  const path = pathOf(destination, "sslkey");
  try {
    const key = readFileSync(path);
    // The JDBC driver's keys are DER.
    const format = key.includes("-----BEGIN") ? "pem" : "der";
    const opened = createPrivateKey({ key, format, type: "pkcs8", passphrase: keywords.sslpassword ?? "" });
    return { cert, key: opened.export({ format: "pem", type: "pkcs8" }) };
  } catch (error) {
    throw new Error(`the client's key ${path} cannot be read, or needs another sslpassword (${messageOf(error)})`);
  }
}

/** The authorities to trust. Undefined leaves those that Node knows. */
function authorities(destination: Destination): Buffer | undefined {
  const { keywords, choices } = destination;
  const { SSL_CERT_FILE } = process.env;
  if (keywords.sslrootcert === "system") return SSL_CERT_FILE ? readFileSync(SSL_CERT_FILE) : undefined;
  if (choices.sslmode === "no-verify") return undefined;
  if (keywords.sslrootcert && choices.sslmode.startsWith("verify") && !existsSync(keywords.sslrootcert))
    throw new Error(`its sslrootcert, ${keywords.sslrootcert}, does not exist`);
  return read(destination, "sslrootcert");
}

/** Unlike Node, libpq also finds an address among a certificate's names. */
function nameProblem(name: string, certificate: PeerCertificate): string | undefined {
  const alternatives = certificate.subjectaltname?.split(", ") ?? [];
  const isNamed =
    alternatives.includes(`DNS:${name}`) ||
    (certificate.subject?.CN === name && !alternatives.some((each) => each.startsWith("IP Address:")));
  return (isIP(name) && isNamed) || !checkServerIdentity(name, certificate) ? undefined : `it is not for ${name}`;
}

/** Starts TLS on a socket, and checks the server as far as `sslmode` says. */
export async function secure(socket: Socket, { name }: Host, destination: Destination): Promise<TLSSocket> {
  const { choices, system } = destination;
  const { sslmode } = choices;
  const ca = authorities(destination);
  const secured = connect({
    socket,
    ...(ca && { ca, crl: revocations(destination) }),
    ...identity(destination),
    ...(choices.sslsni === "1" && !isIP(name) && { servername: name }),
    ...(choices.sslnegotiation === "direct" && { ALPNProtocols: ["postgresql"] }),
    minVersion: choices.ssl_min_protocol_version,
    maxVersion: choices.ssl_max_protocol_version,
    // The chain and the name are judged apart, below, before anything is sent.
    rejectUnauthorized: false,
    checkServerIdentity: () => undefined,
  });
  await once(
    secured.on("error", () => undefined),
    "secureConnect",
  );
  const untrusted = secured.authorized
    ? undefined
    : String(secured.authorizationError).toLowerCase().replaceAll("_", " ");
  const problem = untrusted ?? nameProblem(name, secured.getPeerCertificate());
  // Anyone can get a certificate from a public authority, so with those the name is checked under verify-ca too.
  const checksAll = sslmode === "verify-full" || (sslmode === "verify-ca" && !ca);
  if (checksAll ? problem : ca && untrusted) {
    const advice = ca || !untrusted ? "" : ". Name its authority's certificate in sslrootcert";
    throw new Error(`the server's certificate does not verify: ${problem}${advice}`);
  }
  if (problem && sslmode === "require")
    destination.notify(
      `sslmode=require accepted a certificate from ${system} that does not verify (${problem}), so the link is encrypted but the server is not proved. Use sslmode=verify-full, with sslrootcert for a private authority.`,
    );
  return secured;
}

/** The JDBC driver's properties for a link that is at least as well protected as Braid's own. */
export function jdbcTls(destination: Destination, isEncrypted: boolean): Record<string, string | undefined> {
  const { keywords, choices } = destination;
  const { sslmode, channel_binding } = choices;
  if (!isEncrypted && ["disable", "allow", "prefer"].includes(sslmode)) return { sslmode };
  const file = (name: keyof typeof DEFAULT_FILES): string | undefined => [pathOf(destination, name)].find(existsSync);
  const sslrootcert = sslmode === "no-verify" || keywords.sslrootcert === "system" ? undefined : file("sslrootcert");
  const trustsPublic = sslmode.startsWith("verify") && !sslrootcert;
  const sslcert = choices.sslcertmode === "disable" ? undefined : file("sslcert");
  return {
    sslmode: trustsPublic || sslmode === "verify-full" ? "verify-full" : sslrootcert ? "verify-ca" : "require",
    sslfactory: trustsPublic ? "org.postgresql.ssl.DefaultJavaSSLFactory" : undefined,
    sslrootcert,
    ...(sslcert && { sslcert, sslkey: file("sslkey"), sslpassword: keywords.sslpassword }),
    channelBinding: channel_binding === "require" ? channel_binding : undefined,
  };
}
