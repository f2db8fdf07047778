import { readFile, stat } from "node:fs/promises";
import { resolve } from "node:path";
import { BraidError, decodeText, messageOf, sameName } from "@braid/parser";
import { httpGet } from "./http.js";
import type { Notify, Options } from "./options.js";

const WEBHDFS_PORT = 9870;
const WEBHDFS_SECONDS = 30;
const READABLE_BY_OTHERS = 0o044;
/** `host/user,password`. The host may be a whole JDBC URL, with a database or `K=V,…`, and the password may hold anything. */
const LINE = /^\s*(?:jdbc:)?(?:\w+:\/\/)?([^/,]+)(?:\/(?:[^,/=]+=[^,/]*,?)+|\/[^,/]*(?=\/))?\/([^,/]+?)\s*,(.*)$/is;

export interface Wanted {
  readonly host: string;
  readonly port: string | undefined;
  readonly user: string;
}

interface Contents {
  readonly bytes: Uint8Array;
  readonly mode: number;
}

function failed(message: string): BraidError {
  return new BraidError("CREDENTIALS_FAILED", message);
}

async function readLocal(path: string): Promise<Contents> {
  try {
    return { bytes: await readFile(path), mode: process.platform === "win32" ? 0 : (await stat(path)).mode };
  } catch (error) {
    throw failed(`Cannot read the password file: ${messageOf(error)}`);
  }
}

async function readHdfs(file: string, user: string, options: Options, signal: AbortSignal): Promise<Contents> {
  const [, scheme, authority, path = ""] = /^(?:(\w+):\/\/([^/]*))?(.*)$/s.exec(file) ?? [];
  // An hdfs:// address names the RPC port, which WebHDFS does not listen on.
  const own =
    scheme === "hdfs"
      ? authority && `http://${authority.replace(/:\d+$/, "")}:${WEBHDFS_PORT}`
      : authority && `${scheme === "swebhdfs" ? "https" : "http"}://${authority}`;
  const base = scheme?.endsWith("webhdfs") ? own : (options.get("webhdfs.url") ?? own);
  if (!base)
    throw failed(
      `The password file ${file} is in HDFS. Set webhdfs.url to the NameNode's HTTP address, or gimel.jdbc.p.file.source=local.`,
    );
  const get = async (operation: string): Promise<Uint8Array> => {
    const url = new URL(
      `${base.replace(/\/$/, "")}/webhdfs/v1/${path.split("/").filter(Boolean).map(encodeURIComponent).join("/")}`,
    );
    url.search = new URLSearchParams({ op: operation, "user.name": user }).toString();
    const body = await httpGet({
      url,
      signal,
      seconds: WEBHDFS_SECONDS,
      code: "CREDENTIALS_FAILED",
      service: "WebHDFS",
    });
    if (!body) throw failed(`There is no password file ${file} in HDFS.`);
    return body;
  };
  const permission = /"permission"\s*:\s*"(\d+)"/.exec(Buffer.from(await get("GETFILESTATUS")).toString())?.[1];
  return { bytes: await get("OPEN"), mode: Number.parseInt(permission ?? "0", 8) };
}

export interface FileContext {
  readonly options: Options;
  readonly systemUser: string;
  readonly baseDirectory: string;
  readonly notify: Notify;
  readonly signal: AbortSignal;
}

/** As in Gimel, the first matching line wins in HDFS and the last in a local file. Unlike there, hosts must match exactly. */
export async function passwordFromFile(
  { host, port, user }: Wanted,
  { options, systemUser, baseDirectory, notify, signal }: FileContext,
): Promise<string> {
  const file = options.get("gimel.jdbc.p.file").replaceAll("$USER", systemUser);
  const impliesHdfs = /^(hdfs|s?webhdfs):\/\//.test(file) || options.isSet("webhdfs.url");
  const inHdfs = (options.get("gimel.jdbc.p.file.source") ?? (impliesHdfs ? "hdfs" : "local")) === "hdfs";
  const { bytes, mode } = inHdfs
    ? await readHdfs(file, systemUser, options, signal)
    : await readLocal(resolve(baseDirectory, file.replace(/^file:(\/\/)?/, "")));
  if (mode & READABLE_BY_OTHERS)
    notify(`Other users can read the password file ${file}. Restrict it, as with chmod 600.`);
  const passwords = decodeText(bytes)
    .split("\n")
    .flatMap((line) => {
      const [, place = "", name = "", password] = LINE.exec(line) ?? [];
      return password !== undefined &&
        sameName(name, user) &&
        (sameName(place, host) || sameName(place, `${host}:${port}`))
        ? [password]
        : [];
    });
  const password = passwords.at(inHdfs ? 0 : -1);
  if (password === undefined)
    throw failed(`The password file ${file} has no line that starts with "${host}/${user},".`);
  return password;
}
