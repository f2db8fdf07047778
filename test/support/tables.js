// Puts the same rows into each system with its own client, and into the reference with the types that Braid should see.
import { join } from "node:path";

/** By kind of column: how each system declares it, and what DuckDB type that means. */
const KINDS = {
  smallint: { duck: "SMALLINT", lite: ["SMALLINT", "BIGINT"] },
  int: { duck: "INTEGER", lite: ["INTEGER", "BIGINT"] },
  bigint: { duck: "BIGINT" },
  decimal: { duck: "DECIMAL(10,2)" },
  double: { duck: "DOUBLE", pg: ["float8"], td: ["FLOAT"] },
  boolean: { duck: "BOOLEAN", my: ["bit(1)"], td: ["BYTEINT", "TINYINT"] },
  text: {
    duck: "VARCHAR",
    pg: ["varchar(40)"],
    my: ["varchar(40) COLLATE utf8mb4_general_ci"],
    lite: ["VARCHAR(40) COLLATE NOCASE"],
    td: ["VARCHAR(40) CHARACTER SET UNICODE NOT CASESPECIFIC"],
  },
  char: {
    duck: "VARCHAR",
    pg: ["char(8)"],
    my: ["char(8) CHARACTER SET latin1"],
    lite: ["CHAR(8)"],
    td: ["CHAR(8) CHARACTER SET LATIN"],
  },
  date: { duck: "DATE" },
  widedecimal: { duck: "DECIMAL(30,6)" },
  unsignedint: { duck: "UINTEGER", pg: ["bigint", "BIGINT"], my: ["int unsigned"], lite: ["INTEGER", "BIGINT"] },
  float: { duck: "FLOAT", pg: ["real"], lite: ["REAL", "DOUBLE"] },
  time: { duck: "TIME", my: ["time(6)"] },
  instant: { duck: "TIMESTAMPTZ", my: ["timestamp(6) NULL"] },
  timestamp: { duck: "TIMESTAMP", my: ["datetime(6)"] },
};

function constant(value, kind) {
  if (value === null) return "NULL";
  if (/int$|decimal|double|float|boolean/.test(kind)) return String(value);
  return `'${String(value).replaceAll("'", "''")}'`;
}

function insertSql(table, kinds, rows, adjust = (value) => value) {
  const tuples = rows.map(
    (row) => `(${row.map((value, index) => constant(adjust(value, kinds[index]), kinds[index])).join(", ")})`,
  );
  return `INSERT INTO ${table} VALUES ${tuples.join(", ")}`;
}

/** `columns` maps names to kinds. `indexed` columns get an index wherever the system has them. */
export async function createTable(world, systems, name, columns, rows, { indexed = [] } = {}) {
  const kinds = Object.values(columns);
  const declare = (typeOf) =>
    Object.entries(columns)
      .map(([column, kind]) => `${column} ${typeOf(KINDS[kind])}`)
      .join(", ");
  const unpadded = (value, kind) =>
    kind === "char" && value !== null
      ? value.replace(/ +$/, "")
      : kind === "double" && value !== null
        ? `'${value}'::DOUBLE`
        : value;
  for (const system of systems) {
    await world.reference.run(`CREATE TABLE ${system}.${name} (${declare((kind) => kind[system]?.[1] ?? kind.duck)})`);
    if (rows.length > 0) await world.reference.run(insertSql(`${system}.${name}`, kinds, rows, unpadded));
    if (system === "files") {
      await world.reference.run(`COPY files.${name} TO '${join(world.files.path, `${name}.parquet`)}'`);
      continue;
    }
    await world[system].run(
      `CREATE ${system === "td" ? "MULTISET " : ""}TABLE ${name} (${declare((kind) => kind[system]?.[0] ?? kind.duck)})`,
    );
    if (system === "td") {
      // Its VALUES takes one row, and it has no booleans.
      const inserts = rows.map((row) =>
        insertSql(name, kinds, [row], (value) => (typeof value === "boolean" ? Number(value) : value)),
      );
      if (rows.length > 0) await world.td.run(inserts.join(";\n"));
      continue;
    }
    if (rows.length > 0) await world[system].run(insertSql(name, kinds, rows));
    for (const column of indexed) await world[system].run(`CREATE INDEX ${name}_${column} ON ${name} (${column})`);
  }
}
