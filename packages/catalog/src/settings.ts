import { at, DATASET_NAME_PARTS, dottedName } from "@braid/parser";
import { type Catalog, type DatasetAddress, splitName } from "./catalog.js";
import type { OptionName } from "./option-table.js";
import {
  describeOption,
  entriesOf,
  findOption,
  type GivenOptions,
  type Layer,
  type Notify,
  Options,
  parseSetting,
  type Setting,
} from "./options.js";

interface Scope {
  readonly label: string;
  readonly layer: Map<OptionName, Setting>;
}

const EVERYWHERE = "";

function keyOf({ system, database, table }: DatasetAddress): string {
  return JSON.stringify([system.name, database, table]).toLowerCase();
}

/** What `SET` statements, or one call's `options`, have set: for every dataset, or for one. */
export class Settings {
  private readonly scopes = new Map<string, Scope>();

  constructor(private readonly catalog: Catalog) {}

  static of(catalog: Catalog, given: GivenOptions | undefined, notify: Notify): Settings {
    const settings = new Settings(catalog);
    for (const [key, text] of entriesOf(given)) settings.set(key, text, notify);
    return settings;
  }

  /** Sets an option, or with no text resets it. A key may start with a dataset's name. */
  set(key: string, text: string | undefined, notify: Notify): void {
    const parts = splitName(key);
    const isScoped = parts.length > DATASET_NAME_PARTS && at(parts, 0).toUpperCase() === "UDC";
    const dataset = isScoped ? parts.slice(0, DATASET_NAME_PARTS) : [];
    const name = findOption(parts.slice(dataset.length).join("."), notify);
    if (!name) return;
    const scopeKey = isScoped ? keyOf(this.catalog.locate(dataset)) : EVERYWHERE;
    // A statement that is still being read keeps the layer that it started with.
    const layer = new Map(this.scopes.get(scopeKey)?.layer);
    if (text === undefined) layer.delete(name);
    else layer.set(name, parseSetting(name, text, isScoped ? "dataset" : "session"));
    this.scopes.set(scopeKey, { label: dottedName(dataset), layer });
  }

  layerFor(address?: DatasetAddress): Layer {
    return this.scopes.get(address ? keyOf(address) : EVERYWHERE)?.layer ?? new Map();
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

/** The options for a dataset, or with no address for the statement as a whole. */
export function resolveOptions(session: Settings, call: Settings, address?: DatasetAddress): Options {
  if (!address) return new Options([session.layerFor(), call.layerFor()]);
  const own = [session.layerFor(address), call.layerFor(address)] as const;
  return new Options([address.system.options(), session.layerFor(), own[0], call.layerFor(), own[1]], own);
}
