import type { StoredColumn } from "../systems/stored.js";
import type { Table } from "../systems/table.js";
import { outputsOf } from "./analysis.js";
import { newColumn, typed } from "./expr.js";
import type {
  Aggregate,
  Column,
  Expr,
  Group,
  Join,
  Limit,
  Output,
  Plan,
  Relation,
  Scan,
  SetOperation,
  SortKey,
  Values,
} from "./nodes.js";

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
