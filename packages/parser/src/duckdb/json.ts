/** The shapes that DuckDB's `json_serialize_sql` writes, as far as Braid reads them. */

export interface JsonType {
  readonly id: string;
  readonly type_info?: {
    readonly width?: number;
    readonly scale?: number;
    readonly name?: string;
    readonly alias?: string;
    readonly collation?: string;
    readonly child_type?: JsonType;
  } | null;
}

export interface JsonOrder {
  readonly type: string;
  readonly null_order: string;
  readonly expression: JsonExpression;
}

export interface JsonConstant {
  readonly type: JsonType;
  readonly is_null: boolean;
  readonly value?: string | number | boolean | { readonly upper: string | number; readonly lower: string | number };
}

export interface JsonFunction {
  readonly function_name: string;
  readonly schema: string;
  readonly children: readonly JsonExpression[];
  readonly distinct: boolean;
}

export interface JsonWindow extends JsonFunction {
  readonly class: "WINDOW";
  readonly partitions: readonly JsonExpression[];
  readonly orders: readonly JsonOrder[];
  readonly arg_orders: readonly JsonOrder[];
  readonly start: string;
  readonly end: string;
  readonly start_expr: JsonExpression | null;
  readonly end_expr: JsonExpression | null;
  readonly offset_expr: JsonExpression | null;
  readonly default_expr: JsonExpression | null;
  readonly filter_expr: JsonExpression | null;
  readonly ignore_nulls: boolean;
  readonly exclude_clause: string;
}

export interface JsonStar {
  readonly class: "STAR";
  readonly relation_name: string;
  readonly exclude_list: readonly string[];
  readonly qualified_exclude_list?: readonly unknown[];
  readonly rename_list?: readonly unknown[];
  readonly replace_list: readonly { readonly key: string; readonly value: JsonExpression }[];
  readonly columns: boolean;
  readonly expr: JsonExpression | null;
}

export type JsonExpression = { readonly type: string; readonly alias: string } & (
  | { readonly class: "CONSTANT"; readonly value: JsonConstant }
  | { readonly class: "COLUMN_REF"; readonly column_names: readonly string[] }
  | { readonly class: "CAST"; readonly child: JsonExpression; readonly cast_type: JsonType; readonly try_cast: boolean }
  | { readonly class: "COMPARISON"; readonly left: JsonExpression; readonly right: JsonExpression }
  | { readonly class: "CONJUNCTION" | "OPERATOR"; readonly children: readonly JsonExpression[] }
  | {
      readonly class: "BETWEEN";
      readonly input: JsonExpression;
      readonly lower: JsonExpression;
      readonly upper: JsonExpression;
    }
  | {
      readonly class: "CASE";
      readonly case_checks: readonly { readonly when_expr: JsonExpression; readonly then_expr: JsonExpression }[];
      readonly else_expr: JsonExpression;
    }
  | (JsonFunction & {
      readonly class: "FUNCTION";
      readonly filter: JsonExpression | null;
      readonly order_bys: { readonly orders: readonly JsonOrder[] };
      readonly export_state: boolean;
    })
  | {
      readonly class: "SUBQUERY";
      readonly subquery_type: string;
      readonly subquery: { readonly node: JsonQuery };
      readonly child: JsonExpression | null;
      readonly comparison_type: string;
    }
  | { readonly class: "LAMBDA"; readonly lhs: JsonExpression; readonly expr: JsonExpression }
  | { readonly class: "COLLATE" | "POSITIONAL_REFERENCE" }
  | JsonWindow
  | JsonStar
);

export interface JsonJoin {
  readonly type: "JOIN";
  readonly left: JsonSource;
  readonly right: JsonSource;
  readonly condition: JsonExpression | null;
  readonly join_type: string;
  readonly ref_type: string;
  readonly using_columns: readonly string[];
}

export type JsonSource = {
  readonly alias: string;
  readonly sample: object | null;
  readonly column_name_alias?: readonly string[];
} & (
  | {
      readonly type: "BASE_TABLE";
      readonly catalog_name: string;
      readonly schema_name: string;
      readonly table_name: string;
    }
  | { readonly type: "SUBQUERY"; readonly subquery: { readonly node: JsonQuery } }
  | { readonly type: "EXPRESSION_LIST"; readonly values: readonly (readonly JsonExpression[])[] }
  | { readonly type: "TABLE_FUNCTION"; readonly function: JsonExpression; readonly with_ordinality?: string }
  | { readonly type: "EMPTY" | "PIVOT" | "SHOW_REF" }
  | JsonJoin
);

export type JsonModifier =
  | { readonly type: "ORDER_MODIFIER"; readonly orders: readonly JsonOrder[] }
  | { readonly type: "LIMIT_MODIFIER"; readonly limit: JsonExpression | null; readonly offset: JsonExpression | null }
  | { readonly type: "DISTINCT_MODIFIER"; readonly distinct_on_targets: readonly JsonExpression[] }
  | { readonly type: "LIMIT_PERCENT_MODIFIER" };

export interface JsonClauses {
  readonly modifiers: readonly JsonModifier[];
  readonly cte_map: {
    readonly map: readonly {
      readonly key: string;
      readonly value: { readonly aliases: readonly string[]; readonly query: { readonly node: JsonQuery } };
    }[];
  };
}

export interface JsonSelect extends JsonClauses {
  readonly type: "SELECT_NODE";
  readonly select_list: readonly JsonExpression[];
  readonly from_table: JsonSource;
  readonly where_clause: JsonExpression | null;
  readonly group_expressions: readonly JsonExpression[];
  readonly group_sets: readonly (readonly number[])[];
  readonly aggregate_handling: string;
  readonly having: JsonExpression | null;
  readonly qualify: JsonExpression | null;
  readonly sample: object | null;
}

export interface JsonSetOperation extends JsonClauses {
  readonly type: "SET_OPERATION_NODE";
  readonly setop_type: string;
  readonly setop_all: boolean;
  readonly left: JsonQuery;
  readonly right: JsonQuery;
}

export type JsonQuery = JsonSelect | JsonSetOperation | { readonly type: "RECURSIVE_CTE_NODE" };

export type JsonScript =
  | { readonly error: false; readonly statements: readonly { readonly node: JsonQuery }[] }
  | { readonly error: true; readonly error_type: string; readonly error_message: string; readonly position?: string };

/** `JSON.parse` would round 64-bit constants, so long ones become strings first. Infinity is not JSON at all. */
export function parseJson(text: string): JsonScript {
  return JSON.parse(
    text.replace(/"(value|upper|lower)":(-?\d{16,}|-?Infinity|NaN)(?=[,}])/g, '"$1":"$2"'),
  ) as JsonScript;
}
