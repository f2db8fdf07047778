import type { WriteProbe } from "./write-probes.js";

/** What the connector takes from Teradata's documentation, or could not find there. */

/** Queries over `PROBE_ROWS` whose translation no one rule stands for. */
export const QUERIES: Readonly<Record<string, string>> = {
  "text in a subquery": "SELECT id FROM p WHERE s IN (SELECT t FROM p)",
  "text not in a subquery": "SELECT id FROM p WHERE s NOT IN (SELECT t FROM p WHERE id < 3)",
  "a subquery test as a value": "SELECT id, j IN (SELECT i FROM p) FROM p",
  "unordered row numbers": "SELECT row_number() OVER () FROM p",
  "NULLs as join keys": "SELECT p.id FROM p JOIN (SELECT t FROM p) q ON p.s IS NOT DISTINCT FROM q.t",
  "text above the surrogates": "SELECT min('ｚ' || s), max(s || 'ｚ') FROM p",
};

/** Teradata's own SQL, and its one value. */
export const VALUES: Readonly<Record<string, readonly [sql: string, expected: string]>> = {
  "Unicode pass-through": ["SELECT 'a😀'", "a😀"],
  "finding a character beyond the basic plane": ["SELECT REGEXP_INSTR('a😀', '[^ -~]')", "2"],
  "the query band": ["SELECT GetQueryBandValue(0, 'ApplicationName')", "braid"],
};

/** Teradata's own SQL whose error must be among those after which DuckDB takes over. */
export const COMPUTATION_ERRORS: Readonly<Record<string, string>> = Object.fromEntries(
  Object.entries({
    "the error of a division by zero": "1 / (n - 300)",
    "the error of an overflow": "CAST(n AS BYTEINT)",
    "the error of a date past 9999": "DATE '9999-12-31' + n",
  }).map(([name, sql]) => [name, `SELECT ${sql} FROM (SELECT 300 AS n) AS p`]),
);

/** For the report. The driver answers these itself. */
export const FACTS: Readonly<Record<string, string>> = {
  server: "{fn teradata_nativesql}{fn teradata_database_version}",
  driver: "{fn teradata_nativesql}{fn teradata_driver_version}",
  "transaction mode": "{fn teradata_nativesql}{fn teradata_provide(transaction_mode)}",
};

/** A value and a NULL for each of a table's columns, which are given as pairs of a type and a DuckDB constant. */
function storing(name: string, columns: Readonly<Record<string, string>>, options = {}): WriteProbe {
  const [types, values] = [Object.keys(columns), Object.values(columns)];
  const rows = `VALUES (1, ${values.join(", ")}), (2, ${values.map(() => "NULL").join(", ")})`;
  const declared = types.map((type, index) => `c${index} ${type}`).join(", ");
  return {
    name,
    native: [`CREATE MULTISET TABLE $t (id INTEGER, ${declared})`],
    script: `INSERT INTO $t ${rows}`,
    expected: rows,
    // Alone in its batch, a NULL has no type of its own.
    options: { batchSize: 1, ...options },
  };
}

const NOTHING = "SELECT 1 WHERE false";
const SCALARS = {
  "DECIMAL(38,10)": "1234567890123456789012345678.0123456789",
  "DATE FORMAT 'YYYY-DD-MM'": "DATE '2024-01-02'",
  "TIME(3)": "TIME '01:02:03.5'",
  "TIMESTAMP(0)": "TIMESTAMP '0001-02-03 04:05:06'",
  "TIMESTAMP(6) WITH TIME ZONE": "TIMESTAMPTZ '2024-01-01 00:00:00.000001+05:30'",
  "VARCHAR(3) CHARACTER SET UNICODE": "'é😀'",
  "VARBYTE(2)": "'\\x00\\xFF'::BLOB",
};

export const WRITES: readonly WriteProbe[] = [
  storing("bound values", SCALARS),
  storing("FastLoad and FastExport", SCALARS, {
    "gimel.jdbc.write.type": "FASTLOAD",
    "gimel.jdbc.read.type": "FASTEXPORT",
  }),
  storing("Teradata's own types", {
    "NUMBER(10,2)": "12.34",
    "CHAR(9) CHARACTER SET LATIN": "'é€ŠšŽžŒœŸ'",
    "BYTE(2)": "'ab'::BLOB",
    "INTERVAL YEAR(3) TO MONTH": "INTERVAL '-14 months'",
    "INTERVAL DAY(2) TO SECOND(3)": "INTERVAL '3 days 04:05:06.007'",
    "PERIOD(DATE)": "'2024-01-01,2024-02-01'",
    "PERIOD(TIMESTAMP(0))": "'2024-01-01 00:00:00,2024-01-01 00:00:01'",
    "TIME(0) WITH TIME ZONE": "'01:02:03+05:30'",
  }),
  storing("large objects", {
    "CLOB CHARACTER SET UNICODE": "repeat('é', 70000)",
    BLOB: "repeat('b', 70000)::BLOB",
    "JSON(100)": "'{\"a\":1.50}'::JSON",
  }),
  ...["$t", "$v"].map((target) => ({
    name: `declared lengths of a ${target === "$t" ? "table" : "view"}`,
    native: ["CREATE MULTISET TABLE $t (s VARCHAR(3) CHARACTER SET UNICODE)", "CREATE VIEW $v AS SELECT * FROM $t"],
    script: `INSERT INTO ${target} VALUES ('abc')`,
    refused: `INSERT INTO ${target} VALUES ('abcd')`,
    expected: "VALUES ('abc')",
  })),
  {
    name: "UNICODE into LATIN",
    native: ["CREATE MULTISET TABLE $t (u VARCHAR(3) CHARACTER SET UNICODE, l VARCHAR(3) CHARACTER SET LATIN)"],
    script: "INSERT INTO $t VALUES ('ж', 'a')",
    refused: "INSERT INTO $t SELECT u, u FROM $t",
    expected: "VALUES ('ж', 'a')",
  },
  {
    name: "a SET table",
    native: ["CREATE SET TABLE $t (n INTEGER) PRIMARY INDEX (n)"],
    refused: "INSERT INTO $t VALUES (1), (1)",
    expected: NOTHING,
  },
  {
    name: "a key after wide text",
    native: ["CREATE MULTISET TABLE $t (n INTEGER, s VARCHAR(8000) CHARACTER SET UNICODE) PRIMARY INDEX (n)"],
    script: "INSERT INTO $t SELECT i, 'a' FROM range(500) t(i)",
    query: "SELECT n FROM $t ORDER BY s, n DESC LIMIT 3",
    expected: "VALUES (499), (498), (497)",
  },
];
