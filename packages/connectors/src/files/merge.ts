import { at, quoteIdentifier, typeSql } from "@braid/parser";
import type { Rows, TargetColumn, WriteRequest } from "../connector.js";
import { keyError } from "../sql/merge.js";
import type { FileTable } from "./describe.js";

/** Gathers a keyed write's rows in a local table, and checks their keys. */
export async function gatherKeyedRows(rows: Rows, request: WriteRequest): Promise<string> {
  const { host } = request;
  const table = `${host.newTableName()}_rows`;
  for await (const whole of rows.parts(Number.POSITIVE_INFINITY))
    await host.rows(`CREATE TABLE ${table} AS FROM ${whole}`);
  const keys = request.keys.map((key) => `c${request.columns.findIndex(({ name }) => name === key)}`);
  const [missing] = await host.rows(
    `SELECT 1 FROM ${table} WHERE ${keys.map((key) => `${key} IS NULL`).join(" OR ")} LIMIT 1`,
  );
  if (missing) throw keyError("missing", request);
  const [repeated] = await host.rows(
    `SELECT ${keys.map((key) => `CAST(${key} AS VARCHAR)`).join(", ")} FROM ${table} GROUP BY ${keys.join(", ")} HAVING count(*) > 1 LIMIT 1`,
  );
  if (repeated) throw keyError("repeated", request, repeated);
  return table;
}

/** The table's rows after an update or upsert from `source`, as `c0`, `c1`, … of all its columns, and how many change. */
export async function mergedRows(
  table: FileTable,
  source: string,
  filled: readonly TargetColumn[],
  request: WriteRequest,
): Promise<{ sql: string; count: number }> {
  await request.host.load(table);
  const fresh = (name: string): string => `s.c${filled.findIndex((column) => column.name === name)}`;
  const old = ({ name, exposedType }: FileTable["columns"][number]): string =>
    exposedType ? `CAST(t.${quoteIdentifier(name)} AS ${typeSql(exposedType)})` : `t.${quoteIdentifier(name)}`;
  const match = table.columns
    .filter(({ name }) => request.keys.includes(name))
    .map((column) => `${old(column)} = ${fresh(column.name)}`)
    .join(" AND ");
  const isMatched = `${fresh(at(request.keys, 0))} IS NOT NULL`;
  const kept = table.columns.map((column, index) => {
    const value = request.setColumns.includes(column.name)
      ? `CASE WHEN ${isMatched} THEN ${fresh(column.name)} ELSE ${old(column)} END`
      : old(column);
    return `${value} AS c${index}`;
  });
  const added = table.columns.map(({ name }) => (filled.some((column) => column.name === name) ? fresh(name) : "NULL"));
  const unmatched = `FROM ${source} AS s ANTI JOIN ${table.sql} AS t ON ${match}`;
  const inserts = request.strategy === "upsert";
  const counts = [
    request.setColumns.length > 0
      ? `(SELECT count(*) FROM ${table.sql} AS t SEMI JOIN ${source} AS s ON ${match})`
      : "0",
    inserts ? `(SELECT count(*) ${unmatched})` : "0",
  ];
  return {
    sql: `SELECT ${kept.join(", ")} FROM ${table.sql} AS t LEFT JOIN ${source} AS s ON ${match}${inserts ? ` UNION ALL SELECT ${added.join(", ")} ${unmatched}` : ""}`,
    count: Number((await request.host.rows(`SELECT ${counts.join(" + ")}`))[0]?.[0]),
  };
}
