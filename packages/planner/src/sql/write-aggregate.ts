import { type Ast, isInteger, quoteIdentifier, TYPES } from "@braid/parser";
import { call, literal } from "../plan/expr.js";
import type { Aggregate, Expr, Over, SortKey } from "../plan/nodes.js";
import type { AggregateSite } from "../systems/dialect.js";
import { decline } from "../systems/term.js";
import type { Lookup, OperandWriter, SortTerm } from "./operands.js";

/** Window functions that ignore the frame. Some systems refuse one for them. */
const FRAMELESS = ["row_number", "rank", "dense_rank", "percent_rank", "cume_dist", "ntile", "lag", "lead"];

function sortTerms(keys: readonly SortKey[], writer: OperandWriter, lookup: Lookup): SortTerm[] {
  return keys.map((key) => ({ ...key, term: writer.term(key.expr, lookup) }));
}

function clause(keyword: string, items: readonly string[]): string[] {
  return items.length > 0 ? [`${keyword} ${items.join(", ")}`] : [];
}

function frameSql(over: Over, sortKeys: readonly string[], writer: OperandWriter, lookup: Lookup): string {
  const { features, native, name } = writer.dialect;
  const { unit, start, end, exclude } = over.frame;
  const hasOffset = start.offset !== undefined || end.offset !== undefined;
  if (exclude && !features.frameExclusion) decline(`${name} has no EXCLUDE in window frames`);
  const exclusion = exclude ? ` EXCLUDE ${exclude}` : "";
  const whole = start.edge === "UNBOUNDED PRECEDING" && end.edge === "UNBOUNDED FOLLOWING";
  // With no order every row is a peer of every other.
  if (whole || (unit !== "ROWS" && sortKeys.length === 0 && !hasOffset)) {
    return `ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING${exclusion}`;
  }
  if (!features.frameUnits.includes(unit)) decline(`${name} has no ${unit} window frames`);
  const byOneInteger = sortKeys.length === 1 && over.orderBy.every((key) => isInteger(key.expr.type));
  if (!native && unit === "RANGE" && hasOffset && !byOneInteger)
    decline(`${name} has no exact RANGE frame over this order`);
  const bound = ({ edge, offset }: Ast.FrameBound<Expr>): string => {
    if (!offset) return edge;
    const term = writer.term(offset, lookup);
    if (native) return `${term} ${edge}`;
    const rows = isInteger(term.type) ? (term.smallInteger ?? -1) : -1;
    return rows >= 0 ? `${rows} ${edge}` : decline("the window frame's size is not a whole constant");
  };
  return `${unit} BETWEEN ${bound(start)} AND ${bound(end)}${exclusion}`;
}

function overSql(name: string, over: Over, writer: OperandWriter, lookup: Lookup): { sql: string; ordered: boolean } {
  const { partitions, order: sortKeys } = writer.sorting(
    over.partitionBy.map((expr) => writer.term(expr, lookup)).filter((term) => !term.isConstantKey),
    sortTerms(over.orderBy, writer, lookup),
  );
  const clauses = [
    ...clause(
      "PARTITION BY",
      partitions.flatMap((term) => writer.dialect.groupable(term)),
    ),
    ...clause("ORDER BY", sortKeys),
    ...(FRAMELESS.includes(name) ? [] : [frameSql(over, sortKeys, writer, lookup)]),
  ];
  return { sql: ` OVER (${clauses.join(" ")})`, ordered: sortKeys.length > 0 };
}

function nativeSql(expr: Aggregate, over: string, writer: OperandWriter, lookup: Lookup): string {
  const args = expr.args.map((arg) => writer.term(arg, lookup)).join(", ");
  if (expr.name === "grouping") return `GROUPING(${args})`;
  const inside = [
    ...(expr.distinct ? ["DISTINCT"] : []),
    expr.name === "count_star" ? "*" : args,
    ...clause("ORDER BY", writer.orderBy(sortTerms(expr.orderBy, writer, lookup))),
    ...(expr.over?.ignoreNulls ? ["IGNORE NULLS"] : []),
  ];
  const filter = expr.filter ? ` FILTER (WHERE ${writer.condition(expr.filter, lookup)})` : "";
  const name = expr.name === "count_star" ? "count" : expr.name;
  return `${/^[a-z_]+$/.test(name) ? name : quoteIdentifier(name)}(${inside.join(" ")})${filter}${over}`;
}

/** Every aggregate that a dialect translates ignores NULL, so a FILTER clause can become a CASE. */
function withoutFilter(expr: Aggregate): Aggregate {
  const { filter } = expr;
  if (!filter) return expr;
  const args = expr.name === "count_star" ? [literal(TYPES.INTEGER, "1")] : expr.args;
  const chosen = args.map((arg) => call("case", [filter, arg, literal(arg.type, null)], arg.type));
  return { ...expr, name: expr.name === "count_star" ? "count" : expr.name, args: chosen, filter: undefined };
}

export function writeAggregate(original: Aggregate, writer: OperandWriter, lookup: Lookup): string {
  const { dialect } = writer;
  const over = original.over && overSql(original.name, original.over, writer, lookup);
  if (dialect.native) return nativeSql(original, over?.sql ?? "", writer, lookup);
  const expr = withoutFilter(original);
  if (expr.orderBy.length > 0) decline(`${dialect.name} has no exact ordered ${expr.name}`);
  if (expr.over?.ignoreNulls) decline(`${dialect.name} has no IGNORE NULLS`);
  if (expr.over && expr.distinct) decline(`${dialect.name} has no DISTINCT in a window function`);
  const site: AggregateSite = {
    ...writer.site(expr.type, false),
    distinct: expr.distinct,
    windowed: over !== undefined,
    ordered: over?.ordered ?? false,
    sliding: expr.over !== undefined && expr.over.frame.start.edge !== "UNBOUNDED PRECEDING",
    apply: (name, args) => `${name}(${expr.distinct ? "DISTINCT " : ""}${args})${over?.sql ?? ""}`,
  };
  return writer.translate(
    dialect.aggregates,
    expr.name,
    expr.args.map((arg) => writer.term(arg, lookup)),
    site,
  );
}
