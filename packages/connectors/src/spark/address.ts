import { BraidError } from "@braid/parser";

const DEFAULT_PORT = "15002";
const OWN_PARAMETERS = ["token", "use_ssl", "user_id", "user_agent", "session_id", "grpc_max_message_size"];

export interface SparkAddress {
  /** `host:port`, which holds no secret. */
  readonly target: string;
  readonly isLoopback: boolean;
  readonly usesTls: boolean;
  readonly userId: string | undefined;
  readonly headers: Readonly<Record<string, string>>;
  readonly secrets: readonly string[];
}

/** Reads Spark Connect's `sc://host:port/;key=value;…`. */
export function parseSparkUrl(url: string, system: string): SparkAddress {
  const invalid = (rule: string): BraidError =>
    new BraidError("INVALID_CONFIG", `The URL of ${system} ${rule}.`, { system });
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
  return {
    target: `${host.toLowerCase()}:${port}`,
    isLoopback,
    // A token never crosses a network in the clear.
    usesTls: parameters.get("use_ssl")?.toLowerCase() === "true" || (token !== undefined && !isLoopback),
    userId: parameters.get("user_id"),
    headers: { ...Object.fromEntries(others), ...(token && { authorization: `Bearer ${token}` }) },
    secrets: [token ?? "", ...others.map(([, value]) => value).filter((value) => value.length >= 8)],
  };
}
