import { at, type Field, quoteIdentifier, sameName, sameType, typeSql } from "@braid/parser";
import type { DescribeRequest } from "../../common/connector.js";
import { pathListSql } from "../layout.js";
import { NO_PATH_COLUMNS, type PathColumns, type Reading, selectSql } from "../reading.js";
import { converted, failure, type Term, widened } from "./columns.js";
import { type Leaf, type SchemaGroup, schemaGroups } from "./schemas.js";

interface Column extends Field, Term {
  readonly leaves: readonly Leaf[];
}

/** Files with one schema share a scan. */
interface Scan {
  readonly paths: readonly string[];
  readonly columns: readonly Column[];
}

function filesSql(paths: readonly string[], added: PathColumns): string {
  return `read_parquet(${[pathListSql(paths), ...added.arguments].join(", ")})`;
}

function unionSql(scans: readonly Scan[], added: PathColumns): string {
  const selects = scans.map(({ paths, columns }) => selectSql([...columns, ...added.columns], filesSql(paths, added)));
  return `(${selects.join(" UNION ALL BY NAME ")})`;
}

async function scanOf(group: SchemaGroup, isAlone: boolean, { host, label }: DescribeRequest): Promise<Scan> {
  const fields = await host.fields(`FROM ${filesSql(group.paths.slice(0, 1), NO_PATH_COLUMNS)}`);
  const columns = fields.map(({ name, type }, index) => {
    const leaves = group.leaves[index] ?? [];
    const column = { name, type, leaves, sql: quoteIdentifier(name) };
    const subject = `Column ${name} of ${label}`;
    const unreadable = leaves.find((leaf) => leaf.unreadable)?.unreadable;
    // The other columns can still be read.
    if (unreadable)
      return {
        ...column,
        sql: `CAST(${failure(`${subject} holds ${unreadable}. Leave it out.`)} AS ${typeSql(type)})`,
      };
    // A column of nulls must not decide the type that other files give it.
    const changes = leaves.some(({ ticksPerSecond, isAlwaysNull }) => ticksPerSecond || (isAlwaysNull && !isAlone));
    return changes ? { ...column, ...converted(column, [...leaves], subject) } : column;
  });
  return { paths: group.paths, columns };
}

/** Gives each column the type that it has in the whole table, with a notice where that makes it text. */
function reconciled(
  { paths, columns }: Scan,
  fields: readonly Field[],
  label: string,
  notices: Map<string, string>,
): Scan {
  const common = columns.map((column) => {
    const { name, type } = fields.find((field) => sameName(field.name, column.name)) ?? column;
    if (sameType(type, column.type)) return column;
    const difference = `Column ${name} of ${label} is ${typeSql(column.type)} in ${paths[0]}, and another type in other files.`;
    if (type.id === "VARCHAR" && column.type.id !== "NULL") notices.set(name, `${difference} It is read as text.`);
    return { ...column, sql: widened(column, type, `${difference} As ${typeSql(type)}, a value would change.`) };
  });
  return { paths, columns: common };
}

export async function readParquet(paths: readonly string[], request: DescribeRequest): Promise<Reading> {
  const { host, label } = request;
  const groups = await schemaGroups(paths, host);
  const own: Scan[] = [];
  for (const group of groups) own.push(await scanOf(group, groups.length === 1, request));
  const fields =
    own.length === 1 && at(own, 0).columns.every(({ leaves }) => !leaves.some((leaf) => leaf.ticksPerSecond))
      ? at(own, 0).columns.map(({ name, type }) => ({ name, type }))
      : await host.fields(`FROM ${unionSql(own, NO_PATH_COLUMNS)}`);
  const notices = new Map<string, string>();
  const scans = own.length === 1 ? own : own.map((scan) => reconciled(scan, fields, label, notices));
  const having = (test: (leaf: Leaf) => unknown): string[] => [
    ...new Set(
      scans.flatMap(({ columns }) => columns.flatMap(({ name, leaves }) => (leaves.some(test) ? [name] : []))),
    ),
  ];
  const cut = having((leaf) => leaf.losesNanoseconds).map(
    (name) => `Column ${name} of ${label} counts nanoseconds in a time zone, and is read to the microsecond.`,
  );
  const [[rows] = []] = await host.rows(
    `SELECT sum(num_rows)::BIGINT FROM parquet_file_metadata(${pathListSql(paths)})`,
  );
  return {
    fields,
    sql: (added) => unionSql(scans, added),
    rows: Number(rows),
    notices: [...notices.values(), ...cut],
    converted: having((leaf) => leaf.ticksPerSecond ?? leaf.unreadable ?? leaf.losesNanoseconds),
  };
}
