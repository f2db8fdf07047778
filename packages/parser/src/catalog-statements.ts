import type { Cursor, Name } from "./cursor.js";
import { at } from "./errors.js";
import { errorAt } from "./position.js";
import { isKeyword, isName, isSymbol } from "./tokenizer.js";

export interface ColumnDefinition {
  readonly name: string;
  /** Words, numbers and brackets only. */
  readonly type: string;
  readonly nullable: boolean;
}

export interface TableDefinition {
  readonly columns: readonly ColumnDefinition[];
  readonly primaryKey: readonly string[];
  readonly partitionedBy: readonly string[] | undefined;
}

export type CatalogStatement =
  | (TableDefinition & {
      readonly kind: "createTable";
      readonly target: Name;
      readonly whenExists: "error" | "replace" | "ignore";
    })
  | {
      readonly kind: "register";
      readonly target: Name;
      readonly ifNotExists: boolean;
      readonly properties: Readonly<Record<string, string>>;
    }
  | { readonly kind: "dropTable"; readonly target: Name; readonly ifExists: boolean }
  | { readonly kind: "truncate" | "describe"; readonly target: Name }
  | {
      readonly kind: "show";
      readonly what: "SYSTEMS" | "DATABASES" | "TABLES" | "MARKS";
      readonly target: Name | undefined;
    }
  /** With no value, the mark is forgotten. */
  | { readonly kind: "setMark"; readonly name: string; readonly value: string | undefined };

const CONSTRAINT_WORDS = ["NOT", "NULL", "PRIMARY", "DEFAULT", "CHECK", "UNIQUE", "REFERENCES", "COLLATE"];

function columnType(cursor: Cursor): string {
  const words: string[] = [];
  let depth = 0;
  for (let token = cursor.peek(); token; token = cursor.peek()) {
    const ends =
      isSymbol(token, ",") || isSymbol(token, ")") || CONSTRAINT_WORDS.some((word) => isKeyword(token, word));
    if (depth === 0 && ends) break;
    if (token.kind === "string" || token.kind === "quoted" || !/^(\w+|[()[\],])$/.test(token.value))
      throw cursor.expected("a type");
    depth += isSymbol(token, "(") ? 1 : isSymbol(token, ")") ? -1 : 0;
    words.push(token.value);
    cursor.index++;
  }
  return words.join(" ").replace(/ (?=[()[\],])|(?<=[([,]) /g, "");
}

/** `(columns) [PARTITIONED BY (…)]`. As in Hive, a partition column may be declared where it is named. */
export function tableDefinition(cursor: Cursor): TableDefinition {
  const columns: ColumnDefinition[] = [];
  const primaryKey: string[] = [];
  const column = (needsType: boolean): string => {
    const name = cursor.identifier("a column name");
    const type = columnType(cursor);
    if (needsType && !type) throw cursor.expected("a type");
    const nullable = !cursor.accept("NOT", "NULL");
    if (nullable) cursor.accept("NULL");
    if (cursor.accept("PRIMARY", "KEY")) primaryKey.push(name);
    if (isName(cursor.peek()))
      throw errorAt(
        cursor.position,
        "UNSUPPORTED",
        "A column can have NOT NULL and PRIMARY KEY. For more, use the system's own DDL through execute().",
      );
    if (type) columns.push({ name, type, nullable });
    return name;
  };
  cursor.list(() =>
    cursor.accept("PRIMARY", "KEY")
      ? primaryKey.push(...cursor.list(() => cursor.identifier("a column name")))
      : column(true),
  );
  const partitionedBy = cursor.accept("PARTITIONED", "BY") ? cursor.list(() => column(false)) : undefined;
  cursor.expectEnd();
  return { columns, primaryKey, partitionedBy };
}

function text(cursor: Cursor): string {
  const kind = cursor.peek()?.kind;
  if (kind !== "string" && kind !== "quoted") throw cursor.expected("a quoted string");
  return at(cursor.tokens, cursor.index++).value;
}

/** Everything between the name and TBLPROPERTIES is ignored: the columns are those of the table that it points to. */
function register(cursor: Cursor): CatalogStatement {
  const ifNotExists = cursor.accept("IF", "NOT", "EXISTS");
  const target = cursor.name("a dataset name");
  while (cursor.peek() && !isKeyword(cursor.peek(), "TBLPROPERTIES")) cursor.index++;
  cursor.expect("TBLPROPERTIES");
  const pairs = cursor.list(() => {
    const key = text(cursor);
    cursor.expectSymbol("=");
    return [key, text(cursor)] as const;
  });
  return { kind: "register", target, ifNotExists, properties: Object.fromEntries(pairs) };
}

function show(cursor: Cursor): CatalogStatement {
  const what =
    (["SYSTEMS", "DATABASES", "TABLES", "MARKS"] as const).find((word) => cursor.accept(word)) ??
    (cursor.accept("SCHEMAS") ? "DATABASES" : undefined);
  if (!what) throw cursor.expected("SYSTEMS, DATABASES, TABLES or MARKS");
  const named = (what === "DATABASES" || what === "TABLES") && (cursor.accept("FROM") || cursor.accept("IN"));
  return { kind: "show", what, target: named ? cursor.name("a name") : undefined };
}

/** DESCRIBE of anything but a lone dotted name is DuckDB's. */
function describe(cursor: Cursor): CatalogStatement | undefined {
  const rest = cursor.rest().slice(isKeyword(cursor.peek(1), "TABLE") ? 2 : 1);
  const isDottedName =
    rest.length > 1 && rest.every((token, index) => (index % 2 === 0 ? isName(token) : isSymbol(token, ".")));
  if (!isDottedName || !(cursor.accept("DESCRIBE") || cursor.accept("DESC"))) return undefined;
  cursor.accept("TABLE");
  return { kind: "describe", target: cursor.name("a dataset name") };
}

function parseHead(cursor: Cursor): CatalogStatement | undefined {
  if (cursor.accept("CREATE", "EXTERNAL", "TABLE")) return register(cursor);
  if (cursor.accept("SHOW")) return show(cursor);
  if (cursor.accept("DROP", "TABLE"))
    return { kind: "dropTable", ifExists: cursor.accept("IF", "EXISTS"), target: cursor.name("a dataset name") };
  if (!cursor.accept("TRUNCATE")) return describe(cursor);
  cursor.accept("TABLE");
  return { kind: "truncate", target: cursor.name("a dataset name") };
}

export function parseCatalogStatement(cursor: Cursor): CatalogStatement | undefined {
  const statement = parseHead(cursor);
  if (statement) cursor.expectEnd();
  return statement;
}
