import { type CatalogStatement, parseCatalogStatement, tableDefinition } from "./catalog-statements.js";
import type { Cursor, Name } from "./cursor.js";
import { errorAt, type Position } from "./position.js";
import type { QueryText } from "./query-text.js";
import { isKeyword, isSymbol } from "./tokenizer.js";

export interface InsertStatement {
  readonly kind: "insert";
  readonly target: Name;
  readonly columns: readonly Name[] | undefined;
  readonly byName: boolean;
  readonly overwrite: boolean;
  readonly query: QueryText;
}

export interface CreateTableAsStatement {
  readonly kind: "createTableAs";
  readonly target: Name;
  readonly columns: readonly Name[] | undefined;
  readonly whenExists: "error" | "replace" | "ignore";
  readonly partitionedBy: readonly string[] | undefined;
  readonly query: QueryText;
}

export interface CreateViewStatement {
  readonly kind: "createView";
  readonly name: Name;
  readonly columns: readonly Name[] | undefined;
  readonly whenExists: "error" | "replace" | "ignore";
  readonly query: QueryText;
}

export interface QueryStatement {
  readonly kind: "query";
  readonly query: QueryText;
}

export type Explainable = QueryStatement | InsertStatement | CreateTableAsStatement;

export type Statement =
  | Explainable
  | CreateViewStatement
  | CatalogStatement
  | { readonly kind: "dropView"; readonly name: Name; readonly ifExists: boolean }
  | { readonly kind: "explain"; readonly analyze: boolean; readonly statement: Explainable }
  | { readonly kind: "set"; readonly key: string; readonly value: string; readonly position: Position }
  | { readonly kind: "reset"; readonly key: string; readonly position: Position }
  | { readonly kind: "listSettings" };

/** Turns the tokens from the cursor to the end of the statement into a query. */
export type QueryReader = (cursor: Cursor) => QueryText;

const QUERY_STARTS = [
  ...["SELECT", "WITH", "FROM", "VALUES", "TABLE", "DESCRIBE", "DESC", "SUMMARIZE"],
  ...["PIVOT", "PIVOT_WIDER", "UNPIVOT", "PIVOT_LONGER"],
];
const OTHER_STATEMENTS = [
  ...["ALTER", "ATTACH", "BEGIN", "CALL", "COMMIT", "COPY", "CREATE", "DELETE", "DETACH", "DROP", "EXPORT", "GRANT"],
  ...["IMPORT", "INSTALL", "LOAD", "MERGE", "PRAGMA", "ROLLBACK", "SHOW", "TRUNCATE", "UPDATE", "USE", "VACUUM"],
];

function startsQuery(cursor: Cursor, ahead: number): boolean {
  const token = cursor.peek(ahead);
  return isSymbol(token, "(") || QUERY_STARTS.some((keyword) => isKeyword(token, keyword));
}

function columnList(cursor: Cursor): Name[] | undefined {
  if (!isSymbol(cursor.peek(), "(") || startsQuery(cursor, 1)) return undefined;
  return cursor.list(() => ({ position: cursor.position, parts: [cursor.identifier("a column name")] }));
}

function insert(cursor: Cursor, query: QueryReader): InsertStatement {
  const overwrite = cursor.accept("OVERWRITE");
  if (overwrite) cursor.accept("INTO");
  else cursor.expect("INTO");
  cursor.accept("TABLE");
  const target = cursor.name("a dataset name");
  const byName = cursor.accept("BY", "NAME");
  const columns = byName ? undefined : columnList(cursor);
  return { kind: "insert", target, columns, byName, overwrite, query: query(cursor) };
}

function createTable(cursor: Cursor, query: QueryReader, replace: boolean): Statement {
  const ignore = cursor.accept("IF", "NOT", "EXISTS");
  const whenExists = replace ? "replace" : ignore ? "ignore" : "error";
  const target = cursor.name("a dataset name");
  const namesOnly = isSymbol(cursor.peek(2), ",") || isSymbol(cursor.peek(2), ")");
  if (isSymbol(cursor.peek(), "(") && !namesOnly)
    return { kind: "createTable", target, whenExists, ...tableDefinition(cursor) };
  const columns = columnList(cursor);
  const partitionedBy = cursor.accept("PARTITIONED", "BY")
    ? cursor.list(() => cursor.identifier("a column name"))
    : undefined;
  cursor.expect("AS");
  return { kind: "createTableAs", target, columns, whenExists, partitionedBy, query: query(cursor) };
}

function createView(cursor: Cursor, query: QueryReader): CreateViewStatement | undefined {
  const replace = cursor.accept("OR", "REPLACE");
  if (!cursor.accept("TEMP")) cursor.accept("TEMPORARY");
  if (!cursor.accept("VIEW")) return undefined;
  const ignore = cursor.accept("IF", "NOT", "EXISTS");
  const name = cursor.name("a view name");
  if (name.parts.length > 1) {
    throw errorAt(name.position, "UNSUPPORTED", "A view lives in the session only, so its name has one part.");
  }
  const columns = columnList(cursor);
  cursor.expect("AS");
  const whenExists = replace ? "replace" : ignore ? "ignore" : "error";
  return { kind: "createView", name, columns, whenExists, query: query(cursor) };
}

function explain(cursor: Cursor, query: QueryReader): Statement {
  const analyze = cursor.accept("ANALYZE") || cursor.accept("ANALYSE");
  const { position } = cursor;
  const statement = isKeyword(cursor.peek(), "EXPLAIN") ? undefined : parseStatement(cursor, query);
  if (statement?.kind === "query" || statement?.kind === "insert" || statement?.kind === "createTableAs") {
    return { kind: "explain", analyze, statement };
  }
  throw errorAt(position, "UNSUPPORTED", "EXPLAIN takes a query, an INSERT or a CREATE TABLE AS.");
}

export function parseStatement(cursor: Cursor, query: QueryReader): Statement {
  const { position } = cursor;
  const first = cursor.peek();
  if (cursor.accept("EXPLAIN")) return explain(cursor, query);
  if (cursor.accept("INSERT")) return insert(cursor, query);
  if (cursor.accept("CREATE", "TABLE")) return createTable(cursor, query, false);
  if (cursor.accept("CREATE", "OR", "REPLACE", "TABLE")) return createTable(cursor, query, true);
  const aboutCatalog = parseCatalogStatement(cursor);
  if (aboutCatalog) return aboutCatalog;
  if (cursor.accept("DROP", "VIEW")) {
    const ifExists = cursor.accept("IF", "EXISTS");
    const name = cursor.name("a view name");
    cursor.expectEnd();
    return { kind: "dropView", name, ifExists };
  }
  const view = cursor.accept("CREATE") ? createView(cursor, query) : undefined;
  if (view) return view;
  if (OTHER_STATEMENTS.some((keyword) => isKeyword(first, keyword))) {
    const supported = "queries, INSERT, CREATE, DROP, TRUNCATE, SHOW, DESCRIBE, SET, RESET and EXPLAIN";
    throw errorAt(position, "UNSUPPORTED", `Braid does not run this statement. It runs ${supported}.`);
  }
  return { kind: "query", query: query(cursor) };
}
