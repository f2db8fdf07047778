import type { CatalogRequest, SourceTable, TableName, WantedName } from "../../common/connector.js";
import type { Connection } from "../driver/connection.js";
import type { Sessions } from "../sessions/sessions.js";

/** What a write needs of a system: its sessions, and a way to look its tables up. */
export interface TargetSystem extends Sessions {
  describe(name: WantedName, request: CatalogRequest): Promise<SourceTable | undefined>;
  describeOn(connection: Connection, name: WantedName, request: CatalogRequest): Promise<SourceTable | undefined>;
  inDatabase(connection: Connection, name: WantedName): Promise<TableName>;
}
