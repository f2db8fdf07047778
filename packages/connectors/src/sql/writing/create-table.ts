import type { Creation, NewColumn, TableName } from "../../common/connector.js";
import type { Connection } from "../driver/connection.js";
import { qualifiedName } from "../driver/statements.js";
import type { Writing } from "../driver/writing.js";

/** Not every system can index text of any length. */
const KEY_TEXT_LENGTH = 255;

function standardSql(table: string, columns: string, primaryKey: string, options: string | undefined): string {
  return `CREATE TABLE ${table} (${columns}${primaryKey && `, PRIMARY KEY (${primaryKey})`})${options ? ` ${options}` : ""}`;
}

export async function createTable(
  connection: Connection,
  writing: Writing,
  name: TableName,
  given: readonly NewColumn[],
  creation: Pick<Creation, "primaryKey" | "options">,
): Promise<void> {
  const { quote } = connection.dialect;
  const columns = given.map((column) => {
    if (!creation.primaryKey.includes(column.name)) return column;
    return {
      ...column,
      nullable: false,
      maxLength: column.maxLength ?? (writing.drafts ? KEY_TEXT_LENGTH : undefined),
    };
  });
  const declared = columns.map(
    (column) =>
      `${quote(column.name)} ${column.declared ?? writing.declare(column, columns)}${column.nullable ? "" : " NOT NULL"}`,
  );
  const table = qualifiedName(name, connection.dialect);
  await connection.execute(
    (writing.createTable ?? standardSql)(
      table,
      declared.join(", "),
      creation.primaryKey.map(quote).join(", "),
      creation.options,
    ),
  );
}
