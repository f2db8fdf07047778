import { randomBytes } from "node:crypto";
import { at, BraidError, didYouMean, findByName } from "@braid/parser";
import type { SourceTable, TableName, WriteRequest } from "../connector.js";
import type { Connection } from "./driver.js";
import { qualifiedName, type SqlSystem } from "./sql-system.js";

async function resolveDatabase(
  system: SqlSystem,
  connection: Connection,
  { name, label }: WriteRequest,
): Promise<TableName> {
  const databases = (await connection.query(system.driver.databasesSql)).map(([each]) => each ?? "");
  const database = findByName(name.database, databases, String);
  if (database !== undefined) return { ...name, database };
  const message = `${system.system} has no database ${name.database}.${didYouMean(name.database, databases)}`;
  throw new BraidError("UNKNOWN_DATASET", message, { system: system.system, dataset: label });
}

async function createTable(
  system: SqlSystem,
  connection: Connection,
  name: TableName,
  request: WriteRequest,
): Promise<SourceTable> {
  const { dialect } = connection;
  const columns = request.columns.map(
    (column) => `${dialect.quote(column.name)} ${system.driver.declare(column)}${column.nullable ? "" : " NOT NULL"}`,
  );
  await connection.execute(`CREATE TABLE ${qualifiedName(name, dialect)} (${columns.join(", ")})`);
  const created = await system.describeOn(connection, name, { ...request, textColumns: new Set() });
  if (!created || request.columns.some((column, index) => created.columns[index]?.name !== column.name)) {
    throw new Error("a table or column name is longer than the system allows");
  }
  return created;
}

function load(system: SqlSystem, connection: Connection, table: SourceTable, request: WriteRequest): Promise<number> {
  const columns = request.columns.map(({ name, type }) => {
    const stored = at(
      table.columns.filter((column) => column.name === name),
      0,
    );
    return { ...system.driver.target(stored, type), stored };
  });
  return connection.load(table.sql, columns, request.rows(columns), request.batchSize);
}

/** One transaction. Where CREATE TABLE cannot be rolled back, a new table is filled under another name first. */
export async function writeTable(system: SqlSystem, request: WriteRequest): Promise<number> {
  const { driver } = system;
  let staged: string | undefined;
  try {
    return await system.use({ signal: request.signal, forWriting: true }, async (connection) => {
      try {
        const name = request.existing?.name ?? (await resolveDatabase(system, connection, request));
        const staging = { ...name, table: `braid_staging_${randomBytes(8).toString("hex")}` };
        staged = request.existing || driver.transactionalDdl ? undefined : qualifiedName(staging, connection.dialect);
        const prepared = staged ? await createTable(system, connection, staging, request) : request.existing;
        await connection.execute(driver.begin);
        const count = await load(
          system,
          connection,
          prepared ?? (await createTable(system, connection, name, request)),
          request,
        );
        await connection.execute("COMMIT");
        if (staged) await connection.execute(`RENAME TABLE ${staged} TO ${qualifiedName(name, connection.dialect)}`);
        return count;
      } catch (error) {
        throw system.failure(error, "WRITE_FAILED", `Cannot write to ${request.label}`, request.label);
      }
    });
  } catch (error) {
    const drop = (connection: Connection): Promise<number> => connection.execute(`DROP TABLE IF EXISTS ${staged}`);
    if (staged) await system.use({ signal: AbortSignal.timeout(10_000) }, drop).catch(() => undefined);
    throw error;
  }
}
