import type { SystemSettings } from "../common/connector.js";
import { parseServerUrl } from "../common/urls.js";
import { Parameters } from "./parameters.js";
import { type Tls, tlsOf } from "./tls.js";

const USUAL_PORT = 3306;
const CONNECT_TIMEOUT_MS = 30_000;

/** All that a URL, and the variables that MySQL's client reads, say about reaching a server. */
export interface Address {
  readonly url: URL;
  readonly host: string;
  readonly port: number;
  readonly socketPath: string | undefined;
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly database: string | undefined;
  readonly tls: Tls;
  /** Without TLS, MySQL 8's logon encrypts the password with the server's public key, which is given or asked for. */
  readonly publicKey: string | undefined;
  readonly asksForPublicKey: boolean;
  readonly sendsCleartext: boolean;
  /** Zero for no limit. */
  readonly connectTimeoutMs: number;
}

export function addressOf(settings: SystemSettings): Address {
  const { env } = process;
  const {
    url,
    host = env.MYSQL_HOST || undefined,
    user,
    password = env.MYSQL_PWD,
    database,
  } = parseServerUrl(settings);
  const parameters = new Parameters(url, settings);
  const tls = tlsOf(parameters);
  parameters.reportUnknown(tls.mode !== "DISABLED" && tls.mode !== "PREFERRED");
  const isLocal = (host ?? "localhost") === "localhost" && !url.port;
  return {
    url,
    host: host ?? "localhost",
    port: Number(url.port || env.MYSQL_TCP_PORT) || USUAL_PORT,
    socketPath: parameters.text("socket") || (isLocal && env.MYSQL_UNIX_PORT) || undefined,
    user,
    password,
    database,
    tls,
    publicKey: parameters.file("serverRSAPublicKeyFile"),
    asksForPublicKey: parameters.flag("allowPublicKeyRetrieval") ?? false,
    sendsCleartext:
      parameters.flag("enableCleartextPlugin") ?? /^[1Yy]/.test(env.LIBMYSQL_ENABLE_CLEARTEXT_PLUGIN ?? ""),
    connectTimeoutMs: parameters.connectTimeoutMs ?? CONNECT_TIMEOUT_MS,
  };
}
