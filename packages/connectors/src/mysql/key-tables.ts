import type { KeyTable, KeyTables } from "../sql/driver/driver.js";
import { filledByInserts, longestText } from "../sql/driver/statements.js";
import type { MySqlConnection } from "./connection.js";
import { declare } from "./types.js";

/** At four bytes a character, this is near the most that an index holds. */
const LONGEST_INDEXED_TEXT = 700;

/** Text keys are held exactly, so that those that differ can make a primary key, which a server may require. */
function textColumn({ server }: MySqlConnection, longest: number): string {
  return server.exactCollation ? `varchar(${longest}) COLLATE ${server.exactCollation}` : `varbinary(${4 * longest})`;
}

export const KEY_TABLES: KeyTables = {
  longestList: 20_000,
  plan: (table, type, values, dialect): KeyTable | undefined => {
    const longest = longestText(type, values);
    const filled = (column: string): KeyTable | undefined => {
      const plan = filledByInserts(() => [`CREATE TEMPORARY TABLE ${table} (k ${column}, PRIMARY KEY (k))`]);
      return plan(table, type, values, dialect);
    };
    if (type.id !== "VARCHAR") return filled(declare({ type }));
    if (longest > LONGEST_INDEXED_TEXT || !filled("")) return undefined;
    return {
      table,
      create: async (connection) => filled(textColumn(connection as MySqlConnection, longest))?.create(connection),
    };
  },
};
