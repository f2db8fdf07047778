import { at, type Field } from "@braid/parser";
import { newColumn, predicate } from "../plan/expr.js";
import { multipliesCtes } from "../plan/growth.js";
import type { Cte, Query } from "../plan/nodes.js";
import type { Dialect } from "../systems/dialect.js";
import type { Origin } from "../systems/stored.js";
import { Declined, decline, orDeclined, type Term } from "../systems/term.js";
import { aliasesFor, bracket, nestsAtLeast, selectSql } from "./block.js";
import { BlockWriter, NO_OUTER_QUERY } from "./block-writer.js";
import { checksOf, NO_CHECKS } from "./checks.js";
import { writeNode } from "./write-nodes.js";
import { writeSubquery } from "./write-subquery.js";

export interface FetchedColumn extends Field {
  /** Set when a table's column is selected as it is stored, so the reader must convert and check it. */
  readonly origin?: Origin | undefined;
}

export interface WrittenQuery {
  readonly sql: string;
  /** `sql` is any WITH clause and then the SELECT, whose columns have these names. */
  readonly parts: { readonly with: string; readonly select: string; readonly names: readonly string[] };
  readonly columns: readonly FetchedColumn[];
  /** The system raises an error for some values that DuckDB can handle, so no row is final until the last is. */
  readonly mayGiveUp: boolean;
}

function outputSql(term: Term, dialect: Dialect): string {
  const { stored } = term.facts;
  if (!stored) return dialect.output(term);
  return (stored.column.fetch ?? stored.column.value)?.(stored.raw) ?? stored.raw;
}

/** A value for INSERT … SELECT. A column that the system cannot compute with can still be copied. */
function storedSql(term: Term, dialect: Dialect): string {
  const { stored } = term.facts;
  return stored && orDeclined(() => term.sql) instanceof Declined ? stored.raw : (dialect.stored?.(term) ?? term.sql);
}

function writeCte(cte: Cte, index: number, manner: string, writer: BlockWriter): string {
  const name = writer.dialect.quote(at(aliasesFor([`cte${index + 1}_${cte.name}`]), 0));
  const names = aliasesFor(cte.columns.map((column) => column.name));
  const block = writer.relationBlock(cte, NO_OUTER_QUERY, "whole");
  const items = cte.columns.map((column, position) => ({
    column,
    term: writer.termOf(block, column),
    name: at(names, position),
  }));
  writer.ctes.set(cte.id, {
    name,
    columns: new Map(items.map((item) => [item.column, { name: item.name, terms: [item.term] }])),
  });
  return `${name} AS ${manner}${bracket(
    writer.innerSql(
      block,
      items.map((item) => ({ sql: item.term.sql, name: item.name })),
    ),
  )}`;
}

/**
 * The SQL for a whole query, whose rows are for the connector's reader, a query around it, or a table of the same system.
 * Throws `Declined` if the dialect cannot run it exactly.
 */
export function writeQuery(
  query: Query,
  dialect: Dialect,
  utc: boolean,
  use: "fetch" | "nest" | "store" = "fetch",
): WrittenQuery {
  const writer = new BlockWriter(dialect, utc, checksOf(query, use === "store"), { writeNode, writeSubquery });
  const manner = multipliesCtes(query)
    ? (dialect.features.sharedCte ?? decline(`${dialect.name} would copy CTEs that read each other too many times`))
    : "";
  const ctes = query.ctes.map((cte, index) => writeCte(cte, index, manner, writer));
  const { block } = writer.write(query.plan, new Set(query.columns), NO_OUTER_QUERY);
  const terms = query.columns.map((column) => writer.termOf(block, column));
  const names = aliasesFor(query.columns.map((column) => column.name));
  const items = terms.map((term, index) => ({
    sql: (use === "store" ? storedSql : outputSql)(term, dialect),
    name: at(names, index),
  }));
  const select =
    use !== "fetch" && !dialect.limit ? writer.innerSql(block, items) : selectSql(block, items, writer.exprs, true);
  const parts = { with: ctes.length > 0 ? `WITH ${ctes.join(",\n")}\n` : "", select, names };
  const sql = parts.with + select;
  if (sql.length > dialect.features.maxSqlLength) decline("the SQL would be too long");
  const { maxNesting } = dialect.features;
  if (maxNesting && nestsAtLeast(sql, maxNesting)) decline(`${dialect.name} nests no more than ${maxNesting} queries`);
  const columns = query.columns.map(({ name, type }, index) => ({ name, type, origin: at(terms, index).facts.stored }));
  return { sql, parts, columns, mayGiveUp: writer.exprs.mayGiveUp };
}

/** SQL over one stored column under two aliases: whether they are equal, and the first one's grouping keys. */
export function writeKey(
  origin: Origin,
  aliases: readonly [string, string],
  dialect: Dialect,
): { equal: string; keys: readonly string[] } {
  const writer = new BlockWriter(dialect, true, NO_CHECKS, { writeNode, writeSubquery });
  const raw = aliases.map((alias) => `${alias}.${dialect.quote(origin.column.name)}`);
  const terms = new Map(raw.map((sql) => [newColumn(sql, origin.column.type), writer.storedTerm(sql, origin, true)]));
  const exact = orDeclined(() => ({
    equal: writer.exprs.condition(predicate("=", ...terms.keys()), (column) => terms.get(column) as Term),
    keys: dialect.groupable(at([...terms.values()], 0)),
  }));
  return exact instanceof Declined ? { equal: raw.join(" = "), keys: raw.slice(0, 1) } : exact;
}
