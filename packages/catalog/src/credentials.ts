import { userInfo } from "node:os";
import { pathToFileURL } from "node:url";
import { BraidError, didYouMean, sameName } from "@braid/parser";
import type { OptionName } from "./option-table.js";
import type { Notify, Options } from "./options.js";
import { passwordFromFile } from "./password-file.js";

const GIMEL_PROXY_USER = "gimelproxyuser";

export interface Logon {
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  /** The user that the session acts for, where the system can do that. */
  readonly proxyUser?: string | undefined;
}

export interface AuthRequest {
  readonly system: string;
  readonly host: string;
  /** The user that the script asked for, or else the one who is running it. */
  readonly user: string;
}

export type AuthProvider = (request: AuthRequest) => Promise<Logon> | Logon;

/** What a config says about where credentials come from. */
export interface CredentialSources {
  /** By name: a function, or the path of a module whose default export is one. */
  readonly authProviders: ReadonlyMap<string, AuthProvider | string>;
  /** Where relative paths start. */
  readonly baseDirectory: string;
}

/** What a connector's URL says about where it logs on. */
export interface Endpoint {
  readonly system: string;
  readonly host: string;
  readonly port: string | undefined;
  readonly user: string | undefined;
}

/** The options that decide who a connection is. Connections are shared only where they all agree. */
export const LOGON_OPTIONS: readonly OptionName[] = [
  "gimel.jdbc.username",
  "gimel.jdbc.password",
  "gimel.jdbc.p.strategy",
  "gimel.jdbc.p.file",
  "gimel.jdbc.p.file.source",
  "gimel.jdbc.auth.provider",
  "webhdfs.url",
];

function systemUser(): string {
  try {
    return userInfo().username;
  } catch {
    return process.env.USER ?? "";
  }
}

/** SQL can only pick among the providers that the program or the config has named. */
async function findProvider(name: string | undefined, { authProviders }: CredentialSources): Promise<AuthProvider> {
  const names = [...authProviders.keys()];
  const provider = authProviders.get(name ?? (names.length === 1 ? String(names[0]) : ""));
  if (typeof provider === "function") return provider;
  if (provider) return ((await import(pathToFileURL(provider).href)) as { default: AuthProvider }).default;
  const advice =
    didYouMean(name ?? "", names) ||
    " Give one to connect() as authProviders, or name its module under authProviders in the config.";
  throw new BraidError(
    "CREDENTIALS_FAILED",
    `${name ? `There is no auth provider ${name}` : "gimel.jdbc.auth.provider is not set"}.${advice}`,
  );
}

async function fromProvider({ system, host }: Endpoint, options: Options, config: CredentialSources): Promise<Logon> {
  const name = options.get("gimel.jdbc.auth.provider");
  const user = options.get("gimel.jdbc.username") ?? systemUser();
  let logon: Logon;
  try {
    logon = await (await findProvider(name, config))({ system, host, user });
  } catch (error) {
    // Its own message could hold the secret that it failed over.
    throw error instanceof BraidError
      ? error
      : new BraidError(
          "CREDENTIALS_FAILED",
          `The auth provider ${name ?? ""} failed with ${(error as Error)?.name ?? "an error"}.`,
          { system },
        );
  }
  if (logon.proxyUser === undefined && !sameName(user, systemUser())) {
    throw new BraidError(
      "CREDENTIALS_FAILED",
      `${systemUser()} may not act as ${user}. Only the auth provider can allow that, by returning proxyUser.`,
      { system },
    );
  }
  return { user: logon.user ?? GIMEL_PROXY_USER, password: logon.password, proxyUser: logon.proxyUser ?? user };
}

/** Whatever is left undefined comes from the URL or the driver's usual sources. */
export async function resolveLogon(
  endpoint: Endpoint,
  options: Options,
  config: CredentialSources,
  notify: Notify,
  signal: AbortSignal,
): Promise<Logon> {
  const implied = options.isSet("gimel.jdbc.password")
    ? "inline"
    : options.isSet("gimel.jdbc.auth.provider")
      ? "custom"
      : options.isSet("gimel.jdbc.p.file")
        ? "file"
        : undefined;
  const strategy = options.get("gimel.jdbc.p.strategy") ?? implied;
  if (strategy === "custom") return fromProvider(endpoint, options, config);
  if (!strategy) return { user: options.get("gimel.jdbc.username") };
  const user = options.get("gimel.jdbc.username") ?? endpoint.user ?? systemUser();
  if (strategy === "file") {
    return {
      user,
      password: await passwordFromFile(
        { ...endpoint, user },
        { options, notify, signal, systemUser: systemUser(), baseDirectory: config.baseDirectory },
      ),
    };
  }
  const password = options.get("gimel.jdbc.password");
  if (password === undefined)
    throw new BraidError("CREDENTIALS_FAILED", "gimel.jdbc.p.strategy=inline needs gimel.jdbc.password.", {
      system: endpoint.system,
    });
  return { user, password };
}
