import { at, findByName } from "@braid/parser";
import type { FieldDef } from "pg";
import type { CatalogRequest, TableName } from "../common/connector.js";
import type { Connection } from "../sql/driver/connection.js";
import type { CatalogTable, DescribedQuery } from "../sql/driver/driver.js";
import { numberOrUndefined } from "../sql/driver/statements.js";
import { BINARY_TYPES, storedColumn } from "./types.js";

export const PAGE_BYTES = 8192;
const GUESSED_ROW_OVERHEAD = 28;
const GUESSED_COLUMN_BYTES = 8;
const RELATION_KINDS = "('r', 'p', 'v', 'm', 'f')";

/** A query, given the SQL of its parameters. */
export type Template = (...parameters: string[]) => string;

export interface CatalogConnection extends Connection {
  readonly version: number;
  readonly facts: { readonly seesStatistics: boolean };
  filled(template: Template, ...values: string[]): string;
  fieldsOf(sql: string): Promise<FieldDef[]>;
}

/** A literal that means the same whatever `standard_conforming_strings` is. */
export function textLiteral(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  return text.includes("\\") ? `E${quoted.replaceAll("\\", "\\\\")}` : quoted;
}

export const DATABASES_SQL = "SELECT nspname FROM pg_namespace WHERE nspname !~ '^pg_(toast|temp)'";

export function tablesSql(database: string): string {
  return `SELECT relname FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE nspname = ${textLiteral(database)} AND relkind IN ${RELATION_KINDS}`;
}

const describeSql = (spellings: string, schema: string, distinct: string): string => `
  SELECT n.nspname, c.relname, c.relkind, c.reltuples, c.relpages,
    (SELECT pg_relation_size(c.oid) WHERE c.relkind IN ('r', 'm')),
    a.attname, CASE WHEN e.typnamespace = 11 THEN e.typname WHEN e.typtype = 'e' THEN 'anyenum' ELSE '' END, e.oid <> base.oid,
    CASE WHEN e.oid = 'money'::regtype THEN scale(CAST(CAST(0 AS money) AS numeric)) ELSE base.modifier END,
    format_type(a.atttypid, a.atttypmod), a.attnotnull AND c.relkind <> 'f',
    (SELECT collname FROM pg_collation WHERE oid = a.attcollation AND collname <> 'default'),
    ${distinct},
    (SELECT array_position(i.indkey::int2[], a.attnum) FROM pg_index i WHERE i.indrelid = c.oid AND i.indisprimary
      AND a.attnum = ANY ((i.indkey::int2[])[0:i.indnkeyatts - 1])),
    has_table_privilege(c.oid, 'SELECT')
  FROM pg_class c
  JOIN pg_namespace n ON n.oid = c.relnamespace
  JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
  CROSS JOIN LATERAL (
    WITH RECURSIVE chain(oid, modifier, depth) AS (
      SELECT a.atttypid, a.atttypmod, 0
      UNION ALL SELECT t.typbasetype, t.typtypmod, depth + 1 FROM chain JOIN pg_type t ON t.oid = chain.oid AND t.typtype = 'd')
    SELECT oid, modifier FROM chain ORDER BY depth DESC LIMIT 1) base
  JOIN pg_type b ON b.oid = base.oid
  JOIN pg_type e ON e.oid = CASE WHEN b.typcategory = 'A' AND b.typname LIKE '\\_%' THEN b.typelem ELSE b.oid END
  WHERE c.relname = ANY (${spellings}::name[]) AND lower(n.nspname::text COLLATE "default") = lower(${schema}::text) AND c.relkind IN ${RELATION_KINDS}
  ORDER BY c.oid, a.attnum`;

const DISTINCT_VALUES =
  "(SELECT max(n_distinct) FROM pg_stats s WHERE s.schemaname = n.nspname AND s.tablename = c.relname AND s.attname = a.attname)";
const DESCRIBE: Template = (spellings, schema) => describeSql(spellings, schema, DISTINCT_VALUES);
const DESCRIBE_WITHOUT_STATISTICS: Template = (spellings, schema) => describeSql(spellings, schema, "NULL");

const SIGNATURES: Template = (schemas, tables) => `
  SELECT (SELECT concat_ws(' ', c.oid, c.reltuples, (SELECT pg_relation_size(c.oid) WHERE c.relkind IN ('r', 'm')),
      pg_stat_get_analyze_count(c.oid) + pg_stat_get_autoanalyze_count(c.oid),
      (SELECT max(indexrelid) FROM pg_index WHERE indrelid = c.oid AND indisprimary),
      (SELECT string_agg(concat_ws(' ', attnum, quote_ident(attname), atttypid, atttypmod, attnotnull, attcollation), ' ')
        FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0))
    FROM pg_class c
    WHERE c.relname = wanted.name AND c.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = wanted.schema))
  FROM unnest(${schemas}::name[], ${tables}::name[]) WITH ORDINALITY AS wanted(schema, name, place) ORDER BY place`;

export function signaturesSql(names: readonly TableName[], connection: CatalogConnection): string {
  const list = (part: keyof TableName): string =>
    `ARRAY[${names.map((name) => textLiteral(name[part])).join(", ")}]::name[]`;
  return `SET LOCAL jit = off; ${connection.filled(SIGNATURES, list("database"), list("table"))}`;
}

export interface PostgresTable extends CatalogTable {
  /** An ordinary table, whose rows can be split by where they are stored. */
  readonly isHeap: boolean;
}

/** Of catalog rows that match a name but for case, those of the one table that the name means. */
function rowsOfTable<Row extends TableName>(rows: readonly Row[], wanted: TableName): Row[] {
  const pick = (from: readonly Row[], part: keyof TableName): Row[] => {
    const name = findByName(wanted[part], [...new Set(from.map((row) => row[part]))], String);
    return from.filter((row) => row[part] === name);
  };
  return pick(pick(rows, "database"), "table");
}

async function describeNamed(
  connection: CatalogConnection,
  name: TableName,
  spellings: string,
  request: CatalogRequest,
): Promise<PostgresTable | undefined> {
  const template = connection.facts.seesStatistics ? DESCRIBE : DESCRIBE_WITHOUT_STATISTICS;
  const sql = connection.filled(template, spellings, textLiteral(name.database));
  const found = await connection.query(`SET LOCAL enable_nestloop = on; SET LOCAL jit = off; ${sql}`);
  const rows = rowsOfTable(
    found.map(([database, table, ...rest]) => ({ database: database ?? "", table: table ?? "", rest })),
    name,
  );
  if (rows.length === 0) return undefined;
  const {
    database,
    table,
    rest: [kind, tuples, pages, size],
  } = at(rows, 0);
  const bytes = numberOrUndefined(size);
  // Statistics are scaled to the table's present size, as the server's own planner does.
  const bytesPerRow =
    Number(tuples) > 0 && Number(pages) > 0
      ? (Number(pages) * PAGE_BYTES) / Number(tuples)
      : GUESSED_ROW_OVERHEAD + GUESSED_COLUMN_BYTES * rows.length;
  const count = bytes !== undefined ? bytes / bytesPerRow : Number(tuples) > 0 ? Number(tuples) : undefined;
  const keyed = rows
    .filter(({ rest }) => rest[12] !== null)
    .toSorted((a, b) => Number(a.rest[12]) - Number(b.rest[12]));
  const primaryKey = keyed.map(({ rest }) => rest[4] ?? "");
  const columns = rows.map(
    ({ rest: [, , , , column, base, isArray, modifier, declared, notNull, collation, kinds] }) => {
      const share = primaryKey.length === 1 && primaryKey[0] === column ? -1 : numberOrUndefined(kinds) || undefined;
      const catalog = {
        name: column ?? "",
        base: base ?? "",
        isArray: isArray === "t",
        modifier: Number(modifier),
        declared: declared ?? "",
        nullable: notNull !== "t",
        collation: collation ?? undefined,
        distinct: share === undefined || share > 0 ? share : count && -share * count,
      };
      return storedColumn(catalog, request.textColumns.has(catalog.name.toLowerCase()));
    },
  );
  // Before version 14 a range of pages costs a scan of the whole table. Grants on columns leave out ctid.
  const isHeap = at(rows, 0).rest.at(-1) === "t" && (kind === "r" || kind === "m") && connection.version >= 140_000;
  return { name: { database, table }, columns, rows: count, bytes, primaryKey, isHeap, splitsConsistently: true };
}

export async function describe(
  connection: CatalogConnection,
  name: TableName,
  request: CatalogRequest,
): Promise<PostgresTable | undefined> {
  const exact = await describeNamed(connection, name, `ARRAY[${textLiteral(name.table)}]::name[]`, request);
  if (exact?.name.table === name.table) return exact;
  // Only the exact name can use the catalog's index.
  const alike = await connection.query(
    `SELECT DISTINCT relname FROM pg_class WHERE lower(relname::text COLLATE "default") = lower(${textLiteral(name.table)})`,
  );
  if (alike.length === 0) return undefined;
  return describeNamed(
    connection,
    name,
    `ARRAY[${alike.map(([each]) => textLiteral(each ?? "")).join(", ")}]::name[]`,
    request,
  );
}

/** Sums and averages are unbounded NUMERIC in a query's result, with up to this many digits after the point. */
const COMPUTED_NUMERIC = ((38 << 16) | 20) + 4;
const INET_OID = 869;

export async function describeQuery(
  connection: CatalogConnection,
  sql: string,
  { textColumns }: CatalogRequest,
): Promise<DescribedQuery> {
  const fields = await connection.fieldsOf(sql);
  const columns = fields.map(({ name, dataTypeID, dataTypeModifier }) => {
    const binary = Object.keys(BINARY_TYPES).find((each) => BINARY_TYPES[each]?.oid === dataTypeID);
    const base = binary ?? (dataTypeID === INET_OID ? "inet" : "");
    const catalog = {
      name,
      base,
      isArray: false,
      modifier: dataTypeModifier,
      declared: base,
      nullable: true,
      collation: "unknown",
      distinct: undefined,
    };
    const stored = storedColumn(catalog, textColumns.has(name.toLowerCase()));
    if (stored.nativeType !== "numeric" || dataTypeModifier >= 0) return stored;
    return {
      ...stored,
      type: storedColumn({ ...catalog, modifier: COMPUTED_NUMERIC }, false).type,
      opaque: "its scale is not known",
    };
  });
  const fetched = columns.map(({ fetch, value }, index) => (fetch ?? value)?.(`c${index}`) ?? `c${index}`);
  return {
    columns,
    sql: `SELECT ${fetched.join(", ")} FROM (${sql}\n) AS t(${columns.map((_, index) => `c${index}`).join(", ")})`,
  };
}
