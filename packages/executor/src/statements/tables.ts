import { layerOf } from "@braid/catalog";
import { checkUnreferenced, type NewColumn, SqlSystem, type WriteRequest } from "@braid/connectors";
import {
  BraidError,
  type ColumnDefinition,
  dottedName,
  errorAt,
  type Name,
  type Statement,
  sameName,
  TYPES,
  typeSql,
} from "@braid/parser";
import { exposedFields } from "@braid/planner";
import { requestFor } from "../deliver/request.js";
import { declaredColumn, describe, type Location, locate, pointingAt, unknownDataset } from "../prepare/datasets.js";
import { cascades, findTarget, requireTable, type Target, type WriteOrder } from "../prepare/target.js";
import { hostOf } from "../scope/rows.js";
import type { StatementRun } from "./statement-run.js";

interface Definition {
  readonly columns: readonly ColumnDefinition[];
  readonly primaryKey: readonly string[];
  readonly partitionedBy: readonly string[] | undefined;
}

/** A table of files keeps its columns in a file with no rows. */
function writeNothing({ connector }: Target, request: WriteRequest, run: StatementRun): Promise<number> {
  const rows: WriteRequest["rows"] = (columns) =>
    hostOf(run.local).rowsOf(
      `SELECT ${columns.map(({ type }, index) => `NULL::${typeSql(type)} AS c${index}`).join(", ")} WHERE false`,
    );
  return run.lifetime.track(connector.write(connector instanceof SqlSystem ? request : { ...request, rows }));
}

/** A type that DuckDB does not know is taken to be the system's own. */
async function newColumn(
  column: ColumnDefinition,
  { connector, address }: Location,
  run: StatementRun,
): Promise<NewColumn> {
  const known = await declaredColumn(column, run);
  if (known) return known;
  if (connector.capabilities.includes("nativeDdl"))
    return { name: column.name, nullable: column.nullable, type: TYPES.VARCHAR, declared: column.type };
  throw new BraidError("INVALID_QUERY", `Column ${column.name} has the unknown type ${column.type}.`, {
    dataset: address.label,
  });
}

/** With no definition, the columns are those that the dataset's catalog entry declares. */
export async function createTable(
  name: Name,
  whenExists: WriteOrder["whenExists"],
  given: Definition | undefined,
  run: StatementRun,
): Promise<void> {
  const target = await findTarget({ target: name, whenExists, partitionedBy: given?.partitionedBy }, run);
  if (target.isSkipped) return;
  const { entry, label } = target.address;
  const definitions = given?.columns ?? entry?.columns;
  if (!definitions)
    throw new BraidError("INVALID_OPTION", `To create ${label}, give its fields in dataSetProperties.`, {
      dataset: label,
    });
  const columns: NewColumn[] = [];
  for (const column of definitions) {
    if (columns.some((each) => sameName(each.name, column.name)))
      throw errorAt(name.position, "INVALID_QUERY", `Column ${column.name} is listed twice.`);
    columns.push(await newColumn(column, target, run));
  }
  await pointingAt(name, () => writeNothing(target, requestFor(target, columns, run, given?.primaryKey), run));
}

/** Dropping a registered name only forgets it, as with Hive's external tables. */
export function dropTable(name: Name, ifExists: boolean, run: StatementRun): Promise<void> {
  return pointingAt(name, async () => {
    const { catalog } = run.systems;
    const registeredAs = await catalog.registeredAs(name.parts, run.systems.asker);
    if (registeredAs !== undefined) return catalog.state.unregister(registeredAs);
    const location = await locate(name.parts, run).catch((error: unknown) => {
      if (ifExists && error instanceof BraidError && error.code === "UNKNOWN_DATASET") return undefined;
      throw error;
    });
    if (!location) return;
    requireTable(location);
    const table = await describe(location, run);
    if (table && location.connector instanceof SqlSystem)
      await checkUnreferenced(location.connector, table, run.lifetime.signal);
    if (table) await run.lifetime.track(location.connector.drop(table, run.lifetime.signal));
    else if (!ifExists) throw await unknownDataset(location, run);
  });
}

export async function truncateTable(name: Name, run: StatementRun): Promise<void> {
  const found = await findTarget({ target: name, whenExists: "overwrite" }, run);
  const { existing } = found;
  if (!existing) return pointingAt(name, async () => Promise.reject(await unknownDataset(found, run)));
  const target = { ...found, clearing: cascades(found) ? "cascade" : "truncate" } as const;
  const columns = exposedFields(existing).map((field) => ({ ...field, nullable: true }));
  await writeNothing(target, requestFor(target, columns, run), run);
}

export async function register(
  { target, ifNotExists, properties }: Extract<Statement, { readonly kind: "register" }>,
  run: StatementRun,
): Promise<void> {
  const name = target.parts.join(".");
  if (target.parts.length < 2)
    throw errorAt(target.position, "UNSUPPORTED", `A registered name needs two parts or more, such as udc.${name}.`);
  layerOf(properties, dottedName(target.parts));
  run.call.registered.add(name.toLowerCase());
  if ((await run.systems.catalog.state.register({ name, properties })) || ifNotExists) return;
  throw errorAt(
    target.position,
    "ALREADY_EXISTS",
    `${name} is already registered. DROP TABLE forgets it, and leaves its data alone.`,
  );
}
