import { existsSync, readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { didYouMean } from "@braid/parser";
import type { SystemSettings } from "../../common/connector.js";
import { invalidConfig } from "../../common/urls.js";
import { isKeyword, KEYWORDS, type Keywords, UNUSED_KEYWORDS } from "./keywords.js";

const isWindows = process.platform === "win32";
const GROUP_AND_OTHERS = 0o077;

/** Where libpq looks for one of the user's files. */
export function userFile(onUnix: string, onWindows: string): string {
  return isWindows ? join(process.env.APPDATA ?? homedir(), "postgresql", onWindows) : join(homedir(), onUnix);
}

function linesOf(path: string): string[] {
  return readFileSync(path, "utf8").split(/\r?\n/);
}

/** The keywords of a service, from the first file that defines it. */
export function readService(service: string, { system, notify }: SystemSettings): Keywords {
  const { PGSERVICEFILE, PGSYSCONFDIR = "/etc/postgresql-common" } = process.env;
  const paths = [
    PGSERVICEFILE || userFile(".pg_service.conf", ".pg_service.conf"),
    join(PGSYSCONFDIR, "pg_service.conf"),
  ];
  for (const path of paths.filter(existsSync)) {
    const lines = linesOf(path).map((line) => line.trim());
    const start = lines.findIndex((line) => line.startsWith(`[${service}]`));
    if (start < 0) continue;
    const found: Keywords = {};
    for (const [index, line] of lines.entries()) {
      if (index <= start || line === "" || line.startsWith("#")) continue;
      if (line.startsWith("[")) break;
      const [, name = "", value = ""] = /^(\w+)=(.*)$/.exec(line) ?? [];
      if (isKeyword(name) && name !== "service") found[name] ??= value;
      else if (UNUSED_KEYWORDS.includes(name)) notify(`Braid does not use ${name}, in ${path}.`);
      else {
        const advice = name && didYouMean(name, Object.keys(KEYWORDS));
        throw invalidConfig({ system }, `Line ${index + 1} of ${path} is not keyword=value.${advice}`);
      }
    }
    return found;
  }
  throw invalidConfig({ system }, `The service ${service} of ${system} is not in ${paths.join(" or ")}.`);
}

function unescaped(field: string): string {
  return field.replace(/\\(.)/g, "$1");
}

/** The first password in a .pgpass file whose line matches. */
export function passwordInFile(
  path: string,
  wanted: readonly [host: string, port: string, database: string, user: string],
  notify: (notice: string) => void,
): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile()) return undefined;
  if (!isWindows && stats.mode & GROUP_AND_OTHERS) {
    notify(`${path} is ignored, since others can read it. Run chmod 600 on it.`);
    return undefined;
  }
  for (const line of linesOf(path).filter((each) => !each.startsWith("#"))) {
    const fields = Array.from(line.matchAll(/((?:\\.|[^:])*)(?::|$)/g), ([, field = ""]) => field);
    const [password] = fields.slice(wanted.length);
    const matches = wanted.every((part, index) => fields[index] === "*" || unescaped(fields[index] ?? "") === part);
    if (matches && password !== undefined) return unescaped(password) || undefined;
  }
  return undefined;
}
