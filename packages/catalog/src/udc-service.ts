import { BraidError } from "@braid/parser";
import { declaredColumn, type Entry } from "./entries.js";
import { httpGet } from "./http.js";
import type { Options } from "./options.js";

type Attributes = readonly Readonly<Record<string, unknown>>[] | null | undefined;

interface DatasetJson {
  readonly systemAttributes?: Attributes;
  readonly objectAttributes?: Attributes;
  readonly customAttributes?: Attributes;
  readonly objectSchema?: Attributes;
}

function pairs(attributes: Attributes, key: string, value: string): Record<string, string> {
  const given = (Array.isArray(attributes) ? attributes : []).filter(
    (each) => each?.[value] !== null && each?.[value] !== undefined && each[value] !== "",
  );
  return Object.fromEntries(given.map((each) => [String(each[key]), String(each[value])]));
}

function systemProperties(attributes: Attributes): Record<string, string> {
  return pairs(attributes, "storageDsAttributeKeyName", "storageSystemAttributeValue");
}

function entryOf({ systemAttributes, objectAttributes, customAttributes, objectSchema }: DatasetJson): Entry {
  const schema = (Array.isArray(objectSchema) ? objectSchema : []).toSorted(
    (a, b) => Number(a.columnIndex) - Number(b.columnIndex),
  );
  const columns = schema.map((column) => declaredColumn(column.columnName, column.columnType, true));
  return {
    properties: {
      ...systemProperties(systemAttributes),
      ...pairs(objectAttributes, "storageDsAttributeKeyName", "objectAttributeValue"),
      ...pairs(customAttributes, "objectAttributeKey", "objectAttributeValue"),
    },
    columns: columns.length > 0 && columns.every((column) => column !== undefined) ? columns : undefined,
  };
}

/** The Unified Data Catalog's REST service. Answers are kept for a while; failures are not. */
export class UdcService {
  private readonly cache = new Map<string, { readonly at: number; readonly json: unknown }>();

  /** A dataset that the service does not list still resolves if its system is listed. */
  async dataset(parts: readonly string[], options: Options, signal: AbortSignal): Promise<Entry | undefined> {
    const json = (await this.get(
      "dataSet/dataSetByName",
      parts.slice(1).join("."),
      options,
      signal,
    )) as DatasetJson | null;
    return json?.systemAttributes ? entryOf(json) : this.system(parts.slice(1, 3).join("."), options, signal);
  }

  async system(name: string, options: Options, signal: AbortSignal): Promise<Entry | undefined> {
    const properties = systemProperties(
      (await this.get("storageSystem/storageSystemAttributesByName", name, options, signal)) as Attributes,
    );
    return Object.keys(properties).length > 0 ? { properties } : undefined;
  }

  private async get(path: string, name: string, options: Options, signal: AbortSignal): Promise<unknown> {
    const port = options.get("rest.service.port");
    const url = new URL(
      `${options.get("rest.service.method")}://${options.get("rest.service.host")}${port ? `:${port}` : ""}/${path}/${encodeURIComponent(name)}`,
    );
    const cached = this.cache.get(url.href);
    if (cached && performance.now() - cached.at < 1000 * options.get("rest.service.cacheSeconds")) return cached.json;
    const body = await httpGet({
      url,
      signal,
      seconds: options.get("rest.service.timeout"),
      code: "CATALOG_FAILED",
      service: "the UDC service",
    });
    if (!body) return null;
    try {
      const json: unknown = JSON.parse(Buffer.from(body).toString());
      this.cache.set(url.href, { at: performance.now(), json });
      return json;
    } catch {
      throw new BraidError("CATALOG_FAILED", `The UDC service at ${url.host} did not answer with JSON.`);
    }
  }
}
