import { at, typeSql } from "@braid/parser";
import { type ColumnSet, isCorrelated, neededFrom } from "../plan/analysis.js";
import type { Column, Plan, Relation, Subquery } from "../plan/nodes.js";
import type { Dialect } from "../systems/dialect.js";
import type { Origin } from "../systems/stored.js";
import { Declined, decline, Term } from "../systems/term.js";
import { aliasesFor, type Block, blockOf, bracket, type SelectItem, selectSql } from "./block.js";
import type { Checks } from "./checks.js";
import { Inlining } from "./inlining.js";
import type { Lookup } from "./operands.js";
import { sqlOf } from "./translations.js";
import { ExprWriter } from "./write-expr.js";

/** A column of a derived table or CTE, with the terms that it selects: one for each branch of a set operation. */
export interface NamedColumn {
  readonly name: string;
  readonly terms: readonly Term[];
}

export interface WrittenCte {
  readonly name: string;
  readonly columns: ReadonlyMap<Column, NamedColumn>;
}

/** A plan's block, with what is needed to nest it in a derived table. */
export interface Source {
  readonly plan: Plan;
  readonly block: Block;
  readonly needed: ColumnSet;
}

/** How each kind of node and subquery is written. They call the `BlockWriter` back for what is below them. */
interface PartWriters {
  writeNode(plan: Plan, needed: ColumnSet, writer: BlockWriter, outer: Lookup): Block;
  writeSubquery(subquery: Subquery, writer: BlockWriter, lookup: Lookup, filtering: boolean): string;
}

export const NO_OUTER_QUERY: Lookup = (column) => decline(`it reads ${column.name} from the query around it`);

function longest(terms: readonly Term[]): number | undefined {
  const lengths = terms.map(({ facts }) => facts.maxLength);
  return lengths.length > 0 && lengths.every((length) => length !== undefined) ? Math.max(...lengths) : undefined;
}

/** The state of writing one query: aliases handed out and CTEs declared. */
export class BlockWriter {
  readonly exprs: ExprWriter;
  readonly inlining: Inlining;
  readonly ctes = new Map<number, WrittenCte>();
  private aliases = 0;

  constructor(
    readonly dialect: Dialect,
    utc: boolean,
    readonly checks: Checks,
    private readonly parts: PartWriters,
  ) {
    this.inlining = new Inlining(dialect);
    this.exprs = new ExprWriter(dialect, utc, (subquery, lookup, filtering) =>
      parts.writeSubquery(subquery, this, lookup, filtering),
    );
  }

  newAlias(): string {
    return `t${++this.aliases}`;
  }

  write(plan: Plan, needed: ColumnSet, outer: Lookup): Source {
    return { plan, needed, block: this.parts.writeNode(plan, needed, this, outer) };
  }

  writeInput(input: Plan, parent: Plan, needed: ColumnSet, outer: Lookup): Source {
    return this.write(input, neededFrom(input, parent, needed), outer);
  }

  lookupIn(block: Block, outer: Lookup): Lookup {
    return (column) => block.terms.get(column) ?? outer(column);
  }

  storedTerm(raw: string, { table, column }: Origin, neverNull: boolean, name = column.name): Term {
    const unusable =
      column.opaque ?? (this.dialect.supports(column.type) ? undefined : `it is ${typeSql(column.type)}`);
    const sql = unusable
      ? new Declined(`${this.dialect.name} cannot compute with ${name}: ${unusable}`)
      : (column.value?.(raw) ?? raw);
    return new Term(sql, column.type, {
      stored: { table, column, raw },
      isColumn: true,
      neverNull,
      maxLength: column.maxLength,
    });
  }

  /** A block over a derived table or CTE whose columns hold values as Braid means them. */
  blockOver(table: string, columns: readonly (readonly [Column, NamedColumn])[]): Block {
    const alias = this.newAlias();
    const termFor = (column: Column, { name, terms }: NamedColumn): Term => {
      const sql = `${alias}.${this.dialect.quote(name)}`;
      this.inlining.define(sql, sqlOf(terms));
      return new Term(sql, column.type, { isColumn: true, maxLength: longest(terms) });
    };
    return blockOf(
      `${table} AS ${alias}`,
      columns.map(([column, named]) => [column, termFor(column, named)]),
    );
  }

  requireUncorrelated(plan: Plan): void {
    if (!this.dialect.features.correlatedDerivedTables && isCorrelated(plan)) {
      decline(`${this.dialect.name} has no correlated derived tables`);
    }
  }

  /**
   * Closes a block into a derived table. Its order moves to the new block, since DuckDB keeps a subquery's order.
   * Stored columns pass through unconverted, so that indexes still serve them, unless `convert` is set.
   */
  wrap({ plan, block, needed }: Source, convert = false, around: (sql: string) => string = String): Block {
    this.requireUncorrelated(plan);
    const columns = [...needed];
    const order = block.order.filter(({ term }) => !term.isConstantKey);
    const terms = [
      ...new Set([...columns.map((column) => this.termOf(block, column)), ...order.map(({ term }) => term)]),
    ];
    const nameOf = new Map(columns.map((column) => [block.terms.get(column), column.name]));
    const names = aliasesFor(terms.map((term) => nameOf.get(term) ?? "sort_key"));
    const alias = this.newAlias();
    const keptOrigin = (term: Term): Term["facts"]["stored"] =>
      convert && term.facts.stored?.column.value ? undefined : term.facts.stored;
    const outside = new Map(
      terms.map((term, index) => {
        const sql = `${alias}.${this.dialect.quote(at(names, index))}`;
        const origin = keptOrigin(term);
        const neverNull = term.facts.neverNull ?? false;
        return [
          term,
          origin
            ? this.storedTerm(sql, origin, neverNull, nameOf.get(term))
            : new Term(sql, term.type, { isColumn: true, neverNull, maxLength: term.facts.maxLength }),
        ];
      }),
    );
    const items = terms.map((term, index) => ({ sql: keptOrigin(term)?.raw ?? term.sql, name: at(names, index) }));
    const isFenced = items.some(({ sql }) => this.inlining.needsFence(sql));
    for (const { sql, name } of isFenced ? [] : items)
      this.inlining.define(`${alias}.${this.dialect.quote(name)}`, [sql]);
    const fence = isFenced && !block.limit ? `\n${this.dialect.features.fence}` : "";
    const moved = (term: Term): Term => outside.get(term) ?? term;
    return {
      ...blockOf(
        `${bracket(around(this.innerSql(block, items) + fence))} AS ${alias}`,
        columns.map((column) => [column, moved(this.termOf(block, column))]),
      ),
      order: order.map((key) => ({ ...key, term: moved(key.term) })),
    };
  }

  /** A SELECT inside another. Only DuckDB gives its order a meaning when there is no limit. */
  innerSql(block: Block, items: readonly SelectItem[]): string {
    return selectSql(block.limit || this.dialect.native ? block : { ...block, order: [] }, items, this.exprs, false);
  }

  /** The block for a relation, in a derived table if it needs a fence, or has a limit or window that cannot stand where it is going. */
  relationBlock(relation: Relation, outer: Lookup, place: "whole" | "subquery" | "list"): Block {
    const source = this.write(relation.plan, new Set(relation.columns), outer);
    const { limit, order, windowed } = source.block;
    const { native, features } = this.dialect;
    const isLimited = limit !== undefined || (native !== undefined && order.length > 0);
    const closes =
      (place === "list" && isLimited) ||
      (place !== "whole" && !features.windowsInSubqueries && (isLimited || windowed));
    if (closes) return { ...this.wrap(source), order: [] };
    const multiplies = relation.columns.some((column) =>
      this.inlining.needsFence(this.termOf(source.block, column).sql),
    );
    return multiplies ? this.wrap(source) : source.block;
  }

  termOf(block: Block, column: Column): Term {
    const term = block.terms.get(column);
    if (!term) throw new Error(`Internal error: the plan has lost column ${column.name}`);
    return term;
  }
}
