import type { Aliased, Call, Join, Query, QueryClauses, Select, SetOperation, Source } from "../ast.js";
import { ExpressionConverter, unmodelled } from "./expressions.js";
import type { JsonClauses, JsonJoin, JsonQuery, JsonSelect, JsonSetOperation, JsonSource } from "./json.js";

export const expressions = new ExpressionConverter(toQuery);

const JOIN_TYPES: Readonly<Record<string, Join["type"]>> = {
  INNER: "inner",
  LEFT: "left",
  RIGHT: "right",
  FULL: "full",
  OUTER: "full",
  SEMI: "semi",
  ANTI: "anti",
};

export function toQuery(json: JsonQuery): Query {
  if (json.type !== "SELECT_NODE" && json.type !== "SET_OPERATION_NODE") return unmodelled("a recursive CTE");
  for (const modifier of json.modifiers) {
    if (modifier.type === "LIMIT_PERCENT_MODIFIER") return unmodelled("LIMIT with a percentage");
    if (modifier.type === "DISTINCT_MODIFIER" && modifier.distinct_on_targets.length > 0)
      return unmodelled("DISTINCT ON");
  }
  return json.type === "SELECT_NODE" ? toSelect(json) : toSetOperation(json);
}

function toClauses({ modifiers, cte_map }: JsonClauses): QueryClauses {
  const orders = modifiers.find((modifier) => modifier.type === "ORDER_MODIFIER")?.orders ?? [];
  const limit = modifiers.find((modifier) => modifier.type === "LIMIT_MODIFIER");
  const only = orders.length === 1 ? orders[0]?.expression : undefined;
  return {
    with: cte_map.map.map(({ key, value }) => ({
      name: key,
      columnAliases: value.aliases,
      query: toQuery(value.query.node),
    })),
    orderBy: expressions.orderings(orders),
    orderByAll: only?.class === "STAR" && only.columns && !only.expr && only.exclude_list.length === 0,
    limit: expressions.optional(limit?.limit),
    offset: expressions.optional(limit?.offset),
  };
}

function toSelect(json: JsonSelect): Query {
  if (json.sample) return unmodelled("a sample");
  const select: Select = {
    kind: "select",
    ...toClauses(json),
    distinct: json.modifiers.some((modifier) => modifier.type === "DISTINCT_MODIFIER"),
    items: json.select_list.map((item) => ({ expression: expressions.convert(item), alias: item.alias || undefined })),
    from: toSource(json.from_table),
    where: expressions.optional(json.where_clause),
    groupBy: json.aggregate_handling === "FORCE_AGGREGATES" ? "all" : expressions.all(json.group_expressions),
    groupingSets: json.group_sets,
    having: expressions.optional(json.having),
    qualify: expressions.optional(json.qualify),
  };
  return select;
}

function toSetOperation(json: JsonSetOperation): Query {
  if (json.setop_type === "UNION_BY_NAME") return unmodelled("UNION BY NAME");
  const continues = (side: JsonQuery): side is JsonSetOperation =>
    side.type === "SET_OPERATION_NODE" &&
    json.setop_type === "UNION" &&
    side.setop_type === "UNION" &&
    side.setop_all === json.setop_all &&
    side.modifiers.length + side.cte_map.map.length === 0;
  const branchesOf = (side: JsonQuery): Query[] =>
    continues(side) ? [...branchesOf(side.left), ...branchesOf(side.right)] : [toQuery(side)];
  return {
    kind: "setOperation",
    ...toClauses(json),
    operator: json.setop_type as SetOperation["operator"],
    all: json.setop_all,
    branches: [...branchesOf(json.left), ...branchesOf(json.right)],
  };
}

function toJoin(json: JsonJoin): Source {
  const type = JOIN_TYPES[json.join_type];
  if (!type || !["REGULAR", "CROSS", "NATURAL"].includes(json.ref_type))
    return unmodelled(`a join of kind ${json.ref_type}`);
  const using = json.ref_type === "NATURAL" ? "natural" : json.using_columns;
  return {
    kind: "join",
    type,
    left: toSource(json.left),
    right: toSource(json.right),
    on: expressions.optional(json.condition),
    using,
  };
}

/** `query_table('name')` is that table under another alias. */
function tableGivenTo({ name, args: [first, ...others] }: Call): string[] | undefined {
  const text = name === "query_table" && others.length === 0 && first?.kind === "constant" ? first.text : null;
  return text !== null && /^[a-z_]\w*(\.[a-z_]\w*)*$/i.test(text) ? text.split(".") : undefined;
}

export function toSource(json: JsonSource): Source {
  if (json.sample) return unmodelled("a sample");
  const aliased: Aliased = { alias: json.alias || undefined, columnAliases: json.column_name_alias ?? [] };
  switch (json.type) {
    case "EMPTY":
      return { kind: "none" };
    case "BASE_TABLE":
      return {
        kind: "table",
        ...aliased,
        parts: [json.catalog_name, json.schema_name, json.table_name].filter(Boolean),
      };
    case "SUBQUERY":
      return { kind: "derived", ...aliased, query: toQuery(json.subquery.node) };
    case "EXPRESSION_LIST":
      return { kind: "values", ...aliased, rows: json.values.map((row) => expressions.all(row)) };
    case "TABLE_FUNCTION": {
      const call = expressions.convert(json.function);
      if (call.kind !== "call" || json.with_ordinality === "WITH_ORDINALITY") return unmodelled("this table function");
      const parts = tableGivenTo(call);
      if (parts) return { kind: "table", ...aliased, alias: aliased.alias ?? "unnamed_subquery", parts };
      return { kind: "function", ...aliased, call };
    }
    case "JOIN":
      return toJoin(json);
    default:
      return unmodelled(json.type === "SHOW_REF" ? "DESCRIBE or SUMMARIZE" : json.type);
  }
}
