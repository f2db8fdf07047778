import {
  at,
  BraidError,
  DATASET_NAME_FORM,
  DATASET_NAME_PARTS,
  DATASET_PREFIXES,
  didYouMean,
  dottedName,
  findByName,
  sameName,
} from "@braid/parser";
import type { Config, System } from "./config.js";
import { type Entry, parseDataSetProperties } from "./entries.js";
import { splitName } from "./names.js";
import { type Layer, layerOf, Options } from "./options.js";
import type { Settings } from "./settings.js";
import { type Registration, State } from "./state.js";
import { UdcService } from "./udc-service.js";

/** The settings that a statement runs under, lowest precedence first. */
export interface Asker {
  readonly session: Settings;
  readonly call: Settings;
  readonly signal: AbortSignal;
}

export interface SystemAddress {
  /** `<Storage>.<system>`, for plans and errors. */
  readonly system: string;
  readonly url: string;
  readonly options: Options;
}

export interface DatasetAddress extends SystemAddress {
  readonly parts: readonly string[];
  /** The name as the user wrote it. */
  readonly label: string;
  /** Undefined for the connection's own default. */
  readonly database: string | undefined;
  readonly table: string;
  /** A query in the system's own SQL that stands for the table. */
  readonly query: string | undefined;
  readonly entry: Entry | undefined;
}

const NO_LAYER: Layer = new Map();

export function statementOptions({ session, call }: Pick<Asker, "session" | "call">): Options {
  return new Options([session.layerFor(), call.layerFor()]);
}

function optionsFor({ session, call }: Asker, parts?: readonly string[], system = NO_LAYER, entry = NO_LAYER): Options {
  const own = [entry, parts ? session.layerFor(parts) : NO_LAYER, parts ? call.layerFor(parts) : NO_LAYER] as const;
  return new Options([system, entry, session.layerFor(), own[1], call.layerFor(), own[2]], own);
}

/** What to call a system that is known only by its URL. */
function nameFromUrl(url: string): string {
  const [, scheme = "", host] = /^(?:jdbc:)?(\w+):(?:\/\/(?:.*@)?([\w.-]+))?/is.exec(url) ?? [];
  return host ? `${scheme}.${host}` : scheme;
}

/** Finds where a dataset's name points: by the statement's own options, the state database, the config or the UDC service. */
export class Catalog {
  readonly state = new State();
  private readonly service = new UdcService();

  constructor(readonly config: Config) {}

  /** With `redirection`, the name only leads to that entry, and says nothing of its system. */
  async locate(parts: readonly string[], asker: Asker, redirection?: Entry): Promise<DatasetAddress> {
    const label = dottedName(parts);
    const isLong =
      !redirection && parts.length === DATASET_NAME_PARTS && DATASET_PREFIXES.includes(at(parts, 0).toUpperCase());
    const systemName = isLong ? parts.slice(1, 3).join(".") : undefined;
    const configured = systemName === undefined ? undefined : this.configured(systemName);
    const entry = redirection ?? (await this.entryFor(parts, systemName !== undefined && !configured, asker));
    const options = optionsFor(asker, parts, configured?.options(), entry && layerOf(entry.properties, label));
    const url = options.get("url") ?? configured?.url();
    if (url === undefined)
      throw systemName === undefined ? await this.unknownDataset(label, entry) : this.unknownSystem(systemName, label);

    const dbtable = options.get("dbtable");
    const subquery = /^\s*\((.*)\)\s*(?:as\s+)?\w*\s*$/is.exec(dbtable ?? "")?.[1];
    if (dbtable !== undefined && options.isSet("query"))
      throw new BraidError("INVALID_OPTION", `${label} cannot have both dbtable and query.`, { dataset: label });
    const named = dbtable !== undefined && subquery === undefined ? splitName(dbtable) : parts.slice(isLong ? -2 : -1);
    const system = configured?.name ?? systemName ?? nameFromUrl(url);
    return {
      system,
      url,
      options,
      parts,
      label,
      database: named.at(-2),
      table: named.at(-1) ?? "",
      query: options.get("query") ?? subquery,
      entry,
    };
  }

  /** Takes `Storage.system` or `system.Storage`. */
  async locateSystem(name: string, asker: Asker): Promise<SystemAddress> {
    const configured = this.configured(name);
    const entry =
      configured || !statementOptions(asker).isSet("rest.service.host")
        ? undefined
        : await this.service.system(name, statementOptions(asker), asker.signal);
    const options = optionsFor(asker, undefined, configured?.options(), entry && layerOf(entry.properties, name));
    const url = options.get("url") ?? configured?.url();
    if (url === undefined) throw this.unknownSystem(name);
    return { system: configured?.name ?? name, url, options };
  }

  /** Whether the statement's own options or the state database say where a name points. */
  async isDescribed(parts: readonly string[], asker: Asker): Promise<boolean> {
    const options = optionsFor(asker, parts);
    return (
      options.isOwn("url") ||
      options.isSet("dataSetProperties") ||
      (await this.registration(parts, options)) !== undefined
    );
  }

  async registeredAs(parts: readonly string[], asker: Asker): Promise<string | undefined> {
    return (await this.registration(parts, statementOptions(asker)))?.name;
  }

  private async registration(parts: readonly string[], options: Options): Promise<Registration | undefined> {
    if (parts.length === DATASET_NAME_PARTS && options.get("gimel.catalog.provider") !== "HIVE") return undefined;
    return (await this.state.registrations()).find(({ name }) => sameName(name, parts.join(".")));
  }

  private configured(name: string): System | undefined {
    const find = (spelling: string): System | undefined =>
      findByName(spelling, this.config.systems, (each) => each.name);
    return find(name) ?? find(name.split(".").reverse().join("."));
  }

  private async entryFor(parts: readonly string[], needsSystem: boolean, asker: Asker): Promise<Entry | undefined> {
    const options = optionsFor(asker, parts);
    const provider = options.get("gimel.catalog.provider");
    const asksService = needsSystem && options.isSet("rest.service.host") && !options.isSet("url");
    const given = options.get("dataSetProperties");
    if (given !== undefined) {
      const entry = parseDataSetProperties(given, dottedName(parts));
      const wantsSystem = asksService && entry.properties["gimel.get.system.properties"] === "true";
      const system = wantsSystem
        ? await this.service.system(parts.slice(1, 3).join("."), options, asker.signal)
        : undefined;
      return { ...entry, properties: { ...system?.properties, ...entry.properties } };
    }
    const registration = await this.registration(parts, options);
    return (
      registration ??
      (asksService && provider !== "USER" ? this.service.dataset(parts, options, asker.signal) : undefined)
    );
  }

  private async unknownDataset(label: string, entry: Entry | undefined): Promise<BraidError> {
    const registered = (await this.state.registrations()).map(({ name }) => name);
    const advice = entry
      ? " Its properties have no gimel.jdbc.url."
      : didYouMean(label, registered) ||
        ` A dataset's name is ${DATASET_NAME_FORM}, unless it is registered or given a url.`;
    return new BraidError("UNKNOWN_DATASET", `Unknown dataset ${label}.${advice}`, { dataset: label });
  }

  private unknownSystem(name: string, dataset?: string): BraidError {
    const { systems, source } = this.config;
    const names = systems.map((each) => each.name);
    const advice =
      names.length === 0
        ? ` No systems are configured${source ? ` in ${source}` : ": write a braid.yaml, or name one with --config or BRAID_CONFIG"}.`
        : didYouMean(name, names) ||
          didYouMean(name.split(".").reverse().join("."), names) ||
          ` The systems are ${names.join(", ")}.`;
    return new BraidError("UNKNOWN_SYSTEM", `Unknown system ${name}.${advice}`, { system: name, dataset });
  }
}
