import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { BraidError, decodeText, didYouMean, messageOf } from "@braid/parser";
import type { AuthProvider, CredentialSources } from "./credentials.js";
import { entriesOf, findOption, type GivenOptions, type Layer, type Notify, parseSetting } from "./options.js";

export interface SystemDefinition {
  readonly url: string;
  readonly options?: GivenOptions;
}

/** `${VAR}` expands on use, so that one system's missing password does not get in the way of the others. */
export interface System {
  readonly name: string;
  url(): string;
  options(): Layer;
}

export interface Config extends CredentialSources {
  readonly systems: readonly System[];
  /** The file that it came from. */
  readonly source: string | undefined;
}

const DEFAULT_FILE = "braid.yaml";
const VARIABLE = /\$\{(\w+)\}/g;

function invalid(message: string, system?: string): BraidError {
  return new BraidError("INVALID_CONFIG", message, { system });
}

function expand(text: string, system: string): string {
  return text.replace(VARIABLE, (_, name: string, offset: number) => {
    const value = process.env[name];
    if (value === undefined)
      throw invalid(`${system} needs the environment variable ${name}, which is not set.`, system);
    const [before, after] = [text.slice(0, offset), text.slice(offset)];
    const isPassword = (/:\/\/[^/@]*:[^/@]*$/.test(before) && /^[^/]*@/.test(after)) || /[?&]password=$/.test(before);
    return isPassword ? encodeURIComponent(value) : value;
  });
}

function mapping(value: unknown, what: string, keys?: readonly string[]): Readonly<Record<string, unknown>> {
  if (value === null || value === undefined || value === "") return {};
  if (typeof value !== "object" || Array.isArray(value)) throw invalid(`${what} must be a mapping of names to values.`);
  const unknown = keys && Object.keys(value).find((key) => !keys.includes(key));
  // A stray key can be the rest of an unquoted URL, so only a plain word is repeated.
  if (unknown)
    throw invalid(
      `${what} has an unknown key${/^[a-z_]+$/i.test(unknown) ? ` ${unknown}` : ""}.${didYouMean(unknown, keys) || ` It takes ${keys.join(" and ")}.`}`,
    );
  return value as Record<string, unknown>;
}

function defineSystem(name: string, definition: unknown, expands: boolean, notify: Notify): System {
  if (!/^[^.]+\.[^.]+$/.test(name))
    throw invalid(`A system's name has two parts, as in Postgres.crm, but the config has "${name}".`);
  const { url, options } =
    typeof definition === "string"
      ? { url: definition, options: undefined }
      : mapping(definition, `System ${name}`, ["url", "options"]);
  if (typeof url !== "string") throw invalid(`System ${name} needs a url.`, name);
  const expanded = (text: string): string => (expands ? expand(text, name) : text);
  const given = entriesOf(mapping(options, `The options of ${name}`) as GivenOptions).flatMap(([key, text]) => {
    const option = findOption(key, notify);
    if (option && !text.includes("${")) parseSetting(option, text, "system");
    return option ? [[option, text] as const] : [];
  });
  return {
    name,
    url: () => expanded(url),
    options: () => new Map(given.map(([option, text]) => [option, parseSetting(option, expanded(text), "system")])),
  };
}

function defineSystems(definitions: unknown, expands: boolean, notify: Notify): System[] {
  return Object.entries(mapping(definitions, "systems")).map(([name, definition]) =>
    defineSystem(name, definition, expands, notify),
  );
}

async function readYaml(path: string): Promise<unknown> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw invalid(
      `Cannot read the config file ${path}: ${existsSync(path) ? messageOf(error) : "there is no such file"}.`,
    );
  });
  const { LineCounter, parseDocument } = await import("yaml");
  const lineCounter = new LineCounter();
  const document = parseDocument(decodeText(bytes), {
    lineCounter,
    prettyErrors: false,
    schema: "failsafe",
    merge: true,
  });
  const [problem] = document.errors;
  if (!problem) return document.toJS();
  // The library's own message can quote the line, and with it a password.
  const { line, col: column } = lineCounter.linePos(problem.pos[0]);
  const cause = problem.code.toLowerCase().replaceAll("_", " ");
  throw new BraidError("INVALID_CONFIG", `${path} is not valid YAML at line ${line}, column ${column} (${cause}).`, {
    line,
    column,
  });
}

export interface ConfigSource {
  readonly config?: string | undefined;
  readonly systems?: Readonly<Record<string, SystemDefinition>> | undefined;
  readonly authProviders?: Readonly<Record<string, AuthProvider>> | undefined;
}

/** Systems given in code are used alone, unless a file is named too; then they add to its systems. */
export async function loadConfig(
  { config, systems, authProviders = {} }: ConfigSource,
  notify: Notify,
): Promise<Config> {
  const implied = systems
    ? undefined
    : process.env.BRAID_CONFIG || (existsSync(DEFAULT_FILE) ? DEFAULT_FILE : undefined);
  const file = config ?? implied;
  const source = file === undefined ? undefined : resolve(file);
  const baseDirectory = source ? dirname(source) : process.cwd();
  const document = source ? mapping(await readYaml(source), source, ["systems", "authProviders"]) : {};
  const fromCode = defineSystems(systems, false, notify);
  const kept = defineSystems(document.systems, true, notify).filter(
    ({ name }) => !fromCode.some((system) => system.name === name),
  );
  const modules = Object.entries(mapping(document.authProviders, "authProviders")).map(
    ([name, path]) => [name, resolve(baseDirectory, String(path))] as const,
  );
  return {
    systems: [...kept, ...fromCode],
    authProviders: new Map<string, AuthProvider | string>([...modules, ...Object.entries(authProviders)]),
    baseDirectory,
    source,
  };
}
