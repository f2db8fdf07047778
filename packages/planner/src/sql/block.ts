import { columnsReadBy, hasSubquery } from "../plan/analysis.js";
import type { Column, Plan } from "../plan/nodes.js";
import { exprsOf } from "../plan/traverse.js";
import type { Dialect } from "../systems/dialect.js";
import { uniqueNames } from "../systems/table.js";
import type { Term } from "../systems/term.js";
import type { OperandWriter, SortTerm } from "./operands.js";
import { chain } from "./translations.js";

/** One SELECT under construction. Plan nodes merge into it for as long as SQL's order of clauses allows. */
export interface Block {
  readonly from: string | undefined;
  /** `from` is a join, so it needs brackets on the right of another. */
  readonly joined?: boolean;
  readonly where: readonly string[];
  /** The conditions in `where` that check a scan's columns. */
  readonly checks?: ReadonlyMap<Column, string>;
  readonly groupBy?: readonly string[] | undefined;
  readonly hint?: string | undefined;
  readonly having?: readonly string[];
  readonly windowed?: boolean;
  readonly order: readonly SortTerm[];
  readonly limit?: { readonly count: bigint | undefined; readonly offset: bigint };
  readonly terms: ReadonlyMap<Column, Term>;
}

export interface SelectItem {
  readonly sql: string;
  readonly name: string;
}

export function blockOf(from: string | undefined, terms: Iterable<readonly [Column, Term]>): Block {
  return { from, where: [], order: [], terms: new Map(terms) };
}

/** Whether a block is no more than FROM and WHERE, so that joins, filters and grouping can still be added. */
export function isOpen(block: Block): boolean {
  return !block.groupBy && !block.windowed && !block.limit;
}

/** Whether `plan`'s expressions need their input in a derived table, whatever clause they go into. */
export function needsNamedColumns(plan: Plan, block: Block): boolean {
  // An aggregate copied into a subquery would become that subquery's own.
  if ((block.groupBy || block.windowed) && exprsOf(plan).some(hasSubquery)) return true;
  // An aggregate of an outer query's columns would become that query's, and DuckDB takes none in a window or an outer join.
  const mayBorrow = plan.kind === "join" ? plan.type === "inner" : plan.kind !== "group" && plan.kind !== "window";
  return [...columnsReadBy(plan)].some((column) => {
    const { heavy, isBorrowed } = block.terms.get(column)?.facts ?? {};
    return heavy || (isBorrowed && !mayBorrow);
  });
}

const LONGEST_NAME = 24;

/** Short plain names that differ from each other, for the columns of a derived table. */
export function aliasesFor(names: readonly string[]): string[] {
  return uniqueNames(
    names.map((name) =>
      name
        .replace(/\W+/g, "_")
        .slice(0, LONGEST_NAME)
        .replace(/^(?=\d|$)/, "c"),
    ),
  );
}

export function indent(sql: string): string {
  // Quoted text is skipped, since a line break inside it is data.
  return `  ${sql.replace(/'[^']*'|"[^"]*"|`[^`]*`|\n/g, (match) => (match === "\n" ? "\n  " : match))}`;
}

export function bracket(sql: string): string {
  return `(\n${indent(sql)}\n)`;
}

/** Whether some SELECT has been through `bracket` this many times. */
export function nestsAtLeast(sql: string, depth: number): boolean {
  return sql.includes(`${"  ".repeat(depth)}SELECT`);
}

/** The clauses that limit a block's rows. Inside another query, a system with no LIMIT allows neither TOP nor ORDER BY. */
function limitClauses(
  { limit }: Block,
  order: readonly string[],
  { limit: clause }: Dialect,
  isOutermost: boolean,
): { top: string; tail: string[] } {
  const orderBy = order.length > 0 ? [`ORDER BY ${order.join(", ")}`] : [];
  if (!limit || clause)
    return { top: "", tail: limit && clause ? [...orderBy, clause(limit.count, limit.offset)] : orderBy };
  const { count, offset } = limit;
  if (isOutermost && count && offset === 0n) return { top: `TOP ${count} `, tail: orderBy };
  const range = count === undefined ? `> ${offset}` : `BETWEEN ${offset + 1n} AND ${offset + count}`;
  return {
    top: "",
    tail: [`QUALIFY ROW_NUMBER() OVER (${orderBy[0] ?? "ORDER BY 1"}) ${range}`, ...(isOutermost ? orderBy : [])],
  };
}

export function selectSql(
  block: Block,
  items: readonly SelectItem[],
  writer: OperandWriter,
  isOutermost: boolean,
): string {
  const { dialect } = writer;
  const columns = items.map(({ sql, name }) => {
    const alias = dialect.quote(name);
    return /^\w+\.[^.]+$/.test(sql) && sql.endsWith(`.${alias}`) ? sql : `${sql} AS ${alias}`;
  });
  const from = block.from ?? dialect.features.noTable;
  const { top, tail } = limitClauses(block, writer.orderBy(block.order), dialect, isOutermost);
  return [
    `SELECT ${block.hint ? `${block.hint} ` : ""}${top}${columns.join(", ") || `1 AS ${dialect.quote("one")}`}`,
    from && `FROM ${from}`,
    block.where.length > 0 && `WHERE ${chain(block.where, "\n  AND ")}`,
    block.groupBy?.length && `GROUP BY ${block.groupBy.join(", ")}`,
    block.having?.length && `HAVING ${chain(block.having, "\n  AND ")}`,
    ...tail,
  ]
    .filter(Boolean)
    .join("\n");
}
