import { quoteIdentifier, quoteString } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type { CatalogRequest, TableName } from "../common/connector.js";
import type { TextRow } from "../sql/driver/connection.js";
import type { CatalogTable, DescribedQuery } from "../sql/driver/driver.js";
import { numberOrUndefined } from "../sql/driver/statements.js";
import type { TeradataConnection } from "./connection.js";
import { isComputationError, isMissing, lacksRight, unlessRefused } from "./errors.js";
import { type CatalogColumn, LONGEST_UNICODE_TEXT, storedColumn, TYPE_CODES } from "./types.js";

const CHARACTER_SETS: Readonly<Record<string, CatalogColumn["characterSet"]>> = { 1: "LATIN", 2: "UNICODE" };
/** Gimel's figure. */
const ROWS_PER_PARTITION = 20_000;
const TABLE_KINDS = "TableKind IN ('T', 'O', 'V')";
/** For a name as the dictionary spells it. */
const OF_TABLE = "WHERE DatabaseName = ? AND TableName = ?";
/** What is read of a column, as DBC.ColumnsV and HELP COLUMN call it. */
const COLUMN_FACTS = {
  ColumnName: "Column Dictionary Name",
  ColumnType: "Type",
  ColumnLength: "Max Length",
  Nullable: "Nullable",
  CharType: "Char Type",
  DecimalTotalDigits: "Decimal Total Digits",
  DecimalFractionalDigits: "Decimal Fractional Digits",
  UpperCaseFlag: "UpperCase",
  IdColType: "IdCol Type",
};

export const DATABASES_SQL = "SELECT TRIM(DatabaseName) FROM DBC.DatabasesV";

export function tablesSql(database: string): string {
  return `SELECT TRIM(TableName) FROM DBC.TablesV WHERE UPPER(DatabaseName) = UPPER(${quoteString(database)}) AND ${TABLE_KINDS}`;
}

/** Asks a dictionary view about a table. No rows if this user may not read the view. */
export async function lookUp(connection: TeradataConnection, sql: string, name: TableName): Promise<TextRow[]> {
  const rows = await connection
    .quick(sql, [name.database, name.table])
    .catch((error: unknown) => (lacksRight(error) ? [] : Promise.reject(error)));
  return rows.map(withoutPadding);
}

function withoutPadding(row: TextRow): TextRow {
  return row.map((cell) => cell?.trimEnd() ?? null);
}

function stored(columns: readonly CatalogColumn[], { textColumns }: CatalogRequest): StoredColumn[] {
  return columns.map((column) => storedColumn(column, textColumns.has(column.name.toLowerCase())));
}

function fromDictionary(row: TextRow): CatalogColumn {
  const [name, code, length, nullable, charType, precision, scale, letterCase, identity] = row;
  const characterSet = CHARACTER_SETS[Number(charType)];
  return {
    name: name ?? "",
    code: code ?? "",
    length: Math.floor(Number(length) / (characterSet === "UNICODE" ? 2 : 1)),
    precision: Number(precision ?? -1),
    scale: Number(scale ?? -1),
    nullable: nullable !== "N",
    isDeclared: true,
    characterSet,
    isUpperCase: letterCase === "U" || letterCase === "B",
    identity: identity === "GA" ? "always" : identity === "GD" ? "by default" : undefined,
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
    isDeclared: false,
    ...digits,
  };
}

/** The dictionary has no types for a view's columns. HELP has, and takes any right on the object. */
async function helpColumns(connection: TeradataConnection, { database, table }: TableName): Promise<CatalogColumn[]> {
  const sql = `${quoteIdentifier(database)}.${quoteIdentifier(table)}`;
  const { names = [], rows = [] } = (await unlessRefused(connection.run(`HELP COLUMN ${sql}.*`))) ?? {};
  const places = Object.values(COLUMN_FACTS).map((title) => names.findIndex((name) => name.trim() === title));
  if (places.includes(-1))
    return (await connection.describe(`LOCKING ROW FOR ACCESS SELECT * FROM ${sql} WHERE 1 = 0`)).map(fromResult);
  // An outer join in a view gives NULL whatever its table declares.
  return rows.map((row) => ({
    ...fromDictionary(withoutPadding(places.map((place) => row[place] ?? null))),
    nullable: true,
  }));
}

export async function readColumns(
  connection: TeradataConnection,
  name: TableName,
): Promise<{ columns: CatalogColumn[]; isView: boolean }> {
  const sql = `SELECT ${Object.keys(COLUMN_FACTS).join(", ")} FROM DBC.ColumnsV ${OF_TABLE} ORDER BY ColumnId`;
  const columns = (await lookUp(connection, sql, name)).map(fromDictionary);
  const isView = columns.some(({ code }) => code === "");
  return { isView, columns: isView || columns.length === 0 ? await helpColumns(connection, name) : columns };
}

export async function describeQuery(
  connection: TeradataConnection,
  sql: string,
  request: CatalogRequest,
): Promise<DescribedQuery> {
  // A query with its own ORDER BY or modifiers cannot be a derived table; it is then run, and none of its rows fetched.
  const described = await connection
    .describe(`SELECT * FROM (${sql}\n) AS q WHERE 1 = 0`)
    .catch((error: unknown) => (isComputationError(error) ? connection.describe(sql) : Promise.reject(error)));
  return { columns: stored(described.map(fromResult), request), sql };
}

/** Names ignore case, but in ANSI mode a comparison with the dictionary would not. */
async function findTable(connection: TeradataConnection, wanted: TableName): Promise<TableName | undefined> {
  try {
    const [[database, table] = []] = await connection.quick(
      `SELECT TRIM(DatabaseName), TRIM(TableName) FROM DBC.TablesV WHERE UPPER(DatabaseName) = UPPER(?) AND UPPER(TableName) = UPPER(?) AND ${TABLE_KINDS}`,
      [wanted.database, wanted.table],
    );
    return database && table ? { database, table } : undefined;
  } catch (error) {
    if (!lacksRight(error)) throw error;
    return helpColumns(connection, wanted).then(
      () => wanted,
      (failure: unknown) => (isMissing(failure) ? undefined : Promise.reject(failure)),
    );
  }
}

/** The primary index says where a row is stored, and is a key only if it is unique. */
async function readIndexes(
  connection: TeradataConnection,
  name: TableName,
): Promise<Pick<CatalogTable, "primaryKey" | "distributedBy">> {
  const rows = await lookUp(
    connection,
    `SELECT ColumnName, IndexNumber, IndexType, UniqueFlag FROM DBC.IndicesV ${OF_TABLE} ORDER BY ColumnPosition`,
    name,
  );
  // Index 1 is the primary index, whatever its type letter.
  const primary = rows.filter(([, number]) => Number(number) === 1);
  const key = primary[0]?.[3] === "Y" ? primary : rows.filter(([, , type]) => type === "K");
  const columnsOf = (index: readonly TextRow[]): string[] => index.map(([column]) => column ?? "");
  return { primaryKey: columnsOf(key), distributedBy: columnsOf(primary) };
}

export async function describe(
  connection: TeradataConnection,
  wanted: TableName,
  request: CatalogRequest,
): Promise<CatalogTable | undefined> {
  const name = await findTable(connection, wanted);
  if (!name) return undefined;
  const { columns, isView } = await readColumns(connection, name);
  const table = { name, rowsPerHashPartition: ROWS_PER_PARTITION, isCostlyToSample: true };
  if (isView) return { ...table, columns: stored(columns, request), primaryKey: [] };
  const indexes = await readIndexes(connection, name);
  const estimate = async (figure: string): Promise<number | undefined> =>
    numberOrUndefined((await unlessRefused(lookUp(connection, `SELECT ${figure} ${OF_TABLE}`, name)))?.[0]?.[0]);
  const rows = await estimate("MAX(RowCount) FROM DBC.TableStatsV");
  const bytes = rows === undefined ? await estimate("SUM(CurrentPerm) FROM DBC.TableSizeV") : undefined;
  const isUnique = ({ name: column }: StoredColumn): boolean =>
    indexes.primaryKey.length === 1 && indexes.primaryKey[0] === column;
  return {
    ...table,
    ...indexes,
    rows,
    bytes,
    columns: stored(columns, request).map((column) => (isUnique(column) ? { ...column, distinct: rows } : column)),
  };
}
