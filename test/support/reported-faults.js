// Faults that people have reported against other engines, and others of the same kinds.
const ALL = ["pg", "my", "lite"];
const LONG = "x".repeat(20_000);

/** Name, systems, columns, rows, and then each query with its rows, or with a pattern for its error. `$t` is the table. */
export const CASES = [
  [
    "a case-blind column does not widen <>",
    ["my"],
    "s varchar(5)",
    "('ab'),('AB'),('cd')",
    { "SELECT s FROM $t WHERE s <> 'ab'": ["AB", "cd"] },
  ],
  [
    "a case-blind column does not merge groups",
    ["my"],
    "s varchar(5)",
    "('x'),('X'),('y')",
    { "SELECT count(DISTINCT s) FROM $t": ["3"] },
  ],
  [
    "a NOCASE column does neither",
    ["lite"],
    "s text COLLATE NOCASE",
    "('x'),('X'),('y')",
    { "SELECT count(DISTINCT s) FROM $t WHERE s <> 'y'": ["2"], "SELECT s FROM $t WHERE s = 'x'": ["x"] },
  ],
  [
    "a nondeterministic collation does neither",
    ["pg"],
    "s text COLLATE blind",
    "('x'),('X'),('y')",
    {
      "SELECT count(DISTINCT s) FROM $t WHERE s <> 'y'": ["2"],
      "SELECT s FROM $t WHERE s = 'x' AND s LIKE 'x%'": ["x"],
    },
  ],
  [
    "CHAR padding is not part of the value",
    ALL,
    "c char(6)",
    "('red'),('red  '),('blue')",
    {
      "SELECT c || '!' FROM $t WHERE c = 'red'": ["red!", "red!"],
      "SELECT count(*) FROM $t WHERE c = 'red ' OR c LIKE '% '": ["0"],
    },
  ],
  [
    "a trailing blank in VARCHAR counts",
    ["my"],
    "id int, s varchar(5) COLLATE utf8mb4_bin",
    "(1,'k'),(2,'k '),(3,'K')",
    { "SELECT id FROM $t WHERE s = 'k'": ["1"], "SELECT id FROM $t WHERE s = 'k' AND length(s) = 1": ["1"] },
  ],
  [
    "a prefix is not a pattern",
    ALL,
    "id int, s varchar(9)",
    "(1,'a_1'),(2,'ax1'),(3,'A_1')",
    { "SELECT id FROM $t WHERE starts_with(s, 'a_')": ["1"] },
  ],
  [
    "NULLs sort last unless told",
    ALL,
    "v int",
    "(NULL),(5),(9)",
    {
      "SELECT v FROM $t ORDER BY v LIMIT 2": ["5", "9"],
      "SELECT v FROM $t ORDER BY v NULLS FIRST LIMIT 2": [null, "5"],
      "SELECT v FROM $t ORDER BY v DESC LIMIT 2": ["9", "5"],
    },
  ],
  [
    "division keeps the fraction",
    ALL,
    "id int, a int, b int",
    "(1,1,2),(2,7,2),(3,4,4),(4,3,2),(5,1,0)",
    { "SELECT id FROM $t WHERE a / b BETWEEN 2.0 / 3.0 AND 1.2": ["3"] },
  ],
  [
    "avg keeps its digits",
    ALL,
    "v int",
    "(1),(1),(2)",
    { "SELECT CAST(avg(v) * 1e9 AS BIGINT) FROM $t": ["1333333333"] },
  ],
  [
    "the average of equal decimals equals them",
    ALL,
    "v decimal(5,1)",
    "(0.1),(0.1),(0.1)",
    { "SELECT count(*) FROM $t WHERE v = (SELECT avg(v) FROM $t)": ["3"] },
  ],
  [
    "unsigned BIGINT is exact",
    ["my"],
    "u bigint unsigned",
    "(0),(9007199254740993),(18446744073709551615)",
    {
      "SELECT u FROM $t": ["0", "18446744073709551615", "9007199254740993"],
      "SELECT sum(u) - 1 FROM $t WHERE u > -1": ["18455751272964292607"],
    },
  ],
  ["tinyint(1) is a number", ["my"], "f tinyint(1)", "(0),(1),(7),(-3)", { "SELECT f FROM $t": ["-3", "0", "1", "7"] }],
  [
    "FLOAT keeps all of its digits",
    ["my"],
    "f float",
    "(16777216),(0.1)",
    { "SELECT CAST(f AS BIGINT) FROM $t WHERE f > 1": ["16777216"], "SELECT count(*) FROM $t WHERE f = 0.1": ["1"] },
  ],
  [
    "NUMERIC NaN never becomes a number",
    ["pg"],
    "amount numeric(6,2)",
    "('NaN'),(4)",
    {
      "SELECT amount FROM $t": /amount.*NaN.*customSchema/,
      "SELECT count(*) FROM $t WHERE amount > 3": /amount.*NaN/,
      "SELECT min(amount) FROM $t": /amount.*NaN/,
    },
  ],
  [
    "an unbounded NUMERIC is never rounded",
    ["pg"],
    "amount numeric",
    "(1.5),(0.123456789012345)",
    {
      "SELECT amount FROM $t": /amount.*0\.123456789012345.*customSchema/,
      "SELECT sum(round(amount, 2)) FROM $t": /amount.*customSchema/,
    },
  ],
  [
    "a zero date is NULL, in filters too",
    ["my"],
    "id int, d date NOT NULL",
    "(1,'0000-00-00'),(2,'2021-00-09'),(3,'2021-03-04')",
    {
      "SELECT id FROM $t WHERE d IS NULL": ["1", "2"],
      "SELECT d FROM $t ORDER BY d": ["2021-03-04", null, null],
      "SELECT id FROM $t WHERE NOT d > DATE '2021-06-01'": ["3"],
    },
  ],
  [
    "a TIME beyond a day is not a time",
    ["my"],
    "span time",
    "('25:00:00')",
    { "SELECT span FROM $t": /span.*25:00:00/, "SELECT count(*) FROM $t WHERE span > TIME '01:00'": /span/ },
  ],
  [
    "infinity is a timestamp",
    ["pg"],
    "ts timestamp",
    "('infinity'),('-infinity'),('2020-06-01')",
    {
      "SELECT ts FROM $t WHERE ts > TIMESTAMP '2021-01-01 00:00:00'": ["infinity"],
      "SELECT year(ts) FROM $t ORDER BY ts": [null, "2020", null],
    },
  ],
  [
    "a year before Christ is DuckDB's",
    ["pg"],
    "d date",
    "('0044-03-15 BC')",
    { "SELECT year(d) || ' ' || d FROM $t": ["-43 0044-03-15 (BC)"] },
  ],
  [
    "text in a SQLite integer column never becomes 0",
    ["lite"],
    "quantity int",
    "(1),('n/a'),(3)",
    {
      "SELECT quantity FROM $t": /quantity.*n\/a.*customSchema/,
      "SELECT sum(quantity) FROM $t": /quantity/,
      "SELECT count(*) FROM $t WHERE quantity < 2": /quantity/,
    },
  ],
  [
    "a SQLite decimal is never rounded, nor a date guessed",
    ["lite"],
    "price decimal(6,2), day date",
    "(1.005,'2021-02-30')",
    { "SELECT sum(price) FROM $t": /price.*1\.005/, "SELECT max(day) FROM $t": /day.*2021-02-30/ },
  ],
  [
    "SQLite timestamps compare by their moment",
    ["lite"],
    "ts timestamp",
    "('2021-01-01T05:00:00Z'),('2021-01-01 07:00:00+03:00'),('2021-01-01 06:00')",
    { "SELECT ts FROM $t WHERE ts < '2021-01-01 05:30' ORDER BY ts": ["2021-01-01 04:00:00", "2021-01-01 05:00:00"] },
  ],
  [
    "long text sorts and groups on all of its characters",
    ALL,
    "id int, s text",
    `(1,'${LONG}b'),(2,'${LONG}a'),(3,'${LONG}b')`,
    { "SELECT id FROM $t ORDER BY s, id": ["2", "1", "3"], "SELECT count(*) FROM $t GROUP BY s": ["1", "2"] },
  ],
  [
    "a correlated subquery tells 'a' from 'A'",
    ALL,
    "id int, s varchar(5)",
    "(1,'a'),(2,'A'),(3,'a ')",
    { "SELECT (SELECT max(id) FROM $t b WHERE b.s = a.s) FROM $t a": ["1", "2", "3"] },
  ],
  [
    "NOT IN stays unknown beside a NULL",
    ALL,
    "id int, k int, big bigint, UNIQUE (k)",
    "(1,NULL,9007199254740993),(2,5,7)",
    { "SELECT id FROM $t a WHERE big NOT IN (SELECT k FROM $t b WHERE b.id = a.id)": ["2"] },
  ],
  [
    "IN stays unknown for a number too large for its subquery",
    ALL,
    "s smallint, big bigint",
    `(NULL,9223372036854775807),(NULL,7),${Array.from({ length: 40 }, (_, s) => `(${s},7)`)}`,
    {
      "SELECT big IN (SELECT s FROM $t) FROM $t WHERE s IS NULL": [null, "true"],
      "SELECT count(big IN (SELECT s + 1 FROM $t)) FROM $t": ["41"],
    },
  ],
  [
    "a truncated NULL is not unequal to anything",
    ALL,
    "d date",
    "(NULL),('2020-01-05')",
    { "SELECT count(*) FROM $t WHERE date_trunc('month', d) <> TIMESTAMP '2020-01-02 03:00:00'": ["1"] },
  ],
  [
    "replacing with NULL gives NULL, match or no match",
    ALL,
    "s varchar(5), r varchar(5)",
    "('',NULL),('b',NULL)",
    { "SELECT count(replace(s, 'a', r)) FROM $t": ["0"] },
  ],
  [
    "a constant sort key is not a position",
    ALL,
    "a int, b int",
    "(1,2),(2,1)",
    { "SELECT a FROM (SELECT a, b, 1 AS k FROM $t) ORDER BY CAST(k AS BIGINT), b": ["2", "1"] },
  ],
  [
    "NULL keys land in a partition",
    ALL,
    "k int",
    "(1),(NULL),(50),(100)",
    {
      "SET numPartitions=3; SET partitioning_mode=range; SET partitionColumn=k; SELECT k FROM $t": [
        "1",
        "100",
        "50",
        null,
      ],
    },
  ],
  [
    "negative keys land in a partition",
    ALL,
    "k int",
    "(-5),(-2),(0),(3),(6)",
    {
      "SET numPartitions=4; SET partitioning_mode=mod; SET partitionColumn=k; SELECT k FROM $t": [
        "-2",
        "-5",
        "0",
        "3",
        "6",
      ],
    },
  ],
];

export const POSTGRES_SETUP =
  "CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false)";
