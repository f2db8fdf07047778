import type { Connector } from "@braid/connectors";
import {
  at,
  BraidError,
  DATASET_PREFIXES,
  didYouMean,
  dottedName,
  findByName,
  type Name,
  type Statement,
  typeSql,
} from "@braid/parser";
import { exposedFields } from "@braid/planner";
import { openDataset, openSystem, pointingAt } from "../prepare/datasets.js";
import { viewName } from "../prepare/query.js";
import type { QueryRows } from "../scope/rows.js";
import { textRows } from "../scope/text-rows.js";
import type { StatementRun } from "./statement-run.js";

type Show = Extract<Statement, { readonly kind: "show" }>;

/** The databases that a name stands for: one, or all of a system's. */
async function databasesIn(connector: Connector, parts: readonly string[], run: StatementRun): Promise<string[]> {
  const all = await connector.listDatabases(run.lifetime.signal);
  const wanted = parts[2];
  if (wanted === undefined) return all;
  const found = parts.length === 3 ? findByName(wanted, all, String) : undefined;
  if (found !== undefined) return [found];
  throw new BraidError(
    "UNKNOWN_DATASET",
    `${connector.system} has no database ${parts.slice(2).join(".")}.${didYouMean(wanted, all)}`,
    { system: connector.system },
  );
}

async function contents(what: Show["what"], parts: readonly string[], run: StatementRun): Promise<string[][]> {
  const { connector } = await openSystem(parts.slice(0, 2).join("."), run);
  const rows: string[][] = [];
  const full = (...names: string[]): string => dottedName(["UDC", ...connector.system.split("."), ...names]);
  for (const database of await databasesIn(connector, parts, run)) {
    if (what === "DATABASES") rows.push([database, full(database)]);
    else
      for (const table of await connector.listTables(database, run.lifetime.signal))
        rows.push([table, full(database, table)]);
  }
  return rows;
}

export async function show({ what, target }: Show, run: StatementRun): Promise<QueryRows> {
  const { catalog } = run.systems;
  const { views, tables } = run.names;
  const systems = catalog.config.systems.map(({ name }) => name);
  const listing = (rows: readonly string[][]): QueryRows => textRows(["name", "full_name"], rows, run.local);
  if (what === "SYSTEMS") return listing(systems.map((name) => [name, `UDC.${name}`]));
  if (what === "MARKS") {
    const rows = (await catalog.state.marks()).map((mark) => [
      mark.name,
      mark.value,
      mark.type,
      mark.dataset,
      mark.expression,
      mark.updatedAt,
      mark.pending?.value ?? null,
    ]);
    return textRows(["name", "value", "type", "dataset", "expression", "updated_at", "pending"], rows, run.local);
  }
  if (target) {
    const hasPrefix = DATASET_PREFIXES.includes(at(target.parts, 0).toUpperCase());
    return listing(await pointingAt(target, () => contents(what, target.parts.slice(hasPrefix ? 1 : 0), run)));
  }
  if (what === "DATABASES")
    return listing((await Promise.all(systems.map((name) => contents(what, name.split("."), run)))).flat());
  const names = [
    ...(await catalog.state.registrations()).map(({ name }) => name),
    ...[...views.values()].map(viewName),
    ...[...tables.values()].map(({ name }) => name),
  ];
  return listing(names.map((name) => [name, name]));
}

export async function describeDataset(name: Name, run: StatementRun): Promise<QueryRows> {
  const { table } = await pointingAt(name, () => openDataset(name.parts, run));
  const rows = exposedFields(table).map((field, index) => {
    const stored = at(table.columns, index);
    return [
      field.name,
      typeSql(field.type),
      stored.nullable ? "YES" : "NO",
      table.primaryKey.includes(stored.name) ? "PRI" : null,
      stored.nativeType || null,
    ];
  });
  return textRows(["column_name", "column_type", "null", "key", "native_type"], rows, run.local);
}
