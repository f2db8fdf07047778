import { at, type Field } from "@braid/parser";
import { plainColumn, type StoredColumn } from "@braid/planner";
import type { TableName } from "../connector.js";
import type { CatalogTable, Connection, DescribedQuery } from "../sql/driver.js";
import { qualifiedName } from "../sql/sql-system.js";
import type { SparkConnection } from "./connection.js";
import { SparkError } from "./errors.js";
import { quote } from "./types.js";

const GUESSED_CELL_BYTES = 4;
const REDACTED = /^\*+\(redacted\)$/;

export interface HiveTable extends CatalogTable {
  /** An overwrite of it would replace only the partitions that get new rows. */
  readonly keepsOtherPartitions: boolean;
}

export function tablesSql(database: string): string {
  return `SHOW TABLES IN ${quote(database)}`;
}

function storedColumn({ name, type }: Field, nativeType: string): StoredColumn {
  const column = { ...plainColumn(name, type), nativeType };
  const [, kind, length] = /^(char|varchar)\((\d+)\)/.exec(nativeType) ?? [];
  if (kind === "char") return { ...column, maxLength: Number(length), value: (c) => `RTRIM(${c})` };
  if (/^string collate/i.test(nativeType)) return { ...column, value: (c) => `(${c} COLLATE UTF8_BINARY)` };
  return { ...column, maxLength: kind ? Number(length) : undefined };
}

async function unlessMissing<T>(attempt: Promise<T>): Promise<T | undefined> {
  try {
    return await attempt;
  } catch (error) {
    if (error instanceof SparkError && /^\[(TABLE_OR_VIEW|SCHEMA)_NOT_FOUND/.test(error.message)) return undefined;
    throw error;
  }
}

export async function describe(connection: Connection, wanted: TableName): Promise<HiveTable | undefined> {
  const name = { database: wanted.database.toLowerCase(), table: wanted.table.toLowerCase() };
  const table = qualifiedName(name, connection.dialect);
  const rows = await unlessMissing(connection.query(`DESCRIBE TABLE EXTENDED ${table}`));
  if (!rows) return undefined;
  await connection.execute(`REFRESH TABLE ${table}`);
  const fields = await (connection as SparkConnection).fieldsOf(`SELECT * FROM ${table}`);
  const fact = (key: string): string | undefined =>
    rows.slice(fields.length).findLast(([each]) => each === key)?.[1] ?? undefined;
  const [, bytes, count] = /(\d+) bytes(?:, (\d+) rows)?/.exec(fact("Statistics") ?? "") ?? [];
  return {
    name,
    columns: fields.map((field, index) => storedColumn(field, at(rows, index)[1] ?? "")),
    rows: count ? Number(count) : bytes ? Number(bytes) / (GUESSED_CELL_BYTES * fields.length) : undefined,
    primaryKey: [],
    isCostlyToSample: true,
    keepsOtherPartitions: fact("Provider") === "hive" && fact("# Partition Information") !== undefined,
  };
}

export async function describeQuery(connection: Connection, sql: string): Promise<DescribedQuery> {
  const fields = await (connection as SparkConnection).fieldsOf(sql);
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
