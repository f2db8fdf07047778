import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { messageOf } from "@braid/parser";
import type { SystemSettings } from "../common/connector.js";
import { checkParameters, choiceOf, invalidUrl } from "../common/urls.js";

/** Each parameter's other names, in the `mysql` and `mariadb` clients and the JDBC drivers. */
const ALIASES = {
  sslMode: [],
  useSSL: ["ssl"],
  requireSSL: [],
  verifyServerCertificate: [],
  sslVerifyServerCert: [],
  sslCa: ["serverSslCert"],
  sslCert: [],
  sslKey: [],
  sslCrl: [],
  sslCipher: [],
  tlsVersion: ["tlsVersions", "enabledTLSProtocols", "enabledSslProtocolSuites"],
  allowPublicKeyRetrieval: ["getServerPublicKey"],
  serverRSAPublicKeyFile: ["serverPublicKeyPath"],
  enableCleartextPlugin: [],
  socket: ["socketPath", "localSocket", "unixSocket"],
  connectTimeout: [],
} as const satisfies Record<string, readonly string[]>;

type Name = keyof typeof ALIASES;

const TRUE = ["true", "1", "on", "yes"];
const FALSE = ["false", "0", "off", "no"];

const folded = (name: string): string => name.replace(/[-_]/g, "").toLowerCase();
const NAMES = new Map(
  Object.entries(ALIASES).flatMap(([name, others]) => [name, ...others].map((each) => [folded(each), name as Name])),
);

/** The query of a MySQL URL. Letter case, `-` and `_` do not matter in a name. */
export class Parameters {
  private readonly given: { readonly name: Name | undefined; readonly spelling: string; readonly value: string }[];

  constructor(
    url: URL,
    readonly settings: SystemSettings,
  ) {
    this.given = [...url.searchParams].map(([spelling, value]) => ({
      name: NAMES.get(folded(spelling)),
      spelling,
      value,
    }));
  }

  reportUnknown(requiresTls: boolean): void {
    const known = [...Object.keys(ALIASES), "user", "password"];
    const given = this.given.map(({ name, spelling, value }) => [name ?? spelling, value] as const);
    checkParameters(given, known, this.settings, requiresTls);
  }

  text(name: Name): string | undefined {
    return this.find(name)?.value;
  }

  /** A name with no value is true, as on the client's command line. */
  flag(name: Name): boolean | undefined {
    const found = this.find(name);
    return found && TRUE.includes(choiceOf(found.spelling, found.value || "true", [...TRUE, ...FALSE], this.settings));
  }

  /** The contents of the file that a parameter names. */
  file(name: Name): string | undefined {
    const found = this.find(name);
    try {
      return found && readFileSync(resolve(this.settings.baseDirectory, found.value), "utf8");
    } catch (error) {
      throw invalidUrl(this.settings, `names a file as ${found?.spelling} that cannot be read: ${messageOf(error)}`);
    }
  }

  /** JDBC's `connectTimeout` counts milliseconds, and the client's `connect-timeout` seconds. */
  get connectTimeoutMs(): number | undefined {
    const found = this.find("connectTimeout");
    if (found && !/^\d{1,7}$/.test(found.value))
      throw invalidUrl(this.settings, `must have a whole number as ${found.spelling}.`);
    return found && Math.min(Number(found.value) * (/[-_]/.test(found.spelling) ? 1000 : 1), 2 ** 31 - 1);
  }

  private find(name: Name): Parameters["given"][number] | undefined {
    const [first, ...others] = this.given.filter((each) => each.name === name);
    const differing = others.find(({ value }) => value.toLowerCase() !== first?.value.toLowerCase());
    if (differing) throw invalidUrl(this.settings, `has two values for ${name}.`);
    return first;
  }
}
