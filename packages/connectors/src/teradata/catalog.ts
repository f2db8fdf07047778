import { at, quoteIdentifier, quoteString } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type { CatalogRequest, TableName } from "../connector.js";
import { numberOrUndefined } from "../sql/catalog-rows.js";
import type { CatalogTable, Connection, DescribedQuery, TextRow } from "../sql/driver.js";
import type { TeradataConnection } from "./connection.js";
import { type CatalogColumn, LONGEST_UNICODE_TEXT, storedColumn, TYPE_CODES } from "./types.js";

const UNICODE = "2";
/** Gimel's figure. */
const ROWS_PER_PARTITION = 20_000;
const TABLE_KINDS = "TableKind IN ('T', 'O', 'V')";
/** Names ignore case, but in ANSI mode a comparison with the dictionary would not. */
const OF_TABLE = "WHERE UPPER(DatabaseName) = UPPER(?) AND UPPER(TableName) = UPPER(?)";

export const DATABASES_SQL = "SELECT TRIM(DatabaseName) FROM DBC.DatabasesV";

export function tablesSql(database: string): string {
  return `SELECT TRIM(TableName) FROM DBC.TablesV WHERE UPPER(DatabaseName) = UPPER(${quoteString(database)}) AND ${TABLE_KINDS}`;
}

function stored(columns: readonly CatalogColumn[], { textColumns }: CatalogRequest): StoredColumn[] {
  return columns.map((column) => storedColumn(column, textColumns.has(column.name.toLowerCase())));
}

function fromDictionary([name, code, length, nullable, charType, precision, scale]: TextRow): CatalogColumn {
  const size = Number(length) / (charType === UNICODE ? 2 : 1);
  return {
    name: name ?? "",
    code: code?.trim() ?? "",
    length: Math.floor(size),
    precision: Number(precision ?? -1),
    scale: Number(scale ?? -1),
    nullable: nullable?.trim() !== "N",
  };
}

/** A result's size for text is in exported bytes, so it only bounds the characters. NUMBER's scale cannot be told. */
function fromResult([name, typeName, size, precision, scale]: TextRow): CatalogColumn {
  const code = TYPE_CODES[typeName?.toUpperCase().replace(/\(\d+(,\s*\d+)?\)/g, "") ?? ""] ?? "UT";
  const digits = code === "N" ? { precision: -1, scale: -1 } : { precision: Number(precision), scale: Number(scale) };
  return {
    name: name ?? "",
    code,
    length: Math.min(Number(size), LONGEST_UNICODE_TEXT) || undefined,
    nullable: true,
    ...digits,
  };
}

export async function describeQuery(
  connection: Connection,
  sql: string,
  request: CatalogRequest,
): Promise<DescribedQuery> {
  const teradata = connection as TeradataConnection;
  // A query with its own ORDER BY or modifiers cannot be a derived table; it is then run, and none of its rows fetched.
  const described = await teradata.describe(`SELECT * FROM (${sql}\n) AS q WHERE 1 = 0`).catch((error: unknown) => {
    if (!teradata.isAlive) throw error;
    return teradata.describe(sql);
  });
  return { columns: stored(described.map(fromResult), request), sql };
}

export async function describe(
  connection: Connection,
  wanted: TableName,
  request: CatalogRequest,
): Promise<CatalogTable | undefined> {
  const teradata = connection as TeradataConnection;
  const ask = (sql: string): Promise<TextRow[]> => teradata.quick(sql, [wanted.database, wanted.table]);
  const [[database, table, kind] = []] = await ask(
    `SELECT TRIM(DatabaseName), TRIM(TableName), TableKind FROM DBC.TablesV ${OF_TABLE} AND ${TABLE_KINDS}`,
  );
  if (!database || !table) return undefined;
  const name = { database, table };
  if (kind?.trim() === "V") {
    // The dictionary has no types for a view's columns.
    const described = await teradata.describe(
      `LOCKING ROW FOR ACCESS SELECT * FROM ${quoteIdentifier(database)}.${quoteIdentifier(table)} WHERE 1 = 0`,
    );
    return {
      name,
      columns: stored(described.map(fromResult), request),
      primaryKey: [],
      rowsPerHashPartition: ROWS_PER_PARTITION,
      isCostlyToSample: true,
    };
  }
  const described = await ask(
    `SELECT TRIM(ColumnName), ColumnType, ColumnLength, Nullable, CharType, DecimalTotalDigits, DecimalFractionalDigits FROM DBC.ColumnsV ${OF_TABLE} ORDER BY ColumnId`,
  );
  // Index 1 is the primary index, whatever its type letter.
  const index = await ask(
    `SELECT TRIM(ColumnName), UniqueFlag FROM DBC.IndicesV ${OF_TABLE} AND IndexNumber = 1 ORDER BY ColumnPosition`,
  );
  const statistics = await ask(`SELECT MAX(RowCount) FROM DBC.TableStatsV ${OF_TABLE}`).catch(() => []);
  const rows = numberOrUndefined(statistics[0]?.[0]);
  const primaryKey = index.map(([column]) => column ?? "");
  const isUnique = (column: StoredColumn): boolean =>
    index.length === 1 && at(index, 0)[0] === column.name && at(index, 0)[1]?.trim() === "Y";
  const columns = stored(described.map(fromDictionary), request).map((column) =>
    isUnique(column) ? { ...column, distinct: rows } : column,
  );
  return { name, columns, rows, primaryKey, rowsPerHashPartition: ROWS_PER_PARTITION, isCostlyToSample: true };
}
