import type { ParsedQuery } from "../ast.js";
import { TOO_DEEP } from "../limits.js";
import { errorAt } from "../position.js";
import type { RenderedQuery } from "../query-text.js";
import { countTerms } from "./count-terms.js";
import { unmodelled } from "./expressions.js";
import { parseJson } from "./json.js";
import { toQuery } from "./queries.js";
import { findTableNames, namesIn } from "./table-names.js";
import { findTableUses, readsOnly } from "./table-uses.js";

/** DuckDB counts code points; JavaScript counts UTF-16 units. */
function unitOffset(sql: string, codePoints: number): number {
  return [...sql].slice(0, codePoints).join("").length;
}

/** Builds the AST from what `json_serialize_sql` made of `text.sql`. */
export function parseQuery(text: RenderedQuery, serialized: string): ParsedQuery {
  const json = parseJson(serialized);
  if (!json.error) {
    const root = json.statements[0]?.node;
    if (!root) throw errorAt(text.positionOf(0), "SYNTAX", "Expected a query.");
    return {
      query: toQuery(root),
      hasFixedColumns: true,
      tableNames: () => findTableNames(root),
      countTerms: (columns) => countTerms(root, columns),
      readsOnly: (datasets) => readsOnly(root, datasets),
      tableUses: () => findTableUses(root),
    };
  }
  if (/max expression depth|memory exhausted/i.test(json.error_message))
    throw errorAt(text.positionOf(0), "LIMIT_EXCEEDED", TOO_DEEP);
  if (json.error_type === "parser") {
    const position = text.positionOf(unitOffset(text.sql, Number(json.position ?? 0)));
    throw errorAt(position, "SYNTAX", `${json.error_message.replace(/^syntax/, "Syntax")}.`);
  }
  if (!/only select/i.test(json.error_message))
    throw errorAt(text.positionOf(0), "UNSUPPORTED", `DuckDB does not accept this query: ${json.error_message}`);
  // A PIVOT with no IN list expands to several statements, which DuckDB cannot serialize.
  if (/\bpivot(_wider)?\b/i.test(text.sql))
    return {
      query: unmodelled("a PIVOT with no IN list"),
      hasFixedColumns: false,
      tableNames: () => ({ read: new Map(), mayRead: (name) => namesIn(text.sql).includes(name) }),
      countTerms: () => ({ typed: 0, writtenOut: 0, names: new Set() }),
      readsOnly: () => false,
      tableUses: () => [],
    };
  throw errorAt(text.positionOf(0), "UNSUPPORTED", "Expected a query. To write its rows, start with INSERT INTO.");
}
