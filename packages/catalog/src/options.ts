import { BraidError, didYouMean } from "@braid/parser";
import { OPTIONS, type Option, type OptionName, type OptionValues } from "./option-table.js";

export type Notify = (notice: string) => void;

/** Options as a program or a config file gives them. */
export type GivenOptions = Readonly<Record<string, string | number | bigint | boolean | readonly string[] | undefined>>;

export interface Setting {
  readonly text: string;
  readonly value: unknown;
}

/** The options that one source gives, such as a system's entry in the config. */
export type Layer = ReadonlyMap<OptionName, Setting>;

const TABLE: Readonly<Record<OptionName, Option<unknown>>> = OPTIONS;
const NAMES = Object.keys(OPTIONS) as OptionName[];

function normalise(key: string): string {
  return key.toLowerCase().replaceAll("_", "");
}

const SPELLINGS = new Map(
  NAMES.flatMap((name) => [name, ...(TABLE[name].aliases ?? [])].map((spelling) => [spelling, name] as const)),
);
const BY_KEY = new Map([...SPELLINGS].map(([spelling, name]) => [normalise(spelling), name]));

export const OPTION_SPELLINGS: readonly string[] = [...SPELLINGS.keys()];

/** Whether a key ends in an option that holds no secret. One that is unknown may be a misspelt password. */
export function isShareable(key: string): boolean {
  const parts = key.split(".");
  const name = parts.map((_, index) => BY_KEY.get(normalise(parts.slice(index).join(".")))).find(Boolean);
  return name !== undefined && !TABLE[name].secret;
}

export function describeOption(name: OptionName): Option<unknown> {
  return TABLE[name];
}

export function isOption(key: string): boolean {
  return BY_KEY.has(normalise(key));
}

/** Settings of other engines, and misspellings of Braid's, that say which rows a write replaces or where they go. */
const STEERS_WRITES =
  /overwrite|replace.?(where|on|using)|truncate|save.?mode|insert.?strat|jdbc\.update\.|\.wap\.|write\.operation|dynamic\.partition/i;
/** Spark's settings that use those words for its own files and displays. */
const HOUSEKEEPING = /^spark\.(files|eventLog|ui|sql\.repl)\./i;

/** The option that a key names. Scripts for Gimel and Spark set many that mean nothing here, so those are only a notice. */
export function findOption(key: string, notify: Notify): OptionName | undefined {
  const name = BY_KEY.get(normalise(key));
  if (name) return name;
  const prefix = /^(spark|gimel)\./i.exec(key)?.[0].toLowerCase();
  if (!prefix) throw new BraidError("UNKNOWN_OPTION", `Unknown option ${key}.${didYouMean(key, SPELLINGS.keys())}`);
  // A shared prefix alone does not make two names alike.
  const rests = OPTION_SPELLINGS.flatMap((each) => (each.startsWith(prefix) ? [each.slice(prefix.length)] : []));
  const suggestion = didYouMean(key.slice(prefix.length), rests).replace("mean ", `mean ${prefix}`);
  if (STEERS_WRITES.test(key) && !HOUSEKEEPING.test(key))
    throw new BraidError(
      "UNKNOWN_OPTION",
      `Braid has no option ${key}, and without it a write could destroy what it is meant to keep.${suggestion}`,
    );
  notify(`Braid has no option ${key}, so it has no effect.${suggestion}`);
  return undefined;
}

export function parseSetting(name: OptionName, text: string, scope: "session" | "system" | "dataset"): Setting {
  const { type, secret, scope: required = scope } = TABLE[name];
  if (required !== scope) {
    const rule =
      required === "session"
        ? `holds for the whole session, so it cannot be set for one ${scope}`
        : `is about one dataset, so set it as <dataset>.${name}`;
    throw new BraidError("INVALID_OPTION", `${name} ${rule}.`);
  }
  const value = type.parse(text);
  if (value === undefined)
    throw new BraidError("INVALID_OPTION", `${name} must be ${type.expects}${secret ? "" : `, not "${text}"`}.`);
  return { text, value };
}

export function entriesOf(given: GivenOptions = {}): [string, string][] {
  return Object.entries(given).flatMap(([key, value]) => (value === undefined ? [] : [[key, String(value)]]));
}

/** The options among a catalog entry's properties. Catalogs hold much else, which is no concern of Braid's. */
export function layerOf(properties: Readonly<Record<string, string>>, dataset: string): Layer {
  const type = properties["gimel.storage.type"];
  if (
    type !== undefined &&
    type.toUpperCase() !== "JDBC" &&
    !Object.keys(properties).some((key) => BY_KEY.get(normalise(key)) === "url")
  ) {
    throw new BraidError("UNSUPPORTED", `${dataset} has the storage type ${type}, and no URL that Braid can use.`, {
      dataset,
    });
  }
  const known = Object.entries(properties).flatMap(([key, text]) => {
    const name = BY_KEY.get(normalise(key));
    return name && TABLE[name].scope !== "session" ? [[name, parseSetting(name, text, "dataset")] as const] : [];
  });
  return new Map(known);
}

/** The options in force for something, from its layers, lowest precedence first. */
export class Options {
  constructor(
    private readonly layers: readonly Layer[],
    /** The layers among them that are about one dataset alone. */
    private readonly own: readonly Layer[] = [],
  ) {}

  get<Name extends OptionName>(name: Name): OptionValues[Name] {
    return (this.source(name)?.get(name)?.value ?? TABLE[name].default) as OptionValues[Name];
  }

  /** The value as it was given. */
  text(name: OptionName): string | undefined {
    return this.source(name)?.get(name)?.text;
  }

  isSet(name: OptionName): boolean {
    return this.source(name) !== undefined;
  }

  /** Whether the value was given for this very dataset, so that it is an error if it does not suit it. */
  isOwn(name: OptionName): boolean {
    return this.own.some((layer) => layer === this.source(name));
  }

  private source(name: OptionName): Layer | undefined {
    return this.layers.findLast((layer) => layer.has(name));
  }
}

export const NO_OPTIONS = new Options([]);
