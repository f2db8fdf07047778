import {
  type Ast,
  at,
  BraidError,
  type CreateViewStatement,
  datasetLabel,
  dottedName,
  type Field,
  parseQuery,
  parseScript,
  type QueryStatement,
  type QueryText,
  quoteIdentifier,
  quoteString,
  type RenderedQuery,
  typeSql,
} from "@braid/parser";
import { exposedFields, uniqueNames } from "@braid/planner";
import type { Workspace } from "../scope/workspace.js";
import type { Preparing } from "./context.js";
import { type Dataset, openDatasets } from "./datasets.js";
import { needsOwnReaders, withPathsAsDatasets } from "./file-paths.js";
import { checked, type KnownNames } from "./query-errors.js";
import { checkSize } from "./query-size.js";
import { Recent } from "./recent.js";

/** A query, or a view that it reads. */
export interface Unit {
  readonly text: QueryText;
  readonly view: CreateViewStatement | undefined;
}

export interface ParsedUnit extends Unit {
  readonly rendered: RenderedQuery;
  readonly parsed: Ast.ParsedQuery;
  /** The views that it reads, with how often. */
  readonly reads: ReadonlyMap<ParsedUnit, number>;
}

/** A query that DuckDB has accepted over empty tables. */
export interface PreparedQuery {
  /** Views first, each before its readers; the query itself is last. */
  readonly units: readonly ParsedUnit[];
  /** By the one identifier that stands for each in the SQL. */
  readonly datasets: ReadonlyMap<string, Dataset>;
  identifierOf(label: string): string;
  /** The result's columns. Unknown for a PIVOT that takes them from the data. */
  readonly fields: readonly Field[] | undefined;
  /** By identifier: what an incremental read keeps of a dataset. */
  readonly restrictions?: ReadonlyMap<string, Ast.Expression>;
}

/** A query over one dataset. `items` and `where` must have passed `checkFragment`. */
export function queryOver(parts: readonly string[], items: string, where: string | undefined): QueryText {
  const sql = `SELECT ${items} FROM ${dottedName(parts)}${where ? ` WHERE (${where})` : ""}`;
  return (at(parseScript(sql, undefined, [parts.join(".").toLowerCase()]), 0) as QueryStatement).query;
}

/** A view is parsed again for each query that reads it. */
const serialized = new Recent<string>();
const boundFields = new Recent<readonly Field[] | undefined>();

export async function parseRendered(rendered: RenderedQuery, { duck }: Workspace): Promise<Ast.ParsedQuery> {
  const { sql } = rendered;
  const json = await serialized.of(sql, async () =>
    String((await duck.rows(`SELECT CAST(json_serialize_sql(${quoteString(sql)}) AS VARCHAR)`))[0]?.[0]),
  );
  return parseQuery(rendered, json);
}

export function viewName(view: CreateViewStatement): string {
  return at(view.name.parts, 0);
}

/** The start of the statement that defines a view on the statement's connection. */
export function viewPrefix(view: CreateViewStatement): string {
  const columns = view.columns?.map(({ parts }) => quoteIdentifier(at(parts, 0))).join(", ");
  return `CREATE OR REPLACE TEMP VIEW ${quoteIdentifier(viewName(view))}${columns ? `(${columns})` : ""} AS `;
}

/** Gives each dataset's name one identifier. Two names can differ in case alone, but two identifiers cannot. */
class Identifiers {
  readonly byLabel = new Map<string, string>();

  of(label: string): string {
    if (!this.byLabel.has(label))
      this.byLabel.set(label, uniqueNames([...this.byLabel.values(), label]).at(-1) ?? label);
    return this.byLabel.get(label) ?? label;
  }
}

/** The views that a query may read, by name in lower case. Each has how often it is read for certain. */
function viewsReadBy(parsed: Ast.ParsedQuery, names: readonly string[]): (readonly [string, number])[] {
  if (names.length === 0) return [];
  const { read, mayRead } = parsed.tableNames();
  return names.filter((name) => read.has(name) || mayRead(name)).map((name) => [name, read.get(name) ?? 0]);
}

async function parseUnits(
  root: Unit,
  identifiers: Identifiers,
  readsPaths: boolean,
  step: Preparing,
): Promise<ParsedUnit[]> {
  const { views } = step.names;
  const units = new Map<CreateViewStatement | undefined, ParsedUnit>();
  const visit = async (given: Unit, path: readonly string[]): Promise<ParsedUnit> => {
    const unit = readsPaths ? { ...given, text: withPathsAsDatasets(given.text, step) } : given;
    const rendered = unit.text.render((name) => quoteIdentifier(identifiers.of(datasetLabel(name))), { views });
    const parsed = await parseRendered(rendered, step.local);
    const reads = new Map<ParsedUnit, number>();
    for (const [name, times] of viewsReadBy(parsed, [...views.keys()])) {
      const view = views.get(name) as CreateViewStatement;
      if (path.includes(name) && times > 0)
        throw new BraidError("INVALID_QUERY", `View ${viewName(view)} would be defined in terms of itself.`);
      if (!path.includes(name))
        reads.set(units.get(view) ?? (await visit({ text: view.query, view }, [...path, name])), Math.max(1, times));
    }
    const parsedUnit = { ...unit, rendered, parsed, reads };
    units.set(unit.view, parsedUnit);
    return parsedUnit;
  };
  await visit(root, root.view ? [viewName(root.view).toLowerCase()] : []);
  return [...units.values()];
}

function standInSql(identifier: string, { table }: Dataset): string {
  const columns = exposedFields(table).map(({ name, type }) => `NULL::${typeSql(type)} AS ${quoteIdentifier(name)}`);
  return `CREATE OR REPLACE TEMP VIEW ${quoteIdentifier(identifier)} AS SELECT ${columns.join(", ")};`;
}

/** Defines the views in one call. If that fails, they go one by one, so that the error points into the right one. */
async function defineViews(units: readonly ParsedUnit[], known: KnownNames, { duck }: Workspace): Promise<void> {
  const views = units.flatMap(({ view, rendered }) => (view ? [{ prefix: viewPrefix(view), rendered }] : []));
  if (views.length === 0) return;
  await duck.run(views.map(({ prefix, rendered }) => prefix + rendered.sql).join(";\n")).catch(async () => {
    for (const { prefix, rendered } of views) await checked(rendered, prefix, known, (sql) => duck.run(sql));
  });
}

/** Parses a query, looks up its datasets unless they are `given`, and has DuckDB bind it, which settles its errors, column names and types. */
export async function prepareQuery(
  root: Unit,
  step: Preparing,
  given?: ReadonlyMap<string, Dataset>,
  readsPaths = given === undefined,
): Promise<PreparedQuery> {
  const identifiers = new Identifiers();
  const units = await parseUnits(root, identifiers, readsPaths, step);
  const byLabel =
    given ??
    (await openDatasets(
      units.flatMap(({ text }) => text.datasets),
      step,
    ));
  if (
    needsOwnReaders(
      units.map(({ text }) => text),
      [...byLabel.values()],
      step,
    )
  )
    return prepareQuery(root, step, undefined, false);
  const datasets = new Map([...byLabel].map(([label, dataset]) => [identifiers.of(label), dataset]));
  const known = {
    columns: [...datasets.values()].flatMap(({ table }) => exposedFields(table)),
    views: [...step.names.views.values()].map(viewName),
  };
  const registered = [...step.names.tables.values()].flatMap(({ fields }) => fields);
  checkSize(units, [...known.columns, ...registered]);

  const { duck } = step.local;
  const standIns = [...datasets].map(([identifier, dataset]) => standInSql(identifier, dataset)).join(" ");
  const bindAll = async (): Promise<readonly Field[] | undefined> => {
    await duck.run(`PRAGMA disable_optimizer; ${standIns}`);
    await defineViews(units, known, step.local);
    const { rendered, parsed } = at(units, units.length - 1);
    const fields =
      root.view || !parsed.hasFixedColumns ? undefined : await checked(rendered, "", known, (sql) => duck.fields(sql));
    await duck.run("PRAGMA enable_optimizer");
    return fields;
  };
  // With nothing else to read, the outcome depends on the text and the tables' columns alone.
  const identifierSet = new Set([...datasets.keys()].map((identifier) => identifier.toLowerCase()));
  const question = [standIns, ...units.map(({ view, rendered }) => (view ? viewPrefix(view) : "") + rendered.sql)];
  const fields = units.every(({ parsed }) => parsed.readsOnly(identifierSet))
    ? await boundFields.of(JSON.stringify([step.options.get("TimeZone"), [...step.names.tables], question]), bindAll)
    : await bindAll();
  return { units, datasets, fields, identifierOf: (label) => identifiers.of(label) };
}
