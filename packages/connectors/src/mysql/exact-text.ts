import { quoteString } from "@braid/parser";
import { orDeclined, Term, type Translations } from "@braid/planner";
import { rewritten } from "../sql/translations/standard.js";
import type { Server } from "./server.js";

/**
 * Before 8.0.17 every binary collation of MySQL ignores trailing blanks. So there, text is computed with as its UTF-8
 * bytes, which compare, sort and group exactly, and it becomes characters again only inside a function.
 */
function asBytes(utf8: string): string {
  return `CAST(${utf8} AS BINARY)`;
}

export function asUtf8(text: string): string {
  return `CONVERT(${text} USING utf8mb4)`;
}

/** How a stored value is made to compare as DuckDB's text does. Undefined if it does already. */
export function exactText(
  { exactCollation }: Server,
  collation: string | undefined,
): ((column: string) => string) | undefined {
  if (exactCollation && collation === exactCollation) return undefined;
  const utf8 = collation?.startsWith("utf8mb4_") ? String : asUtf8;
  return exactCollation ? (c) => `(${utf8(c)} COLLATE ${exactCollation})` : (c) => asBytes(utf8(c));
}

export function textLiteral({ exactCollation }: Server, text: string): string {
  return exactCollation ? quoteString(text) : `_binary${quoteString(text)}`;
}

/** A text constant with no character set of its own, so that it takes a stored column's. */
export function bareConstant(term: Term): Term {
  const { constant, type, facts } = term;
  return type.id === "VARCHAR" && constant !== undefined && term.sql
    ? new Term(quoteString(constant), type, facts)
    : term;
}

function asCharacters(term: Term): Term {
  if (term.type.id !== "VARCHAR") return term;
  const sql = (): string =>
    term.constant === undefined ? `(${asUtf8(term.sql)} COLLATE utf8mb4_bin)` : bareConstant(term).sql;
  return new Term(orDeclined(sql), term.type, term.facts);
}

/** Functions that were written for characters, made to take and give bytes. */
export function overBytes(functions: Translations): Translations {
  return rewritten(functions, (write) => (args, site) => {
    const sql = write(args.map(asCharacters), site);
    // REGEXP_REPLACE gives UTF-16 on these servers.
    return sql !== undefined && site.type.id === "VARCHAR" ? asBytes(asUtf8(sql)) : sql;
  });
}
