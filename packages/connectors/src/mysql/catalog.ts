import { at, findByName, quoteString } from "@braid/parser";
import type { CatalogRequest, TableName } from "../common/connector.js";
import type { Connection, TextRow } from "../sql/driver/connection.js";
import type { CatalogTable, DescribedQuery } from "../sql/driver/driver.js";
import { numberOrUndefined } from "../sql/driver/statements.js";
import type { MySqlConnection } from "./connection.js";
import { isAbout } from "./reach.js";
import { storedColumn } from "./types.js";

export const DATABASES_SQL = "SELECT schema_name FROM information_schema.schemata";

export function tablesSql(database: string): string {
  return `SELECT table_name FROM information_schema.tables WHERE table_schema = ${quoteString(database)}`;
}

const COLUMN_FACTS =
  "ordinal_position column_name column_type collation_name is_nullable column_key column_comment extra"
    .split(" ")
    .map((name) => `CAST(${name} AS BINARY)`)
    .join(", ");

export function signaturesSql(names: readonly TableName[]): string {
  const signatures = names.map(
    (name) => `CONCAT_WS(' ',
      (SELECT MAX(CONCAT_WS(' ', table_rows, data_length, CRC32(engine))) FROM information_schema.tables WHERE ${isAbout(name)}),
      (SELECT BIT_XOR(CAST(CONV(LEFT(SHA2(CONCAT_WS('|', ${COLUMN_FACTS}), 256), 15), 16, 10) AS UNSIGNED))
        FROM information_schema.columns WHERE ${isAbout(name)}))`,
  );
  return `SELECT ${signatures.join(", ")}`;
}

/** MySQL adds this key by itself to a table that has none. It is no part of the table as its maker sees it. */
const IS_GENERATED_KEY = "column_name = 'my_row_id' AND LOWER(extra) LIKE '%auto_increment%invisible%'";

async function findTable(connection: Connection, name: TableName): Promise<TextRow | undefined> {
  const facts = (each: TableName): Promise<TextRow[]> =>
    connection.query(
      `SELECT table_schema, table_name, table_rows, data_length,
      (SELECT e.engine FROM information_schema.engines e WHERE e.engine = t.engine AND e.transactions <> 'YES'), table_type
      FROM information_schema.tables t WHERE ${isAbout(each)}`,
    );
  const exact = (await facts(name)).find(([database, table]) => database === name.database && table === name.table);
  if (exact) return exact;
  // The server looks names up in its file system, where case can matter.
  const names = async (sql: string): Promise<string[]> => (await connection.query(sql)).map(([each]) => each ?? "");
  const database = findByName(name.database, await names(DATABASES_SQL), String);
  const table = database === undefined ? undefined : findByName(name.table, await names(tablesSql(database)), String);
  return database === undefined || table === undefined ? undefined : (await facts({ database, table }))[0];
}

export async function describe(
  connection: MySqlConnection,
  wanted: TableName,
  request: CatalogRequest,
): Promise<CatalogTable | undefined> {
  const { server } = connection;
  const [database, table, count, bytes, engine, kind] = (await findTable(connection, wanted)) ?? [];
  if (!database || !table) return undefined;
  const name = { database, table };
  const rows = numberOrUndefined(count);
  const indexed = await connection.query(`SELECT column_name, index_name, seq_in_index, cardinality
    FROM information_schema.statistics WHERE ${isAbout(name)} ORDER BY seq_in_index`);
  const described =
    await connection.query(`SELECT column_name, data_type, column_type, numeric_precision, numeric_scale,
      character_maximum_length, datetime_precision, collation_name, is_nullable, column_comment, extra
    FROM information_schema.columns WHERE ${isAbout(name)} AND NOT (${IS_GENERATED_KEY}) ORDER BY ordinal_position`);
  const primaryKey = indexed
    .filter(([column, index]) => index === "PRIMARY" && described.some(([each]) => each === column))
    .map(([column]) => column ?? "");
  const columns = described.map(
    ([column, dataType, columnType, precision, scale, length, timePrecision, collation, nullable, comment, extra]) => {
      const catalog = {
        name: column ?? "",
        dataType: dataType?.toLowerCase() ?? "",
        columnType: columnType ?? "",
        unsigned: / unsigned/i.test(columnType ?? ""),
        precision: Number(precision),
        scale: Number(scale ?? -1),
        maxLength: numberOrUndefined(length),
        timePrecision: numberOrUndefined(timePrecision),
        collation: collation ?? undefined,
        nullable: nullable === "YES",
        comment: comment ?? "",
        mayCount: /auto_increment/i.test(extra ?? "") || (kind === "VIEW" && /int$|float|double/i.test(dataType ?? "")),
      };
      const cardinality = indexed.find(([each, , position]) => each === column && position === "1")?.[3];
      const distinct =
        primaryKey.length === 1 && at(primaryKey, 0) === column ? rows : Number(cardinality) || undefined;
      return { ...storedColumn(catalog, server, request.textColumns.has(catalog.name.toLowerCase())), distinct };
    },
  );
  return {
    name,
    columns,
    rows,
    bytes: numberOrUndefined(bytes),
    primaryKey,
    notAtomic: engine ? `its engine, ${engine}, cannot roll back` : undefined,
    pushdown: server.runsQueries ? "query" : "filters",
  };
}

/** The catalog's names for the protocol's type codes. All others are text, or bytes if their character set is binary. */
const DATA_TYPES: Readonly<Record<number, string>> = {
  ...{ 0: "decimal", 1: "tinyint", 2: "smallint", 3: "int", 4: "float", 5: "double", 7: "timestamp", 8: "bigint" },
  ...{ 9: "mediumint", 10: "date", 11: "time", 12: "datetime", 13: "smallint", 245: "json", 246: "decimal" },
};
const UNSIGNED_FLAG = 32;
const BINARY_CHARACTER_SET = 63;
const FLOATING_DECIMALS = 31;

export async function describeQuery(
  connection: MySqlConnection,
  sql: string,
  { textColumns }: CatalogRequest,
): Promise<DescribedQuery> {
  const columns = (await connection.fieldsOf(sql)).map(({ name, columnType = -1, characterSet, flags, decimals }) => {
    const dataType = DATA_TYPES[columnType] ?? (characterSet === BINARY_CHARACTER_SET ? "blob" : "text");
    const facts = {
      name,
      dataType,
      columnType: dataType,
      unsigned: (Number(flags) & UNSIGNED_FLAG) !== 0,
      precision: 65,
      scale: dataType === "double" && decimals >= FLOATING_DECIMALS ? -1 : decimals,
      nullable: true,
      comment: "",
      mayCount: false,
    };
    return storedColumn(
      { ...facts, maxLength: undefined, timePrecision: undefined, collation: undefined },
      connection.server,
      textColumns.has(name.toLowerCase()),
    );
  });
  return { columns, sql };
}
