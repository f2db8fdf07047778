import { at, quoteIdentifier, sameName } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type { SourceTable, TableName } from "../common/connector.js";
import type { Connection } from "../sql/driver/connection.js";
import { assignments, DRAFT_PREFIX, uniqueName } from "../sql/driver/statements.js";
import type { ForeignKey, Structure } from "../sql/driver/structure.js";
import type { Drafts, Writing } from "../sql/driver/writing.js";
import { takingBoundText, targetColumn } from "./binding.js";
import { lookUp, readColumns } from "./catalog.js";
import type { TeradataConnection } from "./connection.js";
import { cannotCreate } from "./errors.js";
import { catalogOf, declarationOf, declare } from "./types.js";

/** A draft's name holds its owner's session number. */
export const DRAFTS: Drafts = {
  claim: async (connection: TeradataConnection) =>
    uniqueName(`${DRAFT_PREFIX}${(await connection.quick("SELECT SESSION"))[0]?.[0]}_`),
  isAbandoned: async (connection: TeradataConnection, table) => {
    const owner = Number(/_(\d+)_/.exec(table)?.[1]);
    // A user who sees only their own sessions would take everyone else's for dead, so only their own drafts count.
    const sessions = await connection.query(
      `SELECT SessionNo FROM DBC.SessionInfoV WHERE SessionNo = SESSION OR SessionNo = ${owner}`,
    );
    const [[own] = []] = await connection.quick("SELECT SESSION");
    const mine = await connection.quick("SELECT 1 FROM DBC.TablesV WHERE TableName = ? AND CreatorName = USER", [
      table,
    ]);
    return mine.length > 0 && sessions.length === 1 && at(sessions, 0)[0] === own && Number(own) !== owner;
  },
  // Each DDL statement ends its transaction, so a table cannot be swapped for another in one step.
  publish: (draft, name, displaced) => (displaced ? undefined : `RENAME TABLE ${draft} TO ${name}`),
};

/** The columns are declared, since copying them takes the right to read the table. Only a user type has to be copied. */
function stagingColumns(table: SourceTable, columns: readonly StoredColumn[]): string {
  const parts = columns.map((column) => {
    const catalog = catalogOf(column);
    const declaration = catalog && declarationOf(catalog);
    return { name: quoteIdentifier(column.name), type: declaration && takingBoundText(declaration) };
  });
  if (parts.every(({ type }) => type)) return `(${parts.map(({ name, type }) => `${name} ${type}`).join(", ")})`;
  const items = parts.map(({ name, type }) => (type ? `CAST(NULL AS ${type}) AS ${name}` : name));
  return `AS (SELECT ${items.join(", ")} FROM ${table.sql}) WITH NO DATA`;
}

/** A permanent table takes FastLoad and no spool. A volatile one takes no right. */
async function makeStaging(
  connection: Connection,
  wanted: string,
  table: SourceTable,
  columns: readonly StoredColumn[],
): Promise<string> {
  const body = `${stagingColumns(table, columns)} NO PRIMARY INDEX`;
  try {
    await connection.execute(`CREATE MULTISET TABLE ${wanted} ${body}`);
    return wanted;
  } catch (error) {
    if (!cannotCreate(error)) throw error;
    const own = uniqueName("braid_rows_");
    await connection.execute(`CREATE MULTISET VOLATILE TABLE ${own} ${body} ON COMMIT PRESERVE ROWS`);
    return own;
  }
}

async function referencesTo(connection: TeradataConnection, parent: TableName): Promise<ForeignKey[]> {
  const rows = await lookUp(
    connection,
    "SELECT ChildDB, ChildTable, IndexID, IndexName, ChildKeyColumn, ParentKeyColumn FROM DBC.All_RI_ChildrenV WHERE ParentDB = ? AND ParentTable = ?",
    parent,
  );
  const keyOf = (row: (typeof rows)[number]): string => JSON.stringify(row.slice(0, 4));
  return [...new Set(rows.map(keyOf))].map((key) => {
    const parts = rows.filter((row) => keyOf(row) === key).map((row) => row.map((cell) => cell ?? ""));
    const [database = "", table = ""] = at(parts, 0);
    return {
      child: { database, table },
      columns: parts.map((part) => at(part, 4)),
      parent,
      referenced: parts.map((part) => at(part, 5)),
      isInternal: sameName(database, parent.database) && sameName(table, parent.table),
      // Nothing cascades, but a key WITH NO CHECK OPTION would let its rows be orphaned.
      actsOnDelete: true,
      actsOnUpdate: true,
    };
  });
}

async function inspect(
  connection: TeradataConnection,
  name: TableName,
  withKeys: boolean,
): Promise<Partial<Structure>> {
  const { columns, isView } = await readColumns(connection, name);
  const identities = (kind: string): string[] =>
    columns.filter(({ identity }) => identity === kind).map((column) => column.name);
  const triggers = await lookUp(
    connection,
    "SELECT TriggerName FROM DBC.TriggersV WHERE SubjectTableDatabaseName = ? AND TableName = ? AND EnabledFlag = 'Y'",
    name,
  );
  return {
    isView,
    refusesTruncate: true,
    generated: identities("always"),
    counters: identities("by default").map((column) => ({ column, name: `the identity of ${column}` })),
    reactions: triggers.map(([trigger]) => `trigger ${trigger}`),
    references: withKeys ? await referencesTo(connection, name) : [],
  };
}

export const WRITING: Writing = {
  declare,
  target: targetColumn,
  // Left unsaid, a table would be SET in TERA mode and be indexed on its first column.
  createTable: (table, columns, primaryKey, options) => {
    const index = /\bprimary\s+index\b/i.test(options ?? "")
      ? ""
      : primaryKey
        ? `UNIQUE PRIMARY INDEX (${primaryKey})`
        : "NO PRIMARY INDEX";
    return `CREATE MULTISET TABLE ${table} (${columns}) ${index} ${options ?? ""}`.replace(/\) {2}/, ") ").trim();
  },
  drafts: DRAFTS,
  alwaysStages: true,
  makeStaging,
  inspect,
  begin: async (connection, { sql, isExclusive, isolation }) => {
    await connection.begin(isolation);
    if (isExclusive) await connection.execute(`LOCKING ${sql} FOR WRITE`);
  },
  clear: (table) => `DELETE FROM ${table} ALL`,
  update: (table, staging, columns, match) =>
    `UPDATE t FROM ${table} AS t, ${staging} AS s SET ${assignments(columns)} WHERE ${match}`,
};
