import type { DatasetAddress, Options } from "@braid/catalog";
import type { Connector, SourceTable } from "@braid/connectors";
import {
  BraidError,
  didYouMean,
  dottedName,
  errorAt,
  type Name,
  type SqlType,
  sameName,
  sameType,
} from "@braid/parser";
import { type Pushdown, type Table, uniqueNames } from "@braid/planner";
import { DuckError } from "./duckdb/errors.js";
import type { StatementRun } from "./statement-run.js";

/** A dataset's name, resolved to a system. */
export interface Location {
  readonly address: DatasetAddress;
  readonly connector: Connector;
  readonly options: Options;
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

export async function locate(parts: readonly string[], run: StatementRun): Promise<Location> {
  const address = run.session.catalog.locate(parts);
  const options = run.options(address);
  run.limitTime(options);
  return { address, options, connector: await run.session.connector(address.system) };
}

export function describe(
  { address, connector }: Location,
  run: StatementRun,
  textColumns: readonly string[] = [],
): Promise<SourceTable | undefined> {
  const request = {
    label: address.label,
    textColumns: new Set(textColumns.map((name) => name.toLowerCase())),
    host: run.host,
    signal: run.signal,
  };
  return run.track(connector.describe(address, request));
}

async function unknownDataset({ address, connector }: Location, { signal }: StatementRun): Promise<BraidError> {
  const { system, database, table, label } = address;
  const databases = await connector.listDatabases(signal);
  const prefix = ["UDC", ...system.name.split(".")];
  const suggest = (wanted: string, names: readonly string[], parts: (name: string) => string[]): string =>
    didYouMean(wanted, names).replace(/(?<=mean ).*(?=\?$)/s, (name) => dottedName([...prefix, ...parts(name)]));
  const advice = databases.some((each) => sameName(each, database))
    ? suggest(table, await connector.listTables(database, signal), (name) => [database, name])
    : ` ${system.name} has no database ${database}.${suggest(database, databases, (name) => [name, table])}`;
  return new BraidError("UNKNOWN_DATASET", `Unknown dataset ${label}.${advice}`, {
    system: system.name,
    dataset: label,
  });
}

async function customType(text: string, run: StatementRun): Promise<SqlType | undefined> {
  try {
    return (await run.duck.fields(`SELECT NULL::${text}`))[0]?.type;
  } catch (error) {
    throw error instanceof DuckError
      ? new BraidError("INVALID_OPTION", `customSchema names an unknown type, ${text}.`)
      : error;
  }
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

function reportOddities({ address, options }: Location, table: SourceTable, run: StatementRun): void {
  if (options.get("gimel.jdbc.read.type") !== "BATCH")
    run.call.notify(`FASTEXPORT does not apply to ${address.system.name}, so it has no effect.`);
  const names = table.columns.map(({ name }) => name);
  for (const [index, unique] of uniqueNames(names).entries()) {
    if (unique !== names[index])
      run.call.notify(`Column names ignore case, so ${names[index]} of ${table.label} is called ${unique}.`);
  }
}

export async function openDataset(parts: readonly string[], run: StatementRun): Promise<Dataset> {
  const location = await locate(parts, run);
  const { options } = location;
  const found = await describe(
    location,
    run,
    options.get("customSchema").map(({ name }) => name),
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

/** Opens each dataset once. Systems are asked at the same time, each over one connection. */
export async function openDatasets(names: readonly Name[], run: StatementRun): Promise<Map<string, Dataset>> {
  const distinct = new Map(names.toReversed().map((name) => [dottedName(name.parts), name]));
  const turns = new Map<unknown, Promise<unknown>>();
  const opened: Dataset[] = [];
  const open = async (name: Name): Promise<Dataset> => {
    const dataset = await openDataset(name.parts, run);
    const { database, table } = dataset.table.name;
    const twin = opened.find(
      (each) =>
        each.connector === dataset.connector &&
        each.table.name.database === database &&
        each.table.name.table === table,
    );
    return twin ?? (opened[opened.push(dataset) - 1] as Dataset);
  };
  const entries = [...distinct].toReversed().map(([label, name]) =>
    pointingAt(name, async () => {
      const { system } = run.session.catalog.locate(name.parts);
      const opening = (turns.get(system) ?? Promise.resolve()).then(() => open(name));
      turns.set(system, opening);
      return [label, await opening] as const;
    }),
  );
  return new Map(await Promise.all(entries));
}
