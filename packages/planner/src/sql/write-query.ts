import { at, type Field } from "@braid/parser";
import { columnsReadBy, unionOf } from "../plan/analysis.js";
import type { Column } from "../plan/expr.js";
import type { Query } from "../plan/plan.js";
import { allNodesOf, subqueriesOf } from "../plan/traverse.js";
import { aliasesFor, bracket, selectSql } from "./block.js";
import { BlockWriter, NO_OUTER_QUERY } from "./block-writer.js";
import type { Dialect } from "./dialect.js";
import { decline, type Origin, type Term } from "./term.js";

export interface FetchedColumn extends Field {
  /** Set when a table's column is selected as it is stored, so the reader must convert and check it. */
  readonly origin?: Origin | undefined;
}

export interface WrittenQuery {
  readonly sql: string;
  readonly columns: readonly FetchedColumn[];
  /** The system raises an error for some values that DuckDB can handle, so no row is final until the last is. */
  readonly mayGiveUp: boolean;
}

function computedWith(query: Query): Set<Column> {
  const nodes = allNodesOf(query);
  const results = nodes.flatMap(subqueriesOf).flatMap((subquery) => subquery.result);
  return unionOf(results, ...query.ctes.map((cte) => cte.columns), ...nodes.map(columnsReadBy));
}

function outputSql(term: Term, dialect: Dialect): string {
  const { stored } = term.facts;
  if (!stored) return dialect.output(term);
  return (stored.column.fetch ?? stored.column.value)?.(stored.raw) ?? stored.raw;
}

/** The SQL for a whole query. Throws `Declined` if the dialect cannot run it exactly. */
export function writeQuery(query: Query, dialect: Dialect, utc: boolean): WrittenQuery {
  const writer = new BlockWriter(dialect, utc, computedWith(query));
  const ctes = query.ctes.map((cte, index) => {
    const name = dialect.quote(at(aliasesFor([`cte${index + 1}_${cte.name}`]), 0));
    const names = aliasesFor(cte.columns.map((column) => column.name));
    const body = writer.relationSql(cte, names, NO_OUTER_QUERY, true);
    writer.ctes.set(cte.id, {
      name,
      columns: new Map(cte.columns.map((column, position) => [column, at(names, position)])),
    });
    return `${name} AS ${bracket(body)}`;
  });
  const { block } = writer.write(query.plan, new Set(query.columns), NO_OUTER_QUERY);
  const terms = query.columns.map((column) => writer.termOf(block, column));
  const names = aliasesFor(query.columns.map((column) => column.name));
  const select = selectSql(
    block,
    terms.map((term, index) => ({ sql: outputSql(term, dialect), name: at(names, index) })),
    writer.exprs,
  );
  const sql = ctes.length > 0 ? `WITH ${ctes.join(",\n")}\n${select}` : select;
  if (sql.length > dialect.features.maxSqlLength) decline("the SQL would be too long");
  const columns = query.columns.map(({ name, type }, index) => ({ name, type, origin: at(terms, index).facts.stored }));
  return { sql, columns, mayGiveUp: writer.exprs.mayGiveUp };
}
