import { quoteString, TYPES } from "@braid/parser";
import type { Receipt, SourceTable, WantedName } from "../../common/connector.js";
import type { Connection } from "../driver/connection.js";
import { createTable } from "./create-table.js";
import type { TargetSystem } from "./target-system.js";

/** Beside an incremental load's target. A row goes into it in the same transaction as the load's own. */
const RECEIPTS = "braid_receipts";
const COLUMNS = ["token", "subject"].map((name) => ({ name, type: TYPES.VARCHAR, nullable: false, maxLength: 64 }));

function find(
  system: TargetSystem,
  connection: Connection,
  database: string | undefined,
  signal: AbortSignal,
): Promise<SourceTable | undefined> {
  return system.describeOn(
    connection,
    { database, table: RECEIPTS },
    { label: RECEIPTS, textColumns: new Set(), signal },
  );
}

/** The receipts table of a database, made if it is missing. */
export async function receiptsTable(
  system: TargetSystem,
  connection: Connection,
  database: string,
  signal: AbortSignal,
): Promise<string> {
  const existing = await find(system, connection, database, signal);
  if (existing) return existing.sql;
  const creating = createTable(connection, system.writing, { database, table: RECEIPTS }, COLUMNS, {
    primaryKey: ["token"],
    options: undefined,
  });
  // Another load may be making it at the same moment.
  const failure = await creating.catch((error: unknown) => error);
  const created = await find(system, connection, database, signal);
  if (!created) throw failure;
  return created.sql;
}

function insertSql(table: string, { token, subject }: Receipt): string {
  return `INSERT INTO ${table} VALUES (${quoteString(token)}, ${quoteString(subject)})`;
}

export async function storeReceipts(
  connection: Connection,
  table: string,
  receipts: readonly Receipt[],
): Promise<void> {
  for (const receipt of receipts) {
    await connection.execute(
      `DELETE FROM ${table} WHERE ${connection.dialect.quote("subject")} = ${quoteString(receipt.subject)}`,
    );
    await connection.execute(insertSql(table, receipt));
  }
}

export async function hasReceipt(
  system: TargetSystem,
  connection: Connection,
  { database }: WantedName,
  token: string,
  signal: AbortSignal,
): Promise<boolean> {
  const table = await find(system, connection, database, signal);
  if (!table) return false;
  // A killed writer's COMMIT can still be on its way. Inserting the same key waits for that to be decided.
  await connection.begin(undefined);
  await connection.execute(insertSql(table.sql, { token, subject: "probe" })).catch(() => undefined);
  await connection.end("ROLLBACK");
  return (
    (
      await connection.query(
        `SELECT 1 FROM ${table.sql} WHERE ${connection.dialect.quote("token")} = ${quoteString(token)}`,
      )
    ).length > 0
  );
}
