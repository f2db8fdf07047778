import type { Ast, SqlType } from "@braid/parser";
import type { Signature } from "../systems/dialect.js";
import type { StoredColumn } from "../systems/stored.js";
import type { Table } from "../systems/table.js";
import type { Literal } from "../systems/term.js";

/** Expressions and plans are one recursive type: a plan evaluates expressions, and a subquery holds a plan. */

/** A column is the same column everywhere in a plan, so its id is all that a reference needs. */
export interface Column {
  readonly kind: "column";
  readonly id: number;
  readonly name: string;
  readonly type: SqlType;
}

/** A scalar function, operator or cast. `case` takes condition, result, …, and the ELSE result. */
export interface Call extends Signature {
  readonly kind: "call";
  readonly args: readonly Expr[];
}

export interface SortKey {
  readonly expr: Expr;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface Over {
  readonly partitionBy: readonly Expr[];
  readonly orderBy: readonly SortKey[];
  readonly frame: Ast.Frame<Expr>;
  readonly ignoreNulls: boolean;
}

/** An aggregate, or with `over` a window function. */
export interface Aggregate {
  readonly kind: "aggregate";
  readonly name: string;
  readonly args: readonly Expr[];
  readonly distinct: boolean;
  readonly filter: Expr | undefined;
  readonly orderBy: readonly SortKey[];
  readonly over: Over | undefined;
  readonly type: SqlType;
}

export interface Subquery {
  readonly kind: "subquery";
  readonly mode: "scalar" | "exists" | "any";
  readonly plan: Plan;
  /** The plan's one result column; none for EXISTS. */
  readonly result: readonly Column[];
  readonly test: { readonly operand: Expr; readonly operator: string } | undefined;
  readonly type: SqlType;
}

export type Expr = Column | Literal | Call | Aggregate | Subquery;

export interface Output<E extends Expr = Expr> {
  readonly column: Column;
  readonly expr: E;
}

/** A condition in the system's own SQL that picks one partition of a table, given its alias. */
export interface Slice {
  (alias: string): string;
  /** For a range of the table's storage: its first place, and the first after it. */
  readonly bounds?: readonly [string | undefined, string | undefined];
}

export interface Scan {
  readonly kind: "scan";
  readonly table: Table;
  readonly columns: readonly { readonly column: Column; readonly stored: StoredColumn }[];
  readonly slice?: Slice;
}

export interface Values {
  readonly kind: "values";
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Expr[])[];
}

export interface Filter {
  readonly kind: "filter";
  readonly input: Plan;
  readonly conditions: readonly Expr[];
}

/** Adds columns to its input's. No node drops columns: what is needed is worked out from the top. */
export interface Compute {
  readonly kind: "compute";
  readonly input: Plan;
  readonly outputs: readonly Output[];
}

export interface Window {
  readonly kind: "window";
  readonly input: Plan;
  readonly outputs: readonly Output<Aggregate>[];
}

/** A right join is a left join with its sides swapped. */
export interface Join {
  readonly kind: "join";
  readonly type: "inner" | "left" | "full" | "semi" | "anti";
  readonly left: Plan;
  readonly right: Plan;
  readonly conditions: readonly Expr[];
}

export interface Group {
  readonly kind: "group";
  readonly input: Plan;
  readonly keys: readonly Column[];
  /** Grouping sets. With them a key can be NULL where the input's column is not. */
  readonly sets?: readonly (readonly Column[])[] | undefined;
  readonly outputs: readonly Output<Aggregate>[];
}

export interface Sort {
  readonly kind: "sort";
  readonly input: Plan;
  readonly keys: readonly SortKey[];
}

export interface Limit {
  readonly kind: "limit";
  readonly input: Plan;
  readonly count: bigint | undefined;
  readonly offset: bigint;
}

/** A plan with its result columns in order. */
export interface Relation {
  readonly plan: Plan;
  readonly columns: readonly Column[];
}

export interface SetOperation {
  readonly kind: "setOperation";
  readonly operator: "UNION" | "INTERSECT" | "EXCEPT";
  readonly all: boolean;
  readonly branches: readonly Relation[];
  readonly columns: readonly Column[];
}

export interface CteScan {
  readonly kind: "cteScan";
  readonly cte: number;
  readonly name: string;
  readonly columns: readonly { readonly column: Column; readonly source: Column }[];
}

export type Plan = (
  | Scan
  | Values
  | Filter
  | Compute
  | Window
  | Join
  | Group
  | Sort
  | Limit
  | SetOperation
  | CteScan
) & {
  /** For EXPLAIN: why this node runs in DuckDB although what it reads was pushed. */
  readonly whyLocal?: string;
};

export interface Cte extends Relation {
  readonly id: number;
  readonly name: string;
}

export interface Query extends Relation {
  /** Each CTE reads only earlier ones. */
  readonly ctes: readonly Cte[];
}
