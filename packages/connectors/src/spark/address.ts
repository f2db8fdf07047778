import type { BraidError } from "@braid/parser";
import { invalidUrl } from "../common/urls.js";

const DEFAULT_PORT = "15002";
/** As long as pyspark keeps trying. */
const DEFAULT_RECONNECT_SECONDS = "600";
const OWN_PARAMETERS = [
  "token",
  "use_ssl",
  "user_id",
  "user_agent",
  "session_id",
  "grpc_max_message_size",
  "reconnect_seconds",
];
/** Any other parameter is sent as a header, so one that seems to ask for TLS would give plain text. */
const LIKE_TLS = /^(use|enable|require)?[_.-]?(ssl|tls)[_.-]?(mode|enabled)?$/;

export interface SparkAddress {
  /** `host:port`, which holds no secret. */
  readonly target: string;
  readonly isLoopback: boolean;
  readonly usesTls: boolean;
  readonly userId: string | undefined;
  /** How long a running job is tried for after its link is lost. */
  readonly reconnectMs: number;
  readonly userAgent: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly secrets: readonly string[];
}

/** Reads Spark Connect's `sc://host:port/;key=value;…`. */
export function parseSparkUrl(url: string, system: string): SparkAddress {
  const invalid = (rule: string): BraidError => invalidUrl({ system }, `${rule}.`);
  const form = "must be like sc://host:15002/;use_ssl=true;token=…, with its values percent-encoded";
  const [, host, port = DEFAULT_PORT, listed = ""] =
    /^sc:\/\/([\w.-]+|\[[\da-f:]+\])(?::(\d+))?\/?(;.*)?$/is.exec(url) ?? [];
  if (!host) throw invalid(form);
  const parameters = new Map(
    listed
      .split(";")
      .filter(Boolean)
      .map((pair) => {
        const [, key, value = ""] = /^([\w.-]+)=((?:[!-$&-~]|%[2-7][\da-f])*)$/i.exec(pair) ?? [];
        if (!key) throw invalid(form);
        return [key.toLowerCase(), decodeURIComponent(value)] as const;
      }),
  );
  if (parameters.has("session_id"))
    throw invalid("cannot name a session_id, since Braid changes the settings of its sessions");
  const token = parameters.get("token");
  const isLoopback = /^(localhost|127\.[\d.]+|\[::1\])$/i.test(host);
  const others = [...parameters].filter(([key]) => !OWN_PARAMETERS.includes(key));
  const misspelt = others.find(([key]) => LIKE_TLS.test(key));
  if (misspelt) throw invalid(`has ${misspelt[0]}, but Spark Connect asks for TLS with use_ssl=true`);
  const useSsl = parameters.get("use_ssl")?.toLowerCase() ?? "false";
  if (useSsl !== "true" && useSsl !== "false") throw invalid("must have use_ssl=true or use_ssl=false");
  const reconnectSeconds = parameters.get("reconnect_seconds") ?? DEFAULT_RECONNECT_SECONDS;
  if (!/^\d{1,6}$/.test(reconnectSeconds)) throw invalid("must give reconnect_seconds as a whole number");
  return {
    target: `${host.toLowerCase()}:${port}`,
    isLoopback,
    // A token never crosses a network in the clear.
    usesTls: useSsl === "true" || (token !== undefined && !isLoopback),
    userId: parameters.get("user_id"),
    reconnectMs: Number(reconnectSeconds) * 1000,
    userAgent: parameters.get("user_agent") ?? "braid",
    headers: { ...Object.fromEntries(others), ...(token && { authorization: `Bearer ${token}` }) },
    secrets: [token ?? "", ...others.map(([, value]) => value).filter((value) => value.length >= 8)],
  };
}
