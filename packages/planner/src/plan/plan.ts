import { outputsOf } from "./analysis.js";
import { type Aggregate, type Column, type Expr, newColumn, type SortKey, typed } from "./expr.js";
import type { StoredColumn, Table } from "./table.js";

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

export const ONE_ROW: Values = { kind: "values", columns: [], rows: [[]] };

export function scanOf(table: Table, stored: readonly StoredColumn[] = table.columns): Scan {
  return {
    kind: "scan",
    table,
    columns: stored.map((each) => ({ column: newColumn(each.name, each.type), stored: each })),
  };
}

export function filter(input: Plan, conditions: readonly Expr[]): Plan {
  if (conditions.length === 0) return input;
  if (input.kind === "filter") return { ...input, conditions: [...input.conditions, ...conditions] };
  return { kind: "filter", input, conditions };
}

export function compute(input: Plan, outputs: readonly Output[]): Plan {
  return outputs.length === 0 ? input : { kind: "compute", input, outputs };
}

export function join(type: Join["type"], left: Plan, right: Plan, conditions: readonly Expr[]): Join {
  return { kind: "join", type, left, right, conditions };
}

export function group(input: Plan, keys: readonly Column[], outputs: readonly Output<Aggregate>[] = []): Group {
  return { kind: "group", input, keys: [...new Set(keys)], outputs };
}

export function sort(input: Plan, keys: readonly SortKey[]): Plan {
  return keys.length === 0 ? input : { kind: "sort", input, keys };
}

export function limit(input: Plan, count: bigint | undefined, offset = 0n): Limit {
  return { kind: "limit", input, count, offset };
}

export function output<E extends Expr>(name: string, expr: E): Output<E> {
  return { column: newColumn(name, expr.type), expr };
}

/** Gives each expression a column, computing those that are not columns of `input` already. */
export function project(input: Plan, exprs: readonly Expr[], names: readonly (string | undefined)[] = []): Relation {
  const outputs: Output[] = [];
  const columns = exprs.map((expr, index) => {
    if (expr.kind === "column" && outputsOf(input).has(expr)) return expr;
    const added = output(names[index] ?? "value", typed(expr));
    outputs.push(added);
    return added.column;
  });
  return { plan: compute(input, outputs), columns };
}

export function isUnionAll(plan: Plan): plan is SetOperation & { readonly all: true; readonly operator: "UNION" } {
  return plan.kind === "setOperation" && plan.operator === "UNION" && plan.all;
}
