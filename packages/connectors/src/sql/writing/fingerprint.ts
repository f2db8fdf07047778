import type { Fingerprint, SourceTable } from "../../common/connector.js";
import type { Connection } from "../driver/connection.js";
import type { Driver } from "../driver/driver.js";

const BUCKETS = 2 ** 31 - 1;

/** What a table holds now, in a few bytes. Only its rows are counted if the user may not read every column. */
export async function takeFingerprint(
  connection: Connection,
  driver: Driver,
  table: SourceTable,
): Promise<Fingerprint> {
  const columns = table.columns.map(({ name }) => connection.dialect.quote(name));
  const take = async (items: string): Promise<Fingerprint> => {
    const sql = `SELECT ${items} FROM ${table.sql}`;
    return { sql, value: String(await connection.query(sql)) };
  };
  return take(`COUNT(*), SUM(CAST(${driver.hashBucket(columns, BUCKETS)} AS DECIMAL(38, 0)))`).catch(() =>
    take("COUNT(*)"),
  );
}

export async function isUnchanged(connection: Connection, { sql, value }: Fingerprint): Promise<boolean> {
  return String(await connection.query(sql)) === value;
}
