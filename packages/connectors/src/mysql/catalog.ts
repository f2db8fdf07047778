import { at, findByName, quoteString } from "@braid/parser";
import type { DescribeRequest, TableName } from "../connector.js";
import { numberOrUndefined } from "../sql/catalog-rows.js";
import type { CatalogTable, Connection, TextRow } from "../sql/driver.js";
import type { MySqlConnection } from "./connection.js";
import { storedColumn } from "./types.js";

export const DATABASES_SQL = "SELECT schema_name FROM information_schema.schemata";

export function tablesSql(database: string): string {
  return `SELECT table_name FROM information_schema.tables WHERE table_schema = ${quoteString(database)}`;
}

function where({ database, table }: TableName): string {
  return `WHERE table_schema = ${quoteString(database)} AND table_name = ${quoteString(table)}`;
}

async function findTable(connection: Connection, name: TableName): Promise<TextRow | undefined> {
  const facts = (each: TableName): Promise<TextRow[]> =>
    connection.query(
      `SELECT table_schema, table_name, table_rows, data_length, engine FROM information_schema.tables ${where(each)}`,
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
  connection: Connection,
  wanted: TableName,
  request: DescribeRequest,
): Promise<CatalogTable | undefined> {
  const { server } = connection as MySqlConnection;
  const [database, table, count, bytes] = (await findTable(connection, wanted)) ?? [];
  if (!database || !table) return undefined;
  const name = { database, table };
  const rows = numberOrUndefined(count);
  const indexed = await connection.query(`SELECT column_name, index_name, seq_in_index, cardinality
    FROM information_schema.statistics ${where(name)} ORDER BY seq_in_index`);
  const primaryKey = indexed.filter(([, index]) => index === "PRIMARY").map(([column]) => column ?? "");
  const described =
    await connection.query(`SELECT column_name, data_type, column_type, numeric_precision, numeric_scale,
      character_maximum_length, datetime_precision, collation_name, is_nullable, column_comment
    FROM information_schema.columns ${where(name)} ORDER BY ordinal_position`);
  const columns = described.map(
    ([column, dataType, columnType, precision, scale, length, timePrecision, collation, nullable, comment]) => {
      const catalog = {
        name: column ?? "",
        dataType: dataType?.toLowerCase() ?? "",
        unsigned: / unsigned/i.test(columnType ?? ""),
        precision: Number(precision),
        scale: Number(scale ?? -1),
        maxLength: numberOrUndefined(length),
        timePrecision: numberOrUndefined(timePrecision),
        collation: collation ?? undefined,
        nullable: nullable === "YES",
        comment: comment ?? "",
      };
      const cardinality = indexed.find(([each, , position]) => each === column && position === "1")?.[3];
      const distinct =
        primaryKey.length === 1 && at(primaryKey, 0) === column ? rows : Number(cardinality) || undefined;
      return { ...storedColumn(catalog, server, request.textColumns.has(catalog.name.toLowerCase())), distinct };
    },
  );
  // A server with no exact collation has no CTEs or window functions either.
  return {
    name,
    columns,
    rows,
    bytes: numberOrUndefined(bytes),
    primaryKey,
    pushdown: server.exactCollation ? "query" : "filters",
  };
}
