import { quoteString } from "@braid/parser";
import type { TableName } from "../common/connector.js";
import type { Connection } from "../sql/driver/connection.js";
import type { ForeignKey, Structure } from "../sql/driver/structure.js";
import { gatherKeys } from "../sql/writing/foreign-keys.js";
import { isAbout, type Reach, reachOf } from "./reach.js";

const SEES_EVERY_TABLE = `SELECT 1 FROM information_schema.user_privileges
  WHERE privilege_type = 'SELECT' AND REPLACE(grantee, '''', '') = CURRENT_USER()`;
const PASSIVE = ["RESTRICT", "NO ACTION"];

function isAmong(tables: readonly TableName[], { database, table }: TableName): boolean {
  return tables.some((each) => each.database === database && each.table === table);
}

async function keysWhere(connection: Connection, condition: string, own: readonly TableName[]): Promise<ForeignKey[]> {
  const rows = await connection.query(`SELECT constraint_name, table_schema, table_name, column_name,
      referenced_table_schema, referenced_table_name, referenced_column_name
    FROM information_schema.key_column_usage WHERE referenced_table_name IS NOT NULL AND (${condition}) ORDER BY ordinal_position`);
  const parts: [string, ForeignKey][] = [];
  for (const row of rows) {
    const [name = "", database = "", table = "", column = "", schema = "", parent = "", referenced = ""] =
      row.map(String);
    const child = { database, table };
    // A user who may only read the child is not shown its actions.
    const [[onDelete, onUpdate] = []] = await connection.query(`SELECT delete_rule, update_rule
      FROM information_schema.referential_constraints
      WHERE ${isAbout(child, "constraint_schema")} AND constraint_name = ${quoteString(name)}`);
    parts.push([
      JSON.stringify([database, table, name]),
      {
        child,
        columns: [column],
        parent: { database: schema, table: parent },
        referenced: [referenced],
        isInternal: isAmong(own, child),
        actsOnDelete: !PASSIVE.includes(onDelete ?? ""),
        actsOnUpdate: !PASSIVE.includes(onUpdate ?? ""),
      },
    ]);
  }
  return gatherKeys(parts);
}

/** A key can point only at indexed columns. Looking for one opens every table on a MariaDB server. */
async function isIndexed(
  connection: Connection,
  name: TableName,
  columns: readonly string[] | undefined,
): Promise<boolean> {
  const indexed = await connection.query(
    `SELECT column_name FROM information_schema.statistics WHERE ${isAbout(name)}`,
  );
  return indexed.some(([column]) => columns?.includes(column ?? "") ?? true);
}

async function keysOf(connection: Connection, { tables }: Reach): Promise<Partial<Structure>> {
  const mayHideReferences = (await connection.query(SEES_EVERY_TABLE)).length === 0;
  if (tables.length === 0) return { mayHideReferences };
  const pointing = tables.map((name) => isAbout(name, "referenced_table_schema", "referenced_table_name"));
  // The catalog compares names without regard to case.
  const references = (await keysWhere(connection, pointing.join(" OR "), tables)).filter(({ parent }) =>
    isAmong(tables, parent),
  );
  // Checks stay off while rows that refer to each other go in, so their other keys are then Braid's to check.
  const outgoing = references.some(({ isInternal }) => isInternal)
    ? await keysWhere(connection, tables.map((name) => isAbout(name)).join(" OR "), tables)
    : [];
  const otherKeys = outgoing.filter(({ parent, isInternal }) => isInternal && !isAmong(tables, parent));
  return { references, otherKeys, mayHideReferences };
}

export async function inspect(
  connection: Connection,
  name: TableName,
  withKeys: boolean,
  updated?: readonly string[],
): Promise<Partial<Structure>> {
  const columns = await connection.query(
    `SELECT column_name, extra, column_default FROM information_schema.columns WHERE ${isAbout(name)}`,
  );
  const marked = (mark: RegExp): string[] =>
    columns.filter(([, extra]) => mark.test(extra ?? "")).map(([column]) => column ?? "");
  const reach = await reachOf(connection, name, columns[0]?.[0] ?? "");
  const mayHaveKeys = withKeys && (reach.isView || (await isIndexed(connection, name, updated)));
  return {
    isView: reach.isView,
    isPartitioned: reach.isPartitioned,
    generated: marked(/\b(VIRTUAL|STORED) GENERATED|\bROW (START|END)/i),
    invisible: marked(/\bINVISIBLE\b/i),
    counters: columns.flatMap(([column, , initial]) => {
      const sequence = /^nextval\((.*)\)$/i.exec(initial ?? "")?.[1];
      return column && sequence ? [{ column, name: sequence }] : [];
    }),
    reactions: reach.triggers.map((trigger) => `trigger ${trigger}`),
    notAtomic: reach.notAtomic,
    // TRUNCATE would commit.
    refusesTruncate: true,
    ...(mayHaveKeys && (await keysOf(connection, reach))),
  };
}
