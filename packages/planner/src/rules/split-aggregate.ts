import {
  at,
  decimalType,
  isExactNumber,
  isFloat,
  MAX_DECIMAL_PRECISION,
  type SqlType,
  scaleOf,
  TYPES,
} from "@braid/parser";
import { fingerprint } from "../plan/analysis.js";
import { aggregate, and, call, cast, literal, predicate } from "../plan/expr.js";
import type { Aggregate, Column, Expr, Output } from "../plan/nodes.js";
import { output } from "../plan/plan.js";

const IGNORE_REPEATS = ["min", "max", "bool_and", "bool_or"];

/** The type of DuckDB's `sum`. */
function sumType(type: SqlType): SqlType {
  if (isFloat(type)) return TYPES.DOUBLE;
  return type.id === "DECIMAL" ? decimalType(MAX_DECIMAL_PRECISION, type.scale) : TYPES.HUGEINT;
}

function isSummable(expr: Aggregate): boolean {
  const type = expr.args[0]?.type;
  return (expr.name === "sum" || expr.name === "avg") && type !== undefined && (isExactNumber(type) || isFloat(type));
}

function average(sum: Expr, count: Expr): Expr {
  const scale = scaleOf(sum.type);
  if (scale === 0) return call("/", [cast(sum, TYPES.DOUBLE), cast(count, TYPES.DOUBLE)], TYPES.DOUBLE);
  // Dividing whole numbers rounds once, as DuckDB's avg does.
  const unit = literal(decimalType(scale + 1, 0), (10n ** BigInt(scale)).toString());
  const digits = cast(call("*", [sum, unit], sum.type), TYPES.DOUBLE);
  return call(
    "/",
    [digits, call("*", [cast(count, TYPES.DOUBLE), cast(unit, TYPES.DOUBLE)], TYPES.DOUBLE)],
    TYPES.DOUBLE,
  );
}

/** Restates aggregates in two steps: partial ones over some of the input, and final ones over their results. */
export class AggregateSplit {
  readonly partial = new Map<string, Output<Aggregate>>();
  readonly final: Output<Aggregate>[] = [];

  /** `padded`: an outer join can add rows in which the partial results are NULL. */
  constructor(private readonly padded: boolean) {}

  static ignoresRepeats(expr: Aggregate): boolean {
    return (
      expr.orderBy.length === 0 && (IGNORE_REPEATS.includes(expr.name) || expr.distinct || expr.name === "grouping")
    );
  }

  static isDivisible(expr: Aggregate): boolean {
    if (expr.distinct || expr.orderBy.length > 0) return false;
    const wideAverage = expr.name === "avg" && scaleOf(at(expr.args, 0).type) > 9;
    return (
      IGNORE_REPEATS.includes(expr.name) ||
      expr.name === "count" ||
      expr.name === "count_star" ||
      (isSummable(expr) && !wideAverage)
    );
  }

  /** For a divisible aggregate that reads only the partly aggregated side. */
  inside(expr: Aggregate): Expr {
    const { args, filter } = expr;
    if (IGNORE_REPEATS.includes(expr.name)) return this.finish(aggregate(expr.name, [this.start(expr)], expr.type));
    const count = (): Expr =>
      this.total(this.start(aggregate(args.length > 0 ? "count" : "count_star", args, TYPES.BIGINT, filter)));
    if (!isSummable(expr)) return count();
    const type = sumType(at(args, 0).type);
    const sum = this.finish(aggregate("sum", [this.start(aggregate("sum", args, type, filter))], type));
    return expr.name === "sum" ? sum : average(sum, count());
  }

  /** For any other aggregate: each of its rows now stands for several. */
  outside(expr: Aggregate): Expr {
    if (AggregateSplit.ignoresRepeats(expr)) return this.finish(expr);
    const rows = this.start(aggregate("count_star", [], TYPES.BIGINT));
    const weight = this.padded ? call("coalesce", [rows, literal(TYPES.BIGINT, "1")], TYPES.BIGINT) : rows;
    const counted = [...(expr.filter ? [expr.filter] : []), ...expr.args.map((arg) => predicate("is not null", arg))];
    const count = (): Expr => this.total(weight, counted.length > 0 ? and(counted) : undefined);
    if (!isSummable(expr)) return count();
    const type = sumType(at(expr.args, 0).type);
    const weighted = call(
      "*",
      [cast(at(expr.args, 0), type), type.id === "DECIMAL" ? weight : cast(weight, type)],
      type,
    );
    const sum = this.finish(aggregate("sum", [weighted], type, expr.filter));
    return expr.name === "sum" ? sum : average(sum, count());
  }

  private start(expr: Aggregate): Column {
    const known = this.partial.get(fingerprint(expr)) ?? output(`partial_${expr.name}`, expr);
    this.partial.set(fingerprint(expr), known);
    return known.column;
  }

  private finish(expr: Aggregate): Column {
    const added = output(expr.name, expr);
    this.final.push(added);
    return added.column;
  }

  private total(counts: Expr, filter?: Expr): Expr {
    const sum = cast(this.finish(aggregate("sum", [counts], TYPES.HUGEINT, filter)), TYPES.BIGINT);
    return call("coalesce", [sum, literal(TYPES.BIGINT, "0")], TYPES.BIGINT);
  }
}
