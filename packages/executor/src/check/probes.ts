const COLUMNS = {
  id: "INTEGER",
  i: "INTEGER",
  j: "INTEGER",
  b: "BIGINT",
  d: "DECIMAL(7,2)",
  f: "DOUBLE",
  s: "VARCHAR",
  t: "VARCHAR",
  day: "DATE",
  ts: "TIMESTAMP",
  flag: "BOOLEAN",
};

/** The values on which systems tend to differ: signs, halves, case, blanks, month ends and NULLs. */
const ROWS = [
  "1|7|2|9007199254740993|2.50|0.5|abc|ABC|2024-01-31|2024-02-29 23:59:59.999999|true",
  "2|-7|2|-9007199254740993|-2.50|-1.5|a |a|2023-12-31|1969-12-31 00:00:00.5|false",
  "3|2147483647|-3|0|99999.99|2.25|Z%_e|e|2021-01-03|2021-01-03 12:30:00|true",
  "4|2147483647|0|5|0.01|1024|| |1900-03-01|2000-01-01 00:00:00|false",
  "5|0|5|1|0.00|0|ABC|ABC|2024-02-29|2024-02-29 00:00:00|true",
  "6",
  "7|1|1|1|1.00|1|a|é|2024-03-31|2024-03-31 01:02:03|true",
];

function rowSql(row: string): string {
  const cells = row.split("|").map((text) => `'${text}'`);
  return `SELECT ${Object.entries(COLUMNS)
    .map(([name, type], index) => `CAST(${cells[index] ?? "NULL"} AS ${type}) AS "${name}"`)
    .join(", ")}`;
}

/** No table is needed, so the check can run as a user who may only read. */
export const PROBE_ROWS = `(${ROWS.map(rowSql).join(" UNION ALL ")}) AS p`;

const COMPARED = ["i # j", "b # d", "s # t", "day # ts"];

function each(templates: readonly string[], fillings: string): string[] {
  return templates.flatMap((template) => fillings.split(" ").map((filling) => template.replaceAll("#", filling)));
}

function applied(names: string, ...argumentLists: string[]): [string, string[]][] {
  return names.split(" ").map((name) => [name, argumentLists.map((list) => `${name}(${list})`)]);
}

function windowed(names: string, list: string): [string, string[]][] {
  return names
    .split(" ")
    .map((name) => [
      name,
      [
        `${name}(${list}) OVER (ORDER BY ${/rank|dist/.test(name) ? "s" : "s DESC, id"}${name.endsWith("value") ? " ROWS 2 PRECEDING" : ""})`,
      ],
    ]);
}

const DATE_PARTS = "year quarter month week day dow isodow doy hour minute second";

/** For each translation rule, expressions over `PROBE_ROWS` that use it. One that starts with SELECT is a query over `p`. */
export const PROBES: ReadonlyMap<string, readonly string[]> = new Map([
  ...["=", "<>", "<", "<=", ">", ">="].map((name): [string, string[]] => [name, each(COMPARED, name)]),
  ["is not distinct from", COMPARED.map((template) => template.replace("#", "IS NOT DISTINCT FROM"))],
  ["is distinct from", COMPARED.map((template) => template.replace("#", "IS DISTINCT FROM"))],
  ["is null", ["s IS NULL"]],
  ["is not null", ["s IS NOT NULL"]],
  ["and", ["flag AND i > 0"]],
  ["or", ["flag OR i > 0"]],
  ["not", ["NOT flag"]],
  ["in", ["s IN ('a', 'abc')", "i IN (7, NULL)"]],
  ["case", ["CASE WHEN flag THEN s ELSE 'a longer text ' END", "CASE WHEN i > 0 THEN d ELSE j END"]],
  [
    "+",
    ["b + j", "d + i", "f + 1", "day + 1", "day + INTERVAL 1 MONTH", "ts + INTERVAL 1 YEAR", "ts + INTERVAL 36 HOUR"],
  ],
  ["-", ["b - j", "-d", "day - DATE '2000-01-01'", "day - INTERVAL 1 MONTH", "ts - INTERVAL 1 DAY"]],
  ["*", ["b * j", "d * d", "f * 3"]],
  ["/", ["i / 2", "d / 3", "f / 4"]],
  ["//", ["i // 2", "b // j"]],
  ["%", ["i % 2", "b % j", "d % 2"]],
  ["||", ["s || t || '.'"]],
  ["~~", ["s LIKE 'a%'", "s LIKE 'a_'", "s LIKE 'a'"]],
  ["~~*", ["s ILIKE 'a%'"]],
  ["like_escape", ["s LIKE '_!%!_%' ESCAPE '!'"]],
  ["ilike_escape", ["s ILIKE 'z!%%' ESCAPE '!'"]],
  [
    "cast",
    [
      "CAST(d AS INTEGER)",
      "CAST(d AS DECIMAL(9, 1))",
      "CAST(b AS DOUBLE)",
      "CAST(i AS VARCHAR)",
      "CAST(d AS VARCHAR)",
      "CAST(day AS VARCHAR)",
      "CAST(ts AS DATE)",
      "CAST(day AS TIMESTAMP)",
      "CAST(flag AS INTEGER)",
    ],
  ],
  ["date_part", each(["date_part('#', ts)", "date_part('#', day)"], DATE_PARTS)],
  ["date_trunc", each(["date_trunc('#', ts)"], "year quarter month week day hour minute second")],
  ["date_diff", each(["date_diff('#', day, DATE '2024-03-01')"], "year month day")],

  ...applied("coalesce greatest least", "i, j", "s, t"),
  ...applied("abs sign ceil floor", "d", "f", "j"),
  ...applied("round trunc", "d", "d, 1", "f"),
  ...applied("sqrt", "abs(f)"),
  ...applied("length strlen lower upper trim ltrim rtrim md5", "s"),
  ...applied("substring", "s, 2", "s, 1, 2"),
  ...applied("left right", "s, 2"),
  ...applied("starts_with ends_with contains strpos", "s, 'a'", "s, t"),
  ...applied("concat", "s, t"),
  ...applied("replace", "s, 'a', 'xy'"),
  ["grouping", ["SELECT j, flag, grouping(j, flag) FROM p GROUP BY ROLLUP (j, flag)"]],
  ["count_star", ["SELECT count(*) FROM p"]],
  ...[
    ...applied("count", "s", "DISTINCT s"),
    ...applied("sum avg", "i", "b", "d", "f"),
    ...applied("min max", "s", "d", "ts"),
    ...applied("bool_and bool_or", "flag"),
    ...applied("stddev_samp stddev_pop var_samp var_pop", "j"),
  ].map(([name, calls]): [string, string[]] => [name, calls.map((call) => `SELECT ${call} FROM p`)]),
  ...windowed("row_number rank dense_rank percent_rank cume_dist", ""),
  ...windowed("ntile", "3"),
  ...windowed("lag lead first_value last_value", "s"),
  ...windowed("nth_value", "s, 2"),
  ["text order", ["SELECT id FROM p ORDER BY s, id LIMIT 3", "SELECT id FROM p ORDER BY t DESC, id LIMIT 2"]],
  ["text grouping", ["SELECT s, count(*) FROM p GROUP BY s", "SELECT s FROM p UNION SELECT t FROM p"]],
]);
