import type { SslOptions } from "mysql2";
import { choiceOf, invalidUrl } from "../common/urls.js";
import type { Parameters } from "./parameters.js";

/** From the weakest to the strictest. */
const MODES = ["DISABLED", "PREFERRED", "REQUIRED", "VERIFY_CA", "VERIFY_IDENTITY"] as const;
type Mode = (typeof MODES)[number];

/** As MariaDB's JDBC driver and libpq spell them. */
const OTHER_SPELLINGS = new Map<string, Mode>([
  ["disable", "DISABLED"],
  ["prefer", "PREFERRED"],
  ["require", "REQUIRED"],
  ["trust", "REQUIRED"],
  ["verify_full", "VERIFY_IDENTITY"],
]);
const VERSIONS = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"] as const;

export interface Tls {
  readonly mode: Mode;
  readonly options: SslOptions & { readonly ca?: string; readonly crl?: string };
}

function namedMode(parameters: Parameters): Mode | undefined {
  const text = parameters.text("sslMode")?.toLowerCase().replace("-", "_");
  if (text === undefined) return undefined;
  return OTHER_SPELLINGS.get(text) ?? choiceOf("sslMode", text, MODES, parameters.settings);
}

/** Where parameters disagree the strictest wins, so that none that asks for TLS is overruled. */
function modeOf(parameters: Parameters): Mode {
  const named = namedMode(parameters);
  const useSsl = parameters.flag("useSSL");
  const asked: (Mode | false | undefined)[] = [
    named,
    useSsl === undefined ? undefined : useSsl ? "REQUIRED" : "DISABLED",
    parameters.flag("requireSSL") && "REQUIRED",
    parameters.flag("sslVerifyServerCert") && "VERIFY_IDENTITY",
  ];
  // These only say how to check, so they neither switch TLS back on nor change a mode that is named.
  if (!named && useSsl !== false) {
    const verifies = parameters.flag("verifyServerCertificate") ?? parameters.text("sslCa") !== undefined;
    asked.push(verifies && "VERIFY_CA", parameters.text("sslCa") || parameters.text("sslCert") ? "REQUIRED" : false);
  }
  return MODES.findLast((mode) => asked.includes(mode)) ?? "PREFERRED";
}

function versionsOf(parameters: Parameters): Pick<SslOptions, "minVersion" | "maxVersion"> {
  const names = parameters.text("tlsVersion")?.split(",") ?? [];
  const chosen = names.map((name) => choiceOf("tlsVersion", name.trim(), VERSIONS, parameters.settings)).sort();
  return chosen.length === 0 ? {} : { minVersion: String(chosen[0]), maxVersion: String(chosen.at(-1)) };
}

export function tlsOf(parameters: Parameters): Tls {
  const mode = modeOf(parameters);
  if (mode === "DISABLED") return { mode, options: {} };
  const [cert, key] = [parameters.file("sslCert"), parameters.file("sslKey")];
  if (key && !cert) throw invalidUrl(parameters.settings, "has sslKey without sslCert.");
  const given = {
    ca: parameters.file("sslCa"),
    crl: parameters.file("sslCrl"),
    ciphers: parameters.text("sslCipher"),
    cert,
    key: key ?? cert,
  };
  const options = {
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
    ...versionsOf(parameters),
    rejectUnauthorized: mode.startsWith("VERIFY"),
    verifyIdentity: mode === "VERIFY_IDENTITY",
  };
  return { mode, options };
}
