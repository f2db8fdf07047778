import { BraidError, didYouMean, findByName } from "@braid/parser";
import type { CatalogRequest, SourceTable, TableName, WantedName, WriteRequest } from "../../common/connector.js";
import type { Connection } from "../driver/connection.js";
import type { Sessions } from "../sessions/sessions.js";

/** What a write needs of a system: its sessions, and a way to look its tables up. */
export interface TargetSystem extends Sessions {
  describe(name: WantedName, request: CatalogRequest): Promise<SourceTable | undefined>;
  describeOn(connection: Connection, name: WantedName, request: CatalogRequest): Promise<SourceTable | undefined>;
  inDatabase(connection: Connection, name: WantedName): Promise<TableName>;
}

/** The name of a table that a write is to make, with its database as the system spells it. */
export async function findDatabase(
  system: TargetSystem,
  connection: Connection,
  request: WriteRequest,
): Promise<TableName> {
  const name = await system.inDatabase(connection, request.name);
  const databases = (await connection.query(system.driver.databasesSql)).map(([each]) => each ?? "");
  const database = findByName(name.database, databases, String);
  if (database !== undefined) return { ...name, database };
  const message = `${system.system} has no database ${name.database}.${didYouMean(name.database, databases)}`;
  throw new BraidError("UNKNOWN_DATASET", message, { system: system.system, dataset: request.label });
}
