import type { SqlType } from "./types.js";

/** Valid DuckDB syntax that Braid has no node for. A query that holds one runs as typed in DuckDB. */
export interface Unmodelled {
  readonly kind: "unmodelled";
  readonly what: string;
}

export interface Ordering {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface FrameBound<Offset> {
  readonly edge: "UNBOUNDED PRECEDING" | "PRECEDING" | "CURRENT ROW" | "FOLLOWING" | "UNBOUNDED FOLLOWING";
  readonly offset?: Offset;
}

export interface Frame<Offset> {
  readonly unit: "ROWS" | "RANGE" | "GROUPS";
  readonly start: FrameBound<Offset>;
  readonly end: FrameBound<Offset>;
  readonly exclude: "CURRENT ROW" | "GROUP" | "TIES" | undefined;
}

export interface WindowClause {
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly Ordering[];
  readonly frame: Frame<Expression>;
  readonly ignoreNulls: boolean;
}

/** A function or an operator. Operators go by their symbol or as `and`, `or`, `not`, `in`, `case` and so on. */
export interface Call {
  readonly kind: "call";
  readonly name: string;
  readonly args: readonly Expression[];
  readonly argNames?: readonly string[];
  readonly distinct?: boolean;
  readonly filter?: Expression | undefined;
  readonly orderBy?: readonly Ordering[];
  readonly over?: WindowClause;
}

export interface Star {
  readonly kind: "star";
  readonly table: string | undefined;
  readonly exclude: readonly string[];
  readonly replace: readonly { readonly name: string; readonly expression: Expression }[];
}

export interface Subquery {
  readonly kind: "subquery";
  readonly mode: "scalar" | "exists" | "any";
  readonly query: Query;
  readonly test?: { readonly operand: Expression; readonly operator: string };
}

export type Expression =
  | { readonly kind: "constant"; readonly type: SqlType; readonly text: string | null }
  | { readonly kind: "name"; readonly parts: readonly string[] }
  | { readonly kind: "cast"; readonly operand: Expression; readonly type: SqlType; readonly lenient: boolean }
  | Call
  | Star
  | Subquery
  | Unmodelled;

export interface Aliased {
  readonly alias: string | undefined;
  readonly columnAliases: readonly string[];
}

export interface Join {
  readonly kind: "join";
  readonly type: "inner" | "left" | "right" | "full" | "semi" | "anti";
  readonly left: Source;
  readonly right: Source;
  readonly on: Expression | undefined;
  readonly using: readonly string[] | "natural";
}

export interface NamedTable extends Aliased {
  readonly kind: "table";
  readonly parts: readonly string[];
}

export type Source =
  | { readonly kind: "none" }
  | NamedTable
  | (Aliased & { readonly kind: "derived"; readonly query: Query })
  | (Aliased & { readonly kind: "values"; readonly rows: readonly (readonly Expression[])[] })
  | (Aliased & { readonly kind: "function"; readonly call: Call })
  | Join
  | Unmodelled;

export interface CommonTable {
  readonly name: string;
  readonly columnAliases: readonly string[];
  readonly query: Query;
}

export interface QueryClauses {
  readonly with: readonly CommonTable[];
  readonly orderBy: readonly Ordering[];
  /** ORDER BY ALL: the one ordering applies to every column. */
  readonly orderByAll: boolean;
  readonly limit: Expression | undefined;
  readonly offset: Expression | undefined;
}

export interface Select extends QueryClauses {
  readonly kind: "select";
  readonly distinct: boolean;
  readonly items: readonly { readonly expression: Expression; readonly alias: string | undefined }[];
  readonly from: Source;
  readonly where: Expression | undefined;
  readonly groupBy: readonly Expression[] | "all";
  /** Positions in `groupBy`. Fewer than two sets is plain grouping. */
  readonly groupingSets: readonly (readonly number[])[];
  readonly having: Expression | undefined;
  readonly qualify: Expression | undefined;
}

export interface SetOperation extends QueryClauses {
  readonly kind: "setOperation";
  readonly operator: "UNION" | "INTERSECT" | "EXCEPT";
  readonly all: boolean;
  readonly branches: readonly Query[];
}

export type Query = Select | SetOperation | Unmodelled;

/** A table read by a SELECT, as far as can be told when the query has parts that are not modelled. */
export interface TableUse {
  readonly table: NamedTable;
  /** Names that might be its columns, in lower case; undefined when any column might be read. */
  readonly columns: ReadonlySet<string> | undefined;
  /** Conditions that every row it contributes must meet, if they turn out to name this table alone. */
  readonly conditions: readonly Expression[];
}

/** The names, in lower case, that a query would look for among the session's views. */
export interface TableNames {
  /** Those that it reads as tables, with how often. A CTE hides a name unless it has a schema. */
  readonly read: ReadonlyMap<string, number>;
  /** Whether it may read one in some other way, such as through `query_table`. */
  mayRead(name: string): boolean;
}

export interface TermCount {
  readonly typed: number;
  /** With each alias replaced by its expression, and each repeated operand repeated. */
  readonly writtenOut: number;
  /** The names that it gives to columns, in lower case. */
  readonly names: ReadonlySet<string>;
}

export interface ParsedQuery {
  readonly query: Query;
  /** False for a PIVOT that takes its columns from the data. DuckDB gives no parse of one. */
  readonly hasFixedColumns: boolean;
  tableNames(): TableNames;
  /** `columns` are the names, in lower case, that its tables are known to have. */
  countTerms(columns: ReadonlySet<string>): TermCount;
  /** Whether all that it reads is views, CTEs or among `datasets`, and so no file or table function. */
  readsOnly(datasets: ReadonlySet<string>): boolean;
  tableUses(): TableUse[];
}
