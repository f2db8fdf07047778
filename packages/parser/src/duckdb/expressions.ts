import type { Call, Expression, Frame, FrameBound, Ordering, Query, Unmodelled } from "../ast.js";
import { at } from "../errors.js";
import { decimalType, formatDecimal, type SqlType, scalarType, TYPES } from "../types.js";
import type { JsonConstant, JsonExpression, JsonOrder, JsonQuery, JsonStar, JsonType, JsonWindow } from "./json.js";

const OPERATORS: Readonly<Record<string, string>> = {
  COMPARE_EQUAL: "=",
  COMPARE_NOTEQUAL: "<>",
  COMPARE_LESSTHAN: "<",
  COMPARE_LESSTHANOREQUALTO: "<=",
  COMPARE_GREATERTHAN: ">",
  COMPARE_GREATERTHANOREQUALTO: ">=",
  COMPARE_DISTINCT_FROM: "is distinct from",
  COMPARE_NOT_DISTINCT_FROM: "is not distinct from",
  COMPARE_IN: "in",
  CONJUNCTION_AND: "and",
  CONJUNCTION_OR: "or",
  OPERATOR_NOT: "not",
  OPERATOR_IS_NULL: "is null",
  OPERATOR_IS_NOT_NULL: "is not null",
  OPERATOR_COALESCE: "coalesce",
  GROUPING_FUNCTION: "grouping",
  ARRAY_EXTRACT: "[]",
  STRUCT_EXTRACT: "[]",
};
const TYPE_SPELLINGS: Readonly<Record<string, string>> = {
  "TIMESTAMP WITH TIME ZONE": "TIMESTAMPTZ",
  TIMESTAMP_TZ: "TIMESTAMPTZ",
  TIMESTAMP_SEC: "TIMESTAMP_S",
};

export function unmodelled(what: string): Unmodelled {
  return { kind: "unmodelled", what };
}

function call(name: string, args: readonly Expression[]): Call {
  return { kind: "call", name, args };
}

function toType({ id, type_info: info }: JsonType): SqlType | undefined {
  if (id === "UNBOUND") return info?.name?.toUpperCase() === "JSON" ? TYPES.JSON : undefined;
  if (info?.alias || info?.collation) return undefined;
  if (id === "DECIMAL") return decimalType(info?.width ?? 18, info?.scale ?? 3);
  const element = id === "LIST" && info?.child_type ? toType(info.child_type) : undefined;
  return element ? { id: "LIST", element } : scalarType(TYPE_SPELLINGS[id] ?? id);
}

function toConstant({ type: jsonType, is_null, value }: JsonConstant): Expression {
  const type = toType(jsonType);
  if (!type || type.id === "BLOB" || type.id === "LIST") return unmodelled(`a ${jsonType.id} constant`);
  if (is_null || value === undefined) return { kind: "constant", type, text: null };
  const plain = typeof value === "object" ? (BigInt(value.upper) << 64n) + BigInt(value.lower) : value;
  return {
    kind: "constant",
    type,
    text: type.id === "DECIMAL" ? formatDecimal(BigInt(plain), type.scale) : String(plain),
  };
}

/** Converts expressions; subqueries go back through `toQuery`. */
export class ExpressionConverter {
  constructor(private readonly toQuery: (json: JsonQuery) => Query) {}

  optional(json: JsonExpression | null | undefined): Expression | undefined {
    return json ? this.convert(json) : undefined;
  }

  all(items: readonly JsonExpression[]): Expression[] {
    return items.map((item) => this.convert(item));
  }

  orderings(orders: readonly JsonOrder[]): Ordering[] {
    return orders.map((order) => ({
      expression: this.convert(order.expression),
      descending: order.type === "DESCENDING",
      nullsFirst: /^NULLS.FIRST$/.test(order.null_order),
    }));
  }

  convert(json: JsonExpression): Expression {
    switch (json.class) {
      case "CONSTANT":
        return toConstant(json.value);
      case "COLUMN_REF":
        return { kind: "name", parts: json.column_names };
      case "CAST": {
        const type = toType(json.cast_type);
        if (!type) return unmodelled(`a cast to ${json.cast_type.type_info?.name ?? json.cast_type.id}`);
        return { kind: "cast", operand: this.convert(json.child), type, lenient: json.try_cast };
      }
      case "COMPARISON":
        return this.operator(json.type, [json.left, json.right]);
      case "CONJUNCTION":
      case "OPERATOR":
        return this.operator(json.type, json.children);
      case "BETWEEN":
        return call("between", this.all([json.input, json.lower, json.upper]));
      case "CASE":
        return call(
          "case",
          this.all([...json.case_checks.flatMap((check) => [check.when_expr, check.then_expr]), json.else_expr]),
        );
      case "FUNCTION":
        if (json.export_state) return unmodelled("EXPORT_STATE");
        if (json.schema !== "" && json.schema !== "main") return unmodelled("a chained function call");
        return {
          ...call(json.function_name.toLowerCase(), this.all(json.children)),
          argNames: json.children.map((child) => child.alias),
          distinct: json.distinct,
          filter: this.optional(json.filter),
          orderBy: this.orderings(json.order_bys.orders),
        };
      case "WINDOW":
        return this.window(json);
      case "STAR":
        return this.star(json);
      case "SUBQUERY": {
        const query = this.toQuery(json.subquery.node);
        if (json.subquery_type === "SCALAR") return { kind: "subquery", mode: "scalar", query };
        if (json.subquery_type === "EXISTS") return { kind: "subquery", mode: "exists", query };
        const operator = OPERATORS[json.comparison_type];
        if (!json.child || !operator) return unmodelled("this kind of subquery");
        return { kind: "subquery", mode: "any", query, test: { operand: this.convert(json.child), operator } };
      }
      case "LAMBDA":
        return unmodelled("a lambda or the -> operator");
      default:
        return unmodelled(json.class.replaceAll("_", " "));
    }
  }

  private operator(type: string, children: readonly JsonExpression[]): Expression {
    if (type === "COMPARE_NOT_IN") return call("not", [call("in", this.all(children))]);
    const name = OPERATORS[type];
    return name ? call(name, this.all(children)) : unmodelled(type.replace("OPERATOR_", "").replaceAll("_", " "));
  }

  private star(json: JsonStar): Expression {
    if (json.columns || json.expr) return unmodelled("COLUMNS");
    if (json.rename_list?.length || json.qualified_exclude_list?.length) return unmodelled("this form of *");
    const replace = json.replace_list.map(({ key, value }) => ({ name: key, expression: this.convert(value) }));
    return { kind: "star", table: json.relation_name || undefined, exclude: json.exclude_list, replace };
  }

  private window(json: JsonWindow): Expression {
    const args = [...json.children, json.offset_expr, json.default_expr].filter((arg) => arg !== null);
    const name = json.function_name.toLowerCase();
    const unit = /ROWS|GROUPS/.exec(json.start + json.end)?.[0] ?? "RANGE";
    const exclude = json.exclude_clause === "NO_OTHER" ? undefined : json.exclude_clause.replace("_", " ");
    const frame = {
      unit,
      start: this.bound(json.start, json.start_expr),
      end: this.bound(json.end, json.end_expr),
      exclude,
    } as Frame<Expression>;
    return {
      ...call(name === "count" && args.length === 0 ? "count_star" : name, this.all(args)),
      distinct: json.distinct,
      filter: this.optional(json.filter_expr),
      orderBy: this.orderings(json.arg_orders),
      over: {
        partitionBy: this.all(json.partitions),
        orderBy: this.orderings(json.orders),
        frame,
        ignoreNulls: json.ignore_nulls,
      },
    };
  }

  private bound(name: string, offset: JsonExpression | null): FrameBound<Expression> {
    const words = name.split("_");
    const edge = (offset ? at(words, 1) : words.slice(0, 2).join(" ")) as FrameBound<Expression>["edge"];
    return offset ? { edge, offset: this.convert(offset) } : { edge };
  }
}
