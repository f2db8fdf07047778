import { at, DATASET_NAME_PARTS, DATASET_PREFIXES, dottedName } from "@braid/parser";
import { datasetKey, splitName } from "./names.js";
import type { OptionName } from "./option-table.js";
import {
  describeOption,
  entriesOf,
  findOption,
  type GivenOptions,
  isOption,
  type Layer,
  type Notify,
  parseSetting,
  type Setting,
} from "./options.js";

interface Scope {
  readonly label: string;
  readonly layer: Map<OptionName, Setting>;
}

const EVERYWHERE = "";

/** How many of a key's parts name a dataset. */
function datasetParts(parts: readonly string[], registered: ReadonlySet<string>): number {
  const hasPrefix = DATASET_PREFIXES.includes(at(parts, 0).toUpperCase());
  const isShort = parts.length > 2 && (hasPrefix || registered.has(parts.slice(0, 2).join(".").toLowerCase()));
  if (isShort && (parts.length <= DATASET_NAME_PARTS || !hasPrefix || isOption(parts.slice(2).join(".")))) return 2;
  return hasPrefix && parts.length > DATASET_NAME_PARTS ? DATASET_NAME_PARTS : 0;
}

/** What `SET` statements, or one call's `options`, have set: for every dataset, or for one. */
export class Settings {
  private readonly scopes = new Map<string, Scope>();

  /** With `dataset`, the options that are about one dataset are about that one. */
  static of(
    given: GivenOptions | undefined,
    registered: ReadonlySet<string>,
    notify: Notify,
    dataset?: readonly string[],
  ): Settings {
    const settings = new Settings();
    for (const [key, text] of entriesOf(given)) settings.set(key, text, registered, notify, dataset);
    return settings;
  }

  /** Sets an option, or with no text resets it. A key may start with a dataset's name. */
  set(
    key: string,
    text: string | undefined,
    registered: ReadonlySet<string>,
    notify: Notify,
    implied: readonly string[] = [],
  ): void {
    const parts = splitName(key);
    const named = parts.slice(0, parts.length > 0 ? datasetParts(parts, registered) : 0);
    const name = findOption(parts.slice(named.length).join("."), notify);
    if (!name) return;
    const dataset = named.length > 0 || describeOption(name).scope === "session" ? named : implied;
    const scopeKey = dataset.length > 0 ? datasetKey(dataset) : EVERYWHERE;
    // A statement that is still being read keeps the layer that it started with.
    const layer = new Map(this.scopes.get(scopeKey)?.layer);
    if (text === undefined) layer.delete(name);
    else layer.set(name, parseSetting(name, text, dataset.length > 0 ? "dataset" : "session"));
    this.scopes.set(scopeKey, { label: dottedName(dataset), layer });
  }

  copy(): Settings {
    const copy = new Settings();
    for (const [key, scope] of this.scopes) copy.scopes.set(key, scope);
    return copy;
  }

  layerFor(dataset?: readonly string[]): Layer {
    return this.scopes.get(dataset ? datasetKey(dataset) : EVERYWHERE)?.layer ?? new Map();
  }

  list(): { readonly key: string; readonly value: string }[] {
    return [...this.scopes.values()].flatMap(({ label, layer }) =>
      [...layer].map(([name, { text }]) => ({
        key: label ? `${label}.${name}` : name,
        value: describeOption(name).secret ? "***" : text,
      })),
    );
  }
}
