import { existsSync } from "node:fs";
import { didYouMean } from "@braid/parser";
import { distance } from "fastest-levenshtein";
import type { SystemSettings } from "./connector.js";
import { invalidConfig, invalidUrl, parsePathUrl } from "./urls.js";

const ABOUT_SECURITY =
  /ssl|tls|cert|crypt|cipher|^(hex)?key$|secur|verif|trust|keystore|binding|gssenc|require_?(auth|peer)/i;
const ASKS_FOR_SECURITY = /^(requir|verif)/i;

const MOST_TYPOS = 2;

type Owner = Pick<SystemSettings, "system" | "notify">;

/**
 * Reports each parameter that is not among `known`. URLs are shared with other tools, so most get only a notice;
 * one that may have been meant to protect the connection is refused, unless the URL already rules plain text out.
 */
export function checkParameters(
  given: Iterable<readonly [name: string, value: string]>,
  known: readonly string[],
  owner: Owner,
  requiresTls = false,
): void {
  for (const [name, value] of given) {
    if (known.includes(name)) continue;
    // An unescaped & in a password makes a name of the password's end.
    const shown = value === "" ? "a parameter with no value" : `the parameter ${name}`;
    const advice = didYouMean(name, known);
    const meant = known.filter((each) => distance(each.toLowerCase(), name.toLowerCase()) <= MOST_TYPOS);
    const mayProtect = [name, ...meant].some((each) => ABOUT_SECURITY.test(each)) || ASKS_FOR_SECURITY.test(value);
    if (mayProtect && !requiresTls)
      throw invalidUrl(owner, `has ${shown}, which Braid does not know, and which may be about security.${advice}`);
    owner.notify(`The URL of ${owner.system} has ${shown}, which Braid does not use.${advice}`);
  }
}

/** The path in a URL such as `sqlite:./x.db?mode=ro`. Where a file's own name ends like that, it is the path. */
export function pathAndParameters(
  settings: SystemSettings,
  known: readonly string[],
): { path: string; parameters: URLSearchParams } {
  const whole = parsePathUrl(settings);
  const [, url, query] = /^([^?]*)\?(.*)$/s.exec(settings.url) ?? [];
  const isName = whole.includes("?") && (existsSync(whole) || !query?.includes("="));
  if (url === undefined || isName) return { path: whole, parameters: new URLSearchParams() };
  const parameters = new URLSearchParams(query);
  checkParameters(parameters, known, settings);
  return { path: parsePathUrl({ ...settings, url }), parameters };
}

/** The one of `choices` that a parameter's value is, in any letter case. */
export function choiceOf<Choice extends string>(
  name: string,
  value: string,
  choices: readonly Choice[],
  owner: Pick<Owner, "system">,
): Choice {
  const found = choices.find((choice) => choice.toLowerCase() === value.toLowerCase());
  if (found !== undefined) return found;
  throw invalidConfig(owner, `For ${owner.system}, ${name} must be one of ${choices.join(", ")}.`);
}
