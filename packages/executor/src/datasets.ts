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
import { csvOptions } from "./csv-options.js";
import { DuckError } from "./duckdb/errors.js";
import { metastoreEntry } from "./metastore.js";
import { reportUnusedForLogon, reportUnusedForReading } from "./option-notices.js";
import type { StatementRun } from "./statement-run.js";

export interface OpenSystem {
  readonly connector: Connector;
  readonly options: Options;
}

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

async function connectTo(address: SystemAddress, run: StatementRun): Promise<OpenSystem> {
  const { options } = address;
  run.limitTime(options);
  run.systems.add(address.system);
  const system = { options, connector: await run.session.connector(address, run.call.notify) };
  reportUnusedForLogon(system, run);
  return system;
}

export async function openSystem(name: string, run: StatementRun): Promise<OpenSystem> {
  return connectTo(
    await run.session.catalog.locateSystem(name.replace(/^(udc|pcatalog)\.(?=.*\.)/i, ""), run.asker),
    run,
  );
}

export async function locate(parts: readonly string[], run: StatementRun): Promise<Location> {
  const address = await run.session.catalog.locate(parts, run.asker, await metastoreEntry(parts, run));
  return { address, ...(await connectTo(address, run)) };
}

async function locatePath(path: string, run: StatementRun): Promise<Location> {
  const system = { system: "files", url: "file:.", options: run.options() };
  const table = { parts: [path], label: quoteString(path), database: undefined, table: path };
  const connector = await run.session.connector(system, run.call.notify);
  return {
    address: { ...system, ...table, query: undefined, entry: undefined },
    connector,
    options: system.options,
    path,
  };
}

async function typeNamed(text: string, run: StatementRun): Promise<SqlType | undefined> {
  try {
    return (await run.duck.fields(`SELECT NULL::${text}`))[0]?.type;
  } catch (error) {
    if (error instanceof DuckError) return undefined;
    throw error;
  }
}

/** Undefined if DuckDB does not know the column's type. */
export async function declaredColumn(
  { name, type: text, nullable }: ColumnDefinition,
  run: StatementRun,
): Promise<NewColumn | undefined> {
  const type = await typeNamed(text, run);
  const length = /\((\d+)\)/.exec(text)?.[1];
  return type && { name, type, nullable, maxLength: type.id === "VARCHAR" && length ? Number(length) : undefined };
}

async function assumedTable({ address, connector }: Location, run: StatementRun): Promise<SourceTable | undefined> {
  if (!run.plansOnly || !address.entry?.columns || address.query !== undefined || !(connector instanceof SqlSystem))
    return undefined;
  const columns: (NewColumn | undefined)[] = [];
  for (const column of address.entry.columns) columns.push(await declaredColumn(column, run));
  return columns.every((column) => column !== undefined)
    ? { ...connector.assume(address, address.label, columns), isCostlyToSample: true }
    : undefined;
}

export async function describe(
  location: Location,
  run: StatementRun,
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
    host: run.host,
    signal: run.signal,
  };
  if (location.path !== undefined)
    return connector.describePath && run.track(connector.describePath(location.path, request));
  if (query === undefined)
    return (await assumedTable(location, run)) ?? run.track(connector.describe(address, request));
  if (!(connector instanceof SqlSystem))
    throw new BraidError("UNSUPPORTED", `${address.system} runs no SQL, so ${label} cannot be a query.`, {
      dataset: label,
    });
  return {
    ...(await run.track(connector.describeQuery(query.replace(/[\s;]+$/, ""), request, false))),
    isCostlyToSample: true,
  };
}

export async function unknownDataset({ address, connector }: Location, { signal }: StatementRun): Promise<BraidError> {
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

async function customType(text: string, run: StatementRun): Promise<SqlType> {
  const type = await typeNamed(text, run);
  if (type) return type;
  throw new BraidError("INVALID_OPTION", `customSchema names an unknown type, ${text}.`);
}

async function withCustomSchema(table: SourceTable, options: Options, run: StatementRun): Promise<SourceTable> {
  const columns = [...table.columns];
  for (const { name, type: text } of options.get("customSchema")) {
    const index = columns.findIndex((column) => sameName(column.name, name));
    const column = columns[index];
    const type = column && (await customType(text, run));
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

function reportOddities(location: Location, table: SourceTable, run: StatementRun): void {
  if (location.path === undefined) reportUnusedForReading(location, run);
  for (const notice of table.notices ?? []) run.call.notify(notice);
  const names = table.columns.map(({ name }) => name);
  for (const [index, unique] of uniqueNames(names).entries()) {
    if (unique !== names[index])
      run.call.notify(`Column names ignore case, so ${names[index]} of ${table.label} is called ${unique}.`);
  }
}

export async function openDataset(parts: readonly string[], run: StatementRun): Promise<Dataset> {
  return openLocated(await locate(parts, run), run);
}

async function openLocated(location: Location, run: StatementRun, signature?: string): Promise<Dataset> {
  const { options } = location;
  const found = await describe(
    location,
    run,
    options.get("customSchema").map(({ name }) => name),
    signature,
  );
  if (!found) throw await unknownDataset(location, run);
  reportOddities(location, found, run);
  const allowed = !options.get("pushDownPredicate")
    ? "columns"
    : options.get("gimel.jdbc.enableQueryPushdown")
      ? "query"
      : "filters";
  return {
    ...location,
    table: { ...(await withCustomSchema(found, options, run)), pushdown: leastPushdown(allowed, found.pushdown) },
  };
}

async function signaturesOf(
  connector: Connector,
  locations: readonly Location[],
  run: StatementRun,
): Promise<Map<Location, string | undefined>> {
  const asked = locations.filter(({ address }) => address.database !== undefined && address.query === undefined);
  if (!(connector instanceof SqlSystem) || run.plansOnly || asked.length === 0) return new Map();
  const names = asked.map(({ address: { database = "", table } }) => ({ database, table }));
  const signatures = await run.track(connector.signatures(names, run.signal));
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
export async function openDatasets(names: readonly Name[], run: StatementRun): Promise<Map<string, Dataset>> {
  const distinct = [...new Map(names.toReversed().map((name) => [dottedName(name.parts), name])).values()].reverse();
  const located = await Promise.all(
    distinct.map(async (name) => ({
      name,
      location: await pointingAt(name, () =>
        name.isPath ? locatePath(at(name.parts, 0), run) : locate(name.parts, run),
      ),
    })),
  );
  const opened = new Map<Name, Dataset>();
  const openAllOn = async (connector: Connector): Promise<void> => {
    const own = located.filter(({ location }) => location.connector === connector);
    const signatures = await signaturesOf(
      connector,
      own.map(({ location }) => location),
      run,
    );
    for (const { name, location } of own) {
      const dataset = await pointingAt(name, () => openLocated(location, run, signatures.get(location)));
      const twin = [...opened.values()].find((each) => each.connector === connector && areTwins(each, dataset));
      opened.set(name, twin ?? dataset);
    }
  };
  await Promise.all([...new Set(located.map(({ location }) => location.connector))].map(openAllOn));
  return new Map(distinct.map((name) => [dottedName(name.parts), opened.get(name) as Dataset]));
}
