import { quoteString } from "@braid/parser";
import type { TableName } from "../common/connector.js";
import type { Connection } from "../sql/driver/connection.js";
import { qualifiedName } from "../sql/driver/statements.js";

/** What a write to a table or view comes to. */
export interface Reach {
  readonly isView: boolean;
  readonly isPartitioned: boolean;
  /** The table itself, or those under a view. */
  readonly tables: readonly TableName[];
  readonly triggers: readonly string[];
  readonly notAtomic: string | undefined;
}

const PART = "`(?:[^`]|``)+`|[\\p{L}\\p{N}_$]+";
const NAME = `(${PART})(?:\\s*\\.\\s*(${PART}))?`;
/** A view's definition is kept with each table's name in full. */
const SELECTED = new RegExp(`\\b(?:from|join|straight_join)[\\s(]+${NAME}`, "giu");
const WRITTEN = new RegExp(
  `\\b(?:insert|replace|update|delete)\\b(?:\\s*\\b(?:low_priority|high_priority|delayed|quick|ignore|into|from)\\b)*\\s*${NAME}`,
  "giu",
);
const CALLED = new RegExp(`\\bcall\\b\\s*${NAME}|${NAME}\\s*\\(`, "giu");
const IN_TRANSACTION = 1568;

export function isAbout({ database, table }: TableName, schema = "table_schema", name = "table_name"): string {
  return `${schema} = ${quoteString(database)} AND ${name} = ${quoteString(table)}`;
}

function namesIn(text: string | null | undefined, pattern: RegExp, database: string): TableName[] {
  return [...(text ?? "").matchAll(pattern)].map(([, ...groups]) => {
    const parts = groups.filter(Boolean).map((part) => part.replace(/^`|`$/g, "").replaceAll("``", "`"));
    return { database: parts.at(-2) ?? database, table: parts.at(-1) ?? "" };
  });
}

/**
 * For a view whose definition the user is not shown. A statement starts a transaction only if one of its engines has them,
 * and the isolation level cannot be set once one has started.
 */
async function startsTransaction(connection: Connection, view: TableName, column: string): Promise<boolean> {
  const { dialect } = connection;
  const name = qualifiedName(view, dialect);
  const succeeds = (sql: string): Promise<boolean> =>
    connection.execute(sql).then(
      () => true,
      () => false,
    );
  await connection.execute("SET autocommit = 0");
  const isOpened =
    (await succeeds(`INSERT INTO ${name} (${dialect.quote(column)}) SELECT NULL FROM DUAL WHERE FALSE`)) ||
    (await succeeds(`SELECT 1 FROM ${name} LIMIT 1`));
  const hasStarted = await connection.execute("SET TRANSACTION READ WRITE").then(
    () => false,
    (error: { errno?: number }) => error.errno === IN_TRANSACTION,
  );
  await connection.execute("SET autocommit = 1");
  return hasStarted || !isOpened;
}

/** Follows views to their tables, and triggers, through the routines that they call, to the tables that those write. */
export async function reachOf(connection: Connection, target: TableName, column: string): Promise<Reach> {
  const tables: TableName[] = [];
  const triggers: string[] = [];
  const seen = new Set<string>();
  const isNew = (...key: unknown[]): boolean => seen.size < seen.add(JSON.stringify(key)).size;
  let notAtomic: string | undefined;

  async function followBody(body: string | null | undefined, database: string, trigger: string): Promise<void> {
    for (const name of namesIn(body, WRITTEN, database)) await follow(name, trigger);
    const called = namesIn(body, CALLED, database).filter((name) => isNew("routine", name));
    if (called.length === 0) return;
    const routines = await connection.query(`SELECT routine_definition, routine_schema FROM information_schema.routines
      WHERE ${called.map((name) => isAbout(name, "routine_schema", "routine_name")).join(" OR ")}`);
    for (const [definition, schema] of routines) await followBody(definition, schema ?? database, trigger);
  }

  async function follow(name: TableName, trigger: string | undefined): Promise<readonly (string | null)[]> {
    if (!isNew("table", name)) return [];
    const [facts = []] = await connection.query(`SELECT table_type, create_options,
        (SELECT e.engine FROM information_schema.engines e WHERE e.engine = t.engine AND e.transactions <> 'YES')
      FROM information_schema.tables t WHERE ${isAbout(name)}`);
    const [kind, , engine] = facts;
    if (kind === "VIEW") {
      const [[definition] = []] = await connection.query(
        `SELECT view_definition FROM information_schema.views WHERE ${isAbout(name)}`,
      );
      for (const under of namesIn(definition, SELECTED, name.database)) await follow(under, trigger);
      return facts;
    }
    if (!kind) return facts;
    if (!trigger) tables.push(name);
    if (engine && kind !== "SEQUENCE")
      notAtomic ??= `${trigger ? `its trigger ${trigger} writes to` : "it is a view of"} ${name.table}, whose engine, ${engine}, cannot roll back`;
    const found = await connection.query(`SELECT trigger_name, action_statement FROM information_schema.triggers
      WHERE ${isAbout(name, "event_object_schema", "event_object_table")}`);
    for (const [own, body] of found) {
      if (!trigger) triggers.push(own ?? "");
      await followBody(body, name.database, trigger ?? own ?? "");
    }
    return facts;
  }

  const [kind, options] = await follow(target, undefined);
  const isView = kind === "VIEW";
  if (isView && tables.length === 0 && !(await startsTransaction(connection, target, column)))
    notAtomic = "it is a view of a table whose engine cannot roll back";
  return { isView, isPartitioned: /partitioned/i.test(options ?? ""), tables, triggers, notAtomic };
}
