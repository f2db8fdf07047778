import { quoteString, sameName } from "@braid/parser";
import type { TableName } from "../common/connector.js";
import type { Connection } from "../sql/driver/connection.js";
import type { ForeignKey, Structure } from "../sql/driver/structure.js";
import { gatherKeys } from "../sql/writing/foreign-keys.js";

const ACTS = "NOT IN ('NO ACTION', 'RESTRICT')";
/** A key names its parent in any case, and may leave the columns to be those of the parent's primary key. */
const KEYS_SQL = `SELECT c.name, k.id, k."from", p.name, r.name, k.on_delete ${ACTS}, k.on_update ${ACTS}
  FROM sqlite_schema c, pragma_foreign_key_list(c.name) k
  JOIN sqlite_schema p ON p.type = 'table' AND p.name = k."table" COLLATE NOCASE
  JOIN pragma_table_xinfo(p.name) r ON CASE WHEN k."to" IS NULL THEN r.pk = k.seq + 1 ELSE r.name = k."to" COLLATE NOCASE END
  WHERE c.type = 'table' ORDER BY c.name, k.id, k.seq`;

/** Whether the definition `sql` has a clause that drops rows which clash. */
export const RESOLVES_CONFLICTS = "sql LIKE '%ON%CONFLICT%IGNORE%' OR sql LIKE '%ON%CONFLICT%REPLACE%'";

async function allKeys(connection: Connection, target: string): Promise<ForeignKey[]> {
  const rows = (await connection.query(KEYS_SQL)).map((row) => row.map(String));
  return gatherKeys(
    rows.map(([child = "", id, column = "", parent = "", referenced = "", onDelete, onUpdate]) => [
      `${id} ${child}`,
      {
        child: { database: "main", table: child },
        columns: [column],
        parent: { database: "main", table: parent },
        referenced: [referenced],
        isInternal: child === target,
        actsOnDelete: onDelete === "1",
        actsOnUpdate: onUpdate === "1",
      },
    ]),
  );
}

export async function inspect(
  connection: Connection,
  { table }: TableName,
  withKeys: boolean,
): Promise<Partial<Structure>> {
  const name = quoteString(table);
  const objects = await connection.query(
    `SELECT type, name, sql, ${RESOLVES_CONFLICTS} FROM sqlite_schema WHERE tbl_name = ${name} COLLATE NOCASE`,
  );
  const triggers = objects.filter(([type]) => type === "trigger");
  const isView = objects.some(([type]) => type === "view");
  const generated = await connection.query(`SELECT name FROM pragma_table_xinfo(${name}) WHERE hidden IN (2, 3)`);
  const keys = withKeys ? await allKeys(connection, table) : [];
  const words = triggers
    .flatMap(([, , sql]) => sql ?? [])
    .join(" ")
    .toLowerCase();
  // A view is written by its triggers alone.
  const isWritten = ({ table: other }: TableName): boolean =>
    sameName(other, table) || (isView && words.includes(other.toLowerCase()));
  const references = keys.filter(({ parent }) => isWritten(parent));
  return {
    isView,
    generated: generated.map(([column]) => column ?? ""),
    references,
    // A trigger may write anywhere.
    otherKeys: keys.filter((key) => !references.includes(key) && (key.isInternal || triggers.length > 0)),
    reactions: triggers.map(([, trigger]) => `trigger ${trigger}`),
    maySkipRows: triggers.length > 0,
    mayKeepRows: triggers.length > 0,
    redirectsRows: isView && triggers.length > 0,
    resolvesConflicts: objects.some(([type, , , resolves]) => type === "table" && resolves === "1"),
  };
}
