import type { Ast, SqlType, TypeId } from "@braid/parser";
import type { Literal, Term } from "./term.js";

/** A call without its arguments. */
export interface Signature {
  readonly name: string;
  readonly argNames?: readonly string[] | undefined;
  readonly type: SqlType;
}

/** What a translation knows about the call that it writes. */
export interface CallSite {
  readonly type: SqlType;
  /** Only whether the result is true matters, so false may stand for NULL. */
  readonly filtering: boolean;
  /** The session's time zone is UTC, as every connection's is. */
  readonly utc: boolean;
  /** `value` where `condition` holds and NULL where it is NULL. Elsewhere the system gives up and DuckDB takes over. */
  onlyIf(condition: string, value: string): string;
  /** Marks SQL that raises an error for some values that DuckDB can handle. */
  mayGiveUp(sql: string): string;
}

export interface AggregateSite extends CallSite {
  readonly distinct: boolean;
  readonly windowed: boolean;
  /** The window has an ORDER BY. */
  readonly ordered: boolean;
  /** Rows leave the window's frame, so a system that subtracts them again can lose a double's digits. */
  readonly sliding: boolean;
  /** `name(args)`, with the call's DISTINCT and OVER clauses. */
  apply(name: string, args: string): string;
}

/** The exact SQL for a function over certain types, or undefined to decline. */
export interface Translation<Site extends CallSite = CallSite> {
  readonly accepts: (types: readonly SqlType[]) => boolean;
  readonly write: (args: readonly Term[], site: Site) => string | undefined;
}

/** Translations by DuckDB's name for the function. The first that accepts and writes wins. */
export type Translations<Site extends CallSite = CallSite> = Readonly<Record<string, readonly Translation<Site>[]>>;

export interface Features {
  /** A condition is a value. Otherwise booleans are 0 and 1, and are converted to and from conditions. */
  readonly booleans: boolean;
  /** A subquery in an expression may hold window functions and row limits. Otherwise they go in a derived table. */
  readonly windowsInSubqueries: boolean;
  /** A CASE cannot hold EXISTS, IN (subquery) or ANY (subquery), so as values they become counts. */
  readonly barsSubqueryTestsInCase?: boolean;
  readonly fullJoin: "none" | "on equality" | "any";
  readonly groupingSets: boolean;
  /** Over no rows, the grouping set () gives none, where it should give one. */
  readonly losesEmptyGroupingSet?: boolean;
  /** HAVING and ORDER BY cannot be relied on to compute an aggregate or window, so those go in a derived table. */
  readonly namesAggregatesFirst?: boolean;
  /** Such as `UNION ALL` and `EXCEPT`. */
  readonly setOperations: readonly string[];
  /** A derived table inside a subquery may read the outer query's columns. */
  readonly correlatedDerivedTables: boolean;
  /** An ON clause inside a subquery cannot read the outer query's columns. */
  readonly uncorrelatedJoins?: boolean;
  /** Comparisons such as `> ANY (subquery)`. */
  readonly quantifiedComparisons: boolean;
  /** A scalar subquery with several rows is an error, as in DuckDB. */
  readonly checksScalarSubqueries: boolean;
  /** Where NULL sorts when nothing is said. */
  readonly nullsSort: "low" | "high";
  readonly nullOrderClause: boolean;
  readonly frameUnits: readonly Ast.Frame<never>["unit"][];
  readonly frameExclusion: boolean;
  /** What a SELECT with no table reads from, if it must name one. */
  readonly noTable: string | undefined;
  readonly maxSqlLength: number;
  /** How many SELECTs can stand one inside another, if that is few. */
  readonly maxNesting?: number;
  /** A last clause that keeps every row, and stops the system from copying a derived table's expressions into its readers. */
  readonly fence?: string;
  /** What follows AS for a CTE to be planned and computed once. Other systems copy it for each of its readers. */
  readonly sharedCte?: string;
  /** A row is looked up in a long list, not compared with each item, so whole numbers can go in a far longer one. */
  readonly hashesLists?: boolean;
}

export interface SetColumn {
  into(term: Term): string;
  outOf(column: string): string;
}

export interface Dialect {
  readonly name: string;
  readonly features: Features;
  readonly functions: Translations;
  readonly aggregates: Translations<AggregateSite>;
  /** Set only for DuckDB, which takes every call and clause as the plan has it. */
  readonly native?: (call: Signature, args: readonly string[]) => string;
  quote(identifier: string): string;
  /** Whether the system can compute with values of this type. */
  supports(type: SqlType): boolean;
  literal(literal: Literal): string | undefined;
  /** SQL that sorts as DuckDB sorts the term. */
  sortable(term: Term): string | undefined;
  /** For a system that sorts by only the start of a long key: the terms of one sort, made to fit. Undefined declines. */
  withinSortKey?(terms: readonly Term[], site: CallSite): readonly Term[] | undefined;
  /** An operand and a subquery's value, each in a form that compares as DuckDB does. */
  againstSubquery(sides: readonly [Term, Term], ordered: boolean, site: CallSite): readonly (string | undefined)[];
  /** The same two in a looser form that an index can serve. IN then compares both forms, as a row. */
  besideSubquery?(sides: readonly [Term, Term]): readonly string[] | undefined;
  /** For a system whose IN (subquery) is right only as a filter: the same test as a value. */
  membership?(test: string): string;
  /** For a system whose set operations would cut or merge values: how one column goes into each branch, and comes out. */
  setColumn?(branches: readonly Term[], distinct: boolean): SetColumn | undefined;
  /** Keys that together keep apart exactly the values that DuckDB keeps apart. The first has the term's value. */
  groupable(term: Term): readonly string[];
  /** A computed result column, in the form that the connector's reader decodes. */
  output(term: Term): string;
  /** A computed value as a table stores it, where that is not the form that queries compute with. */
  stored?(term: Term): string;
  /** For a system that would run a derived table again for each row that it is joined to: the query in a form that runs once. */
  computedOnce?(sql: string): string;
  /** For a system with a better form than IN for a long list of whole numbers, which come with commas between them. */
  readonly among?: (subject: Term, list: string) => string;
  /** What follows SELECT, for a system that would choose a slow way to group filtered rows by these keys. */
  groupingHint?(keys: readonly Term[]): string | undefined;
  /** The LIMIT clause. A system with none gets TOP, or QUALIFY where TOP is not allowed. */
  readonly limit: ((count: bigint | undefined, offset: bigint) => string) | undefined;
  /** True or NULL as `condition` is, and an error where it is false. */
  giveUpUnless(condition: string): string;
}

export type TypeIds = readonly TypeId[];
