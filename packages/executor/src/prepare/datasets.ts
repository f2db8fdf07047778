import { type DatasetAddress, datasetKey, type Options, type SystemAddress } from "@braid/catalog";
import { type Connector, type NewColumn, type SourceTable, SqlSystem } from "@braid/connectors";
import {
  at,
  BraidError,
  type ColumnDefinition,
  didYouMean,
  dottedName,
  errorAt,
  type Name,
  quoteString,
  type SqlType,
  sameName,
  sameType,
} from "@braid/parser";
import { type Pushdown, type Table, uniqueNames } from "@braid/planner";
import { DuckError } from "../duckdb/errors.js";
import { hostOf } from "../scope/rows.js";
import type { OpenSystem, Preparing } from "./context.js";
import { metastoreEntry } from "./metastore.js";
import { reportUnusedForLogon, reportUnusedForReading } from "./option-notices.js";
import { csvOptions } from "./source-options.js";

/** A dataset's name, resolved to a system. */
export interface Location extends OpenSystem {
  readonly address: DatasetAddress;
  /** Set where a query names files by their path. */
  readonly path?: string;
}

export interface Dataset extends Location {
  readonly table: SourceTable;
}

export const PUSHDOWN_LEVELS: readonly Pushdown[] = ["query", "filters", "columns"];

export function leastPushdown(...levels: (Pushdown | undefined)[]): Pushdown {
  return PUSHDOWN_LEVELS.findLast((level) => levels.includes(level)) ?? "query";
}

/** Points an error about a name at the place where the user wrote it. */
export async function pointingAt<T>({ position }: Name, work: () => Promise<T> | T): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const isAboutName =
      error instanceof BraidError &&
      /^(UNKNOWN_(SYSTEM|DATASET|COLUMN)|AMBIGUOUS_NAME|ALREADY_EXISTS)$/.test(error.code);
    throw isAboutName && error.line === undefined ? errorAt(position, error.code, error.message, error) : error;
  }
}

async function connectTo(address: SystemAddress, step: Preparing): Promise<OpenSystem> {
  const { options } = address;
  step.lifetime.limit(options);
  step.systems.named.add(address.system);
  const system = { options, connector: await step.systems.connector(address) };
  reportUnusedForLogon(system, step.notify);
  return system;
}

export async function openSystem(name: string, step: Preparing): Promise<OpenSystem> {
  return connectTo(
    await step.systems.catalog.locateSystem(name.replace(/^(udc|pcatalog)\.(?=.*\.)/i, ""), step.systems.asker),
    step,
  );
}

export async function locate(parts: readonly string[], step: Preparing): Promise<Location> {
  const address = await step.systems.catalog.locate(parts, step.systems.asker, await metastoreEntry(parts, step));
  return { address, ...(await connectTo(address, step)) };
}

async function locatePath(path: string, step: Preparing): Promise<Location> {
  const system = { system: "files", url: "file:.", options: step.options };
  const table = { parts: [path], label: quoteString(path), database: undefined, table: path };
  const connector = await step.systems.connector(system);
  return {
    address: { ...system, ...table, query: undefined, entry: undefined },
    connector,
    options: system.options,
    path,
  };
}

async function typeNamed(text: string, step: Preparing): Promise<SqlType | undefined> {
  try {
    return (await step.local.duck.fields(`SELECT NULL::${text}`))[0]?.type;
  } catch (error) {
    if (error instanceof DuckError) return undefined;
    throw error;
  }
}

/** Undefined if DuckDB does not know the column's type. */
export async function declaredColumn(
  { name, type: text, nullable }: ColumnDefinition,
  step: Preparing,
): Promise<NewColumn | undefined> {
  const type = await typeNamed(text, step);
  const length = /\((\d+)\)/.exec(text)?.[1];
  return type && { name, type, nullable, maxLength: type.id === "VARCHAR" && length ? Number(length) : undefined };
}

async function assumedTable({ address, connector }: Location, step: Preparing): Promise<SourceTable | undefined> {
  if (!step.plansOnly || !address.entry?.columns || address.query !== undefined || !(connector instanceof SqlSystem))
    return undefined;
  const columns: (NewColumn | undefined)[] = [];
  for (const column of address.entry.columns) columns.push(await declaredColumn(column, step));
  return columns.every((column) => column !== undefined)
    ? { ...connector.assume(address, address.label, columns), isCostlyToSample: true }
    : undefined;
}

export async function describe(
  location: Location,
  step: Preparing,
  textColumns: readonly string[] = [],
  signature?: string,
): Promise<SourceTable | undefined> {
  const { address, connector } = location;
  const { label, query } = address;
  const request = {
    label,
    textColumns: new Set(textColumns.map((name) => name.toLowerCase())),
    signature,
    csv: csvOptions(location.options),
    host: hostOf(step.local),
    signal: step.lifetime.signal,
  };
  if (location.path !== undefined)
    return connector.describePath && step.lifetime.track(connector.describePath(location.path, request));
  if (query === undefined)
    return (await assumedTable(location, step)) ?? step.lifetime.track(connector.describe(address, request));
  if (!(connector instanceof SqlSystem))
    throw new BraidError("UNSUPPORTED", `${address.system} runs no SQL, so ${label} cannot be a query.`, {
      dataset: label,
    });
  return {
    ...(await step.lifetime.track(connector.describeQuery(query.replace(/[\s;]+$/, ""), request, false))),
    isCostlyToSample: true,
  };
}

export async function unknownDataset(
  { address, connector }: Location,
  { lifetime: { signal } }: Preparing,
): Promise<BraidError> {
  const { system, database, table, label } = address;
  if (database === undefined)
    return new BraidError(
      "UNKNOWN_DATASET",
      `Unknown dataset ${label}: ${system} has no table ${table} in its default database.`,
      { system, dataset: label },
    );
  const databases = await connector.listDatabases(signal);
  const prefix = ["UDC", ...system.split(".")];
  const suggest = (wanted: string, names: readonly string[], parts: (name: string) => string[]): string =>
    didYouMean(wanted, names).replace(/(?<=mean ).*(?=\?$)/s, (name) => dottedName([...prefix, ...parts(name)]));
  const advice = databases.some((each) => sameName(each, database))
    ? suggest(table, await connector.listTables(database, signal), (name) => [database, name])
    : ` ${system} has no database ${database}.${suggest(database, databases, (name) => [name, table])}`;
  return new BraidError("UNKNOWN_DATASET", `Unknown dataset ${label}.${advice}`, {
    system,
    dataset: label,
  });
}

async function customType(text: string, step: Preparing): Promise<SqlType> {
  const type = await typeNamed(text, step);
  if (type) return type;
  throw new BraidError("INVALID_OPTION", `customSchema names an unknown type, ${text}.`);
}

async function withCustomSchema(table: SourceTable, options: Options, step: Preparing): Promise<SourceTable> {
  const columns = [...table.columns];
  for (const { name, type: text } of options.get("customSchema")) {
    const index = columns.findIndex((column) => sameName(column.name, name));
    const column = columns[index];
    const type = column && (await customType(text, step));
    if (column && type) columns[index] = { ...column, exposedType: sameType(type, column.type) ? undefined : type };
    else if (options.isOwn("customSchema")) throw unknownColumn(name, table, "customSchema");
  }
  return { ...table, columns };
}

export function unknownColumn(name: string, table: Table, option?: string): BraidError {
  const suggestion = didYouMean(
    name,
    table.columns.map((column) => column.name),
  );
  const message = `${table.label} has no column ${name}${option ? `, which ${option} names` : ""}.${suggestion}`;
  return new BraidError("UNKNOWN_COLUMN", message, { dataset: table.label });
}

function reportOddities(location: Location, table: SourceTable, step: Preparing): void {
  if (location.path === undefined) reportUnusedForReading(location, step.notify);
  for (const notice of table.notices ?? []) step.notify(notice);
  const names = table.columns.map(({ name }) => name);
  for (const [index, unique] of uniqueNames(names).entries()) {
    if (unique !== names[index])
      step.notify(`Column names ignore case, so ${names[index]} of ${table.label} is called ${unique}.`);
  }
}

export async function openDataset(parts: readonly string[], step: Preparing): Promise<Dataset> {
  return openLocated(await locate(parts, step), step);
}

async function openLocated(location: Location, step: Preparing, signature?: string): Promise<Dataset> {
  const { options } = location;
  const found = await describe(
    location,
    step,
    options.get("customSchema").map(({ name }) => name),
    signature,
  );
  if (!found) throw await unknownDataset(location, step);
  reportOddities(location, found, step);
  const allowed = !options.get("pushDownPredicate")
    ? "columns"
    : options.get("gimel.jdbc.enableQueryPushdown")
      ? "query"
      : "filters";
  return {
    ...location,
    table: { ...(await withCustomSchema(found, options, step)), pushdown: leastPushdown(allowed, found.pushdown) },
  };
}

async function signaturesOf(
  connector: Connector,
  locations: readonly Location[],
  step: Preparing,
): Promise<Map<Location, string | undefined>> {
  const asked = locations.filter(({ address }) => address.database !== undefined && address.query === undefined);
  if (!(connector instanceof SqlSystem) || step.plansOnly || asked.length === 0) return new Map();
  const names = asked.map(({ address: { database = "", table } }) => ({ database, table }));
  const signatures = await step.lifetime.track(connector.signatures(names, step.lifetime.signal));
  return new Map(asked.map((location, index) => [location, signatures[index] ?? undefined]));
}

function areTwins(a: Dataset, b: Dataset): boolean {
  return (
    datasetKey(a.address.parts) === datasetKey(b.address.parts) &&
    a.table.name.database === b.table.name.database &&
    a.table.name.table === b.table.name.table
  );
}

/** Opens each dataset once. Systems are asked at the same time, each over one connection. */
export async function openDatasets(names: readonly Name[], step: Preparing): Promise<Map<string, Dataset>> {
  const distinct = [...new Map(names.toReversed().map((name) => [dottedName(name.parts), name])).values()].reverse();
  const located = await Promise.all(
    distinct.map(async (name) => ({
      name,
      location: await pointingAt(name, () =>
        name.isPath ? locatePath(at(name.parts, 0), step) : locate(name.parts, step),
      ),
    })),
  );
  const opened = new Map<Name, Dataset>();
  const openAllOn = async (connector: Connector): Promise<void> => {
    const own = located.filter(({ location }) => location.connector === connector);
    const signatures = await signaturesOf(
      connector,
      own.map(({ location }) => location),
      step,
    );
    for (const { name, location } of own) {
      const dataset = await pointingAt(name, () => openLocated(location, step, signatures.get(location)));
      const twin = [...opened.values()].find((each) => each.connector === connector && areTwins(each, dataset));
      opened.set(name, twin ?? dataset);
    }
  };
  await Promise.all([...new Set(located.map(({ location }) => location.connector))].map(openAllOn));
  return new Map(distinct.map((name) => [dottedName(name.parts), opened.get(name) as Dataset]));
}
