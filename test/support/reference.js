// A DuckDB of the tests' own, reached through its official client, that says what the right answer is.
import { DuckDBInstance } from "@duckdb/node-api";

const TOLERANCE = 1e-9;

export async function openReference() {
  const instance = await DuckDBInstance.create(":memory:", { ieee_floating_point_ops: "false" });
  const connection = await instance.connect();
  await connection.run("SET TimeZone = 'UTC'");
  return {
    run: (sql) => connection.run(sql),
    text: async (sql) =>
      (await connection.runAndReadAll(`SELECT CAST(COLUMNS(*) AS VARCHAR) FROM (${sql}\n)`)).getRows(),
    async answer(sql) {
      const reader = await connection.runAndReadAll(sql);
      const types = reader.columnTypes().map(String);
      const rows = reader.getRows().map((row) => row.map((value, index) => spell(value, types[index])));
      return { names: reader.columnNames(), types, rows };
    },
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

/** DuckDB's client and Braid give the same value as different objects; this is the form that they are compared in. */
function spell(value, type) {
  if (value === null || (typeof value === "number" && !type.includes("INT"))) return value;
  if (value.items) return value.items.map((item) => spell(item, type));
  if (value.bytes) return spellResult(value.bytes);
  if (type.startsWith("DATE") && !value.isFinite) return value.days > 0 ? "infinity" : "-infinity";
  if (/^(DATE|TIMESTAMP)/.test(type)) return String(value).replace(/^0000(-\d\d-\d\d)/, "0001$1 (BC)");
  return String(value).replace(/^(-?)\./, type.startsWith("DECIMAL") ? "$10." : "$&");
}

/** Floats stay numbers, to be compared within the tolerance. All else is text, to be compared exactly. */
function spellResult(value, type) {
  if (value === null || (typeof value === "number" && String(type).includes("Float"))) return value;
  if (value instanceof Uint8Array) return Buffer.from(value).toString("hex");
  return Array.isArray(value) ? value.map((item) => spellResult(item, type)) : String(value);
}

export async function rowsOf(result) {
  const rows = await result.rows();
  const names = result.schema.fields.map(({ name }) => name);
  // An object lists keys that look like numbers first.
  const unique = new Set(names.map((name) => name.toLowerCase())).size === names.length;
  return rows.map((row) =>
    (unique ? names.map((name) => row[name]) : Object.values(row)).map((value, index) =>
      spellResult(value, result.schema.fields[index].type),
    ),
  );
}

function isClose(a, b) {
  if (typeof a !== "number" || typeof b !== "number") return JSON.stringify(a) === JSON.stringify(b);
  return (
    a === b || (Number.isNaN(a) && Number.isNaN(b)) || Math.abs(a - b) <= TOLERANCE * Math.max(Math.abs(a), Math.abs(b))
  );
}

function sortKey(row) {
  return JSON.stringify(
    row.map((value) =>
      typeof value === "number" ? (value + 0).toPrecision(7).replace(/^-0\.0+$/, "0.000000") : value,
    ),
  );
}

/** Orders rows whose floats agree to the digits of their sort keys. */
function byNumbers(a, b) {
  const index = a.findIndex((value, column) => !isClose(value, b[column]));
  return index < 0 ? 0 : a[index] - b[index];
}

/** Undefined if the rows are the same; else the first difference, in words. */
export function difference(actual, expected, { ordered = false } = {}) {
  if (actual.length !== expected.length) return `${actual.length} rows instead of ${expected.length}`;
  const arrange = (rows) =>
    ordered
      ? rows
      : rows
          .map((row) => [sortKey(row), row])
          .sort(([a, x], [b, y]) => (a < b ? -1 : a > b ? 1 : byNumbers(x, y)))
          .map(([, row]) => row);
  const [got, wanted] = [arrange(actual), arrange(expected)];
  const index = got.findIndex(
    (row, i) => row.length !== wanted[i].length || row.some((value, column) => !isClose(value, wanted[i][column])),
  );
  return index < 0
    ? undefined
    : `row ${index} is ${JSON.stringify(got[index])} instead of ${JSON.stringify(wanted[index])}`;
}

/** A column that is named after a subquery spells out its tables, which the reference knows by other names. */
export function comparableNames(names) {
  return names.map((name) => name.replace(/ FROM .*/, ""));
}
