import { findByName, quoteIdentifier, quoteString, sameName } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type { CatalogRequest, TableName } from "../common/connector.js";
import type { Connection, TextRow } from "../sql/driver/connection.js";
import type { CatalogTable, DescribedQuery } from "../sql/driver/driver.js";
import { isUntyped, storedColumn } from "./types.js";

const SNIFFED_ROWS = 1000;
const GUESSED_COLUMN_BYTES = 10;
const TABLES = "FROM sqlite_schema WHERE type IN ('table', 'view')";

export const DATABASES_SQL = "SELECT 'main'";
export const TABLES_SQL = `SELECT name ${TABLES} AND name NOT LIKE 'sqlite!_%' ESCAPE '!'`;

export interface SqliteTable extends CatalogTable {
  readonly rowIds: readonly [bigint, bigint] | undefined;
}

async function storageClasses(connection: Connection, table: string, column: string): Promise<string[]> {
  const name = quoteIdentifier(column);
  const rows = await connection.query(
    `SELECT DISTINCT typeof(${name}) FROM (SELECT ${name} FROM ${table} WHERE ${name} IS NOT NULL LIMIT ${SNIFFED_ROWS})`,
  );
  return rows.map(([each]) => each ?? "");
}

interface TableFacts {
  readonly mayCollate: boolean;
  readonly isView: boolean;
  readonly isStrict?: boolean;
  readonly isRTree?: boolean;
  /** The column that takes a number of SQLite's choosing in place of NULL. */
  readonly rowId?: string | null | undefined;
}

async function storedColumns(
  connection: Connection,
  table: string,
  described: readonly TextRow[],
  { mayCollate, isView, isStrict = false, isRTree = false, rowId }: TableFacts,
  request: CatalogRequest,
): Promise<StoredColumn[]> {
  const columns: StoredColumn[] = [];
  for (const [given, type, notNull] of described) {
    const [name, declared] = [given ?? "", type ?? ""];
    // A view's computed columns are reported as BLOB.
    const untyped = isUntyped(declared) || (isView && declared === "BLOB");
    const seen = untyped ? await storageClasses(connection, table, name) : [];
    const column = {
      name,
      declared: untyped && !isUntyped(declared) ? "" : declared,
      nullable: notNull === "0",
      mayCollate,
      seen,
      keepsAnything: isStrict && untyped,
      isRowId: name === rowId,
      isCoordinate: isRTree && name !== rowId && !untyped,
    };
    columns.push(storedColumn(column, request.textColumns.has(name.toLowerCase())));
  }
  return columns;
}

export async function describeQuery(
  connection: Connection,
  sql: string,
  request: CatalogRequest,
): Promise<DescribedQuery> {
  await connection.execute(`CREATE TEMP VIEW braid_query AS ${sql}`);
  const described = await connection.query(`SELECT name, type, '0' FROM pragma_table_info('braid_query', 'temp')`);
  const columns = await storedColumns(
    connection,
    "temp.braid_query",
    described,
    { mayCollate: true, isView: true },
    request,
  );
  await connection.execute("DROP VIEW temp.braid_query");
  return { columns, sql };
}

export async function describe(
  connection: Connection,
  wanted: TableName,
  request: CatalogRequest,
): Promise<SqliteTable | undefined> {
  if (!sameName(wanted.database, "main")) return undefined;
  const tables = await connection.query(`SELECT name, type, sql, (SELECT encoding FROM pragma_encoding) ${TABLES}`);
  const [table, kind, definition, encoding] = findByName(wanted.table, tables, ([name]) => name ?? "") ?? [];
  if (!table) return undefined;
  const sql = `main.${quoteIdentifier(table)}`;
  const described = await connection.query(
    `SELECT name, type, "notnull", pk FROM pragma_table_xinfo(${quoteString(table)}) WHERE hidden <> 1`,
  );
  const primaryKey = described
    .filter(([, , , key]) => key !== "0")
    .toSorted((a, b) => Number(a[3]) - Number(b[3]))
    .map(([name]) => name ?? "");

  const hasRowIds =
    kind === "table" &&
    !/without\s+rowid|^create\s+virtual/i.test(definition ?? "") &&
    !described.some(([name]) => sameName(name ?? "", "_rowid_"));
  const [[first, last] = []] = hasRowIds
    ? await connection.query(`SELECT (SELECT min(_rowid_) FROM ${sql}), (SELECT max(_rowid_) FROM ${sql})`)
    : [];
  const rowIds = first && last ? ([BigInt(first), BigInt(last)] as const) : undefined;
  // Row ids are dense unless they are the table's own key, and then only the file's size bounds their count.
  const [[fileBytes, journal, strict, keyIndexes] = []] = await connection.query(
    `SELECT page_count * page_size, journal_mode, (SELECT strict FROM pragma_table_list(${quoteString(table)}) WHERE schema = 'main'),
      (SELECT count(*) FROM pragma_index_list(${quoteString(table)}, 'main') WHERE origin = 'pk')
    FROM pragma_page_count, pragma_page_size, pragma_journal_mode`,
  );
  const most = Number(fileBytes) / (4 + 2 * described.length);
  const rows =
    kind !== "table"
      ? undefined
      : hasRowIds
        ? Math.min(most, rowIds ? Number(rowIds[1] - rowIds[0]) + 1 : 0)
        : most / 4;

  const mayCollate = kind === "view" || /collate/i.test(definition ?? "");
  const isRTree = /^create\s+virtual\s.*\susing\s+rtree/is.test(definition ?? "");
  // A primary key with no index of its own is the row id.
  const rowId = isRTree ? described[0]?.[0] : keyIndexes === "0" ? primaryKey[0] : undefined;
  const facts = { mayCollate, isView: kind === "view", isStrict: strict === "1", isRTree, rowId };
  const columns = (await storedColumns(connection, sql, described, facts, request)).map((stored) => ({
    ...stored,
    opaque:
      encoding !== "UTF-8" && stored.type.id === "VARCHAR"
        ? "the file is in UTF-16, which sorts differently"
        : undefined,
    distinct: primaryKey.length === 1 && primaryKey[0] === stored.name ? rows : undefined,
  }));
  const bytes = rows === undefined ? undefined : rows * columns.length * GUESSED_COLUMN_BYTES;
  return {
    name: { database: "main", table },
    columns,
    rows,
    bytes,
    primaryKey,
    rowIds,
    splitsConsistently: journal !== "wal",
  };
}
