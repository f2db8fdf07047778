/** What the planner must know about DuckDB's functions. A test checks these lists against `duckdb_functions()`. */

function names(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}

/** Aggregates, and macros that expand to them. */
export const AGGREGATE_FUNCTIONS = names(`
  any_value approx_count_distinct approx_quantile approx_top_k arbitrary arg_max arg_max_null arg_max_nulls_last arg_min
  arg_min_null arg_min_nulls_last argmax argmin array_agg avg bit_and bit_or bit_xor bitstring_agg bool_and bool_or corr
  count count_if count_star countif covar_pop covar_samp entropy favg first fsum geomean geometric_mean group_concat
  grouping histogram histogram_exact json_group_array json_group_object json_group_structure kahan_sum kurtosis
  kurtosis_pop last list listagg mad max max_by mean median min min_by mode product quantile quantile_cont quantile_disc
  regr_avgx regr_avgy regr_count regr_intercept regr_r2 regr_slope regr_sxx regr_sxy regr_syy reservoir_quantile sem
  skewness stddev stddev_pop stddev_samp string_agg sum sum_no_overflow sumkahan var_pop var_samp variance wavg
  weighted_avg`);

/** Functions that may answer differently, or act, on each call. */
export const VOLATILE_FUNCTIONS = names(`
  current_connection_id current_query current_query_id current_transaction_id currval error gen_random_uuid nextval
  random setseed sleep_ms stats uuid uuidv4 uuidv7 write_log`);

/** Functions that multiply rows or look at the names and shape of their arguments. */
export const UNMODELLED_FUNCTIONS = names("alias generate_subscripts regexp_split_to_table unlist unnest");

/** Functions that name a field after a column that is passed without a name. */
export const FIELD_NAMING_FUNCTIONS = names("struct_pack struct_insert struct_update union_value");

/** Keywords that are function calls unless a column has the name. */
export const NILADIC_FUNCTIONS: ReadonlyMap<string, string> = new Map([
  ["current_date", "current_date"],
  ["current_time", "get_current_time"],
  ["current_timestamp", "get_current_timestamp"],
  ["localtime", "current_localtime"],
  ["localtimestamp", "current_localtimestamp"],
]);

/** One spelling for each function, so that dialects translate it once. */
export const SYNONYMS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    "^@": "starts_with",
    add: "+",
    ceiling: "ceil",
    char_length: "length",
    character_length: "length",
    datediff: "date_diff",
    datepart: "date_part",
    datetrunc: "date_trunc",
    divide: "//",
    instr: "strpos",
    lcase: "lower",
    mean: "avg",
    mod: "%",
    multiply: "*",
    position: "strpos",
    prefix: "starts_with",
    rank_dense: "dense_rank",
    stddev: "stddev_samp",
    substr: "substring",
    subtract: "-",
    suffix: "ends_with",
    ucase: "upper",
    variance: "var_samp",
  }),
);

/** Functions that are NULL whenever an argument is. */
export const STRICT_FUNCTIONS = names(`
  = <> < <= > >= not + - * / // % || ~~ ~~* cast try_cast abs ceil floor round length lower upper substring trim
  starts_with ends_with contains like_escape date_part date_trunc`);

/** Operators that never raise an error, so they can be evaluated on rows that the query would not reach. */
export const INFALLIBLE_FUNCTIONS: ReadonlySet<string> = new Set([
  ...names("= <> < <= > >= and or not in ~~ ~~* starts_with ends_with"),
  "is null",
  "is not null",
]);

/** Parts of a date or timestamp that have a function of the same name. */
export const DATE_PARTS = [
  "year",
  "quarter",
  "month",
  "week",
  "day",
  "dayofweek",
  "isodow",
  "dayofyear",
  "hour",
  "minute",
  "second",
] as const;
