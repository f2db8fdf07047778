import { at, BraidError, type Field } from "@braid/parser";
import { plainColumn, type StoredColumn } from "@braid/planner";
import type { CatalogRequest, TableName } from "../common/connector.js";
import type { Connection, TextRow } from "../sql/driver/connection.js";
import type { CatalogTable, DescribedQuery } from "../sql/driver/driver.js";
import { qualifiedName } from "../sql/driver/statements.js";
import type { SparkConnection } from "./connection.js";
import { unlessMissing } from "./errors.js";
import { type Facts, folderOwner, namedOwner, skipsLines } from "./formats.js";
import { quote } from "./types.js";

const GUESSED_CELL_BYTES = 4;
const REDACTED = /^\*+\(redacted\)$/;
/** What tells a table from a copy of its definition. */
const OWN_FACTS =
  /^(Table|Table Properties|Type|Location|Statistics|Created Time|Created By|Last Access|Owner|Comment)$/;

export interface HiveTable extends CatalogTable {
  readonly sql: string;
  /** What DESCRIBE EXTENDED says, such as `Provider` and `Location`. */
  readonly facts: Facts;
  readonly location: string;
  readonly isManaged: boolean;
  readonly partitionedBy: readonly string[];
  /** SQL, by column. */
  readonly defaults: ReadonlyMap<string, string>;
  /** The same for two tables whose files are laid out alike. */
  readonly layout: string;
}

export function tablesSql(database: string): string {
  return `SHOW TABLES IN ${quote(database)}`;
}

/** The session's temporary views are listed too, with no database. */
export function tableNameIn([database, table]: TextRow): string | undefined {
  return database && table ? table : undefined;
}

export function inLowerCase({ database, table }: TableName): TableName {
  return { database: database.toLowerCase(), table: table.toLowerCase() };
}

function storedColumn({ name, type }: Field, nativeType: string): StoredColumn {
  const column = { ...plainColumn(name, type), nativeType };
  const [, kind, length] = /^(char|varchar)\((\d+)\)/.exec(nativeType) ?? [];
  if (kind === "char") return { ...column, maxLength: Number(length), value: (c) => `RTRIM(${c})` };
  if (/^string collate/i.test(nativeType)) return { ...column, value: (c) => `(${c} COLLATE UTF8_BINARY)` };
  return { ...column, maxLength: kind ? Number(length) : undefined };
}

/** The rows of a description from a heading to the next blank. */
function section(rows: readonly TextRow[], heading: string): readonly TextRow[] {
  const start = rows.findIndex(([key]) => key === heading);
  const end = rows.findIndex(([key], index) => index > start && !key);
  return start < 0 ? [] : rows.slice(start + 1, end < 0 ? undefined : end);
}

function foreign(label: string, owner: string): BraidError {
  const message = `${label} is ${owner} table, which the cluster would treat as plain files. Braid does not read or write it.`;
  return new BraidError("UNSUPPORTED", message, { dataset: label });
}

/** Describes a table, and refuses one that the metastore says another format owns. */
export async function inspect(
  connection: SparkConnection,
  name: TableName,
  label: string,
): Promise<HiveTable | undefined> {
  const sql = qualifiedName(name, connection.dialect);
  const rows = await unlessMissing(connection.query(`DESCRIBE TABLE EXTENDED ${sql}`));
  if (!rows) return undefined;
  const details = section(rows, "# Detailed Table Information");
  const facts: Facts = Object.fromEntries(details.map(([key, value]) => [key, value]));
  const owner = namedOwner(facts);
  if (owner) throw foreign(label, owner);
  await connection.execute(`REFRESH TABLE ${sql}`);
  const fields = await connection.fieldsOf(`SELECT * FROM ${sql}`);
  const [, bytes, count] = /(\d+) bytes(?:, (\d+) rows)?/.exec(facts.Statistics ?? "") ?? [];
  return {
    name,
    sql,
    facts,
    columns: fields.map((field, index) => storedColumn(field, at(rows, index)[1] ?? "")),
    rows: Number(count) || (bytes ? Number(bytes) / (GUESSED_CELL_BYTES * fields.length) : undefined),
    primaryKey: [],
    isCostlyToSample: true,
    notices: skipsLines(facts) ? [`Hive skips header or footer lines of ${label}, but Spark reads them as rows.`] : [],
    location: facts.Location ?? "",
    isManaged: facts.Type === "MANAGED",
    partitionedBy: section(rows, "# col_name").map(([column]) => column ?? ""),
    defaults: new Map(
      section(rows, "# Column Default Values").map(([column, , value]) => [column ?? "", value ?? "NULL"]),
    ),
    layout: JSON.stringify(rows.filter((row) => !details.includes(row) || !OWN_FACTS.test(row[0] ?? ""))),
  };
}

export async function describe(
  connection: SparkConnection,
  name: TableName,
  { label }: CatalogRequest,
): Promise<HiveTable | undefined> {
  const found = await inspect(connection, inLowerCase(name), label);
  const owner = found && !found.isManaged && (await folderOwner(connection, found.facts));
  if (owner) throw foreign(label, owner);
  return found;
}

export async function describeQuery(connection: SparkConnection, sql: string): Promise<DescribedQuery> {
  const fields = await connection.fieldsOf(sql);
  return { sql, columns: fields.map(({ name, type }) => plainColumn(name, type)) };
}

export interface TableProperties {
  readonly properties: Readonly<Record<string, string>>;
  /** The keys whose values the cluster does not show. */
  readonly withheld: readonly string[];
}

/** Undefined if there is no such table. */
export async function tableProperties(connection: Connection, name: TableName): Promise<TableProperties | undefined> {
  // By default a session hides any property with "url" in its key. What the cluster treats as a secret stays hidden.
  await connection.execute("SET spark.sql.redaction.options.regex = (?!)");
  const rows = await unlessMissing(connection.query(`SHOW TBLPROPERTIES ${qualifiedName(name, connection.dialect)}`));
  await connection.execute("RESET spark.sql.redaction.options.regex");
  const pairs = rows?.map(([key, value]) => [key ?? "", value ?? ""] as const);
  return (
    pairs && {
      properties: Object.fromEntries(pairs.filter(([, value]) => !REDACTED.test(value))),
      withheld: pairs.flatMap(([key, value]) => (REDACTED.test(value) ? [key] : [])),
    }
  );
}
