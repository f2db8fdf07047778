import { at, MAX_DECIMAL_PRECISION } from "@braid/parser";
import { framedMessage, leafFields, type StoredField, storedFields } from "../../arrow/ipc-metadata.js";
import type { Host } from "../../common/connector.js";
import { pathListSql } from "../layout.js";

/** What DuckDB overlooks about a value that has no parts. Most have none of these. */
export interface Leaf {
  /** Stored as a plain integer; only the Arrow schema in the footer says that it is a duration. */
  readonly ticksPerSecond?: number | undefined;
  /** A type that DuckDB would misread. */
  readonly unreadable?: string | undefined;
  readonly losesNanoseconds?: boolean;
  readonly isAlwaysNull?: boolean;
}

/** Files with one schema, and the leaves of each of its columns. */
export interface SchemaGroup {
  readonly paths: readonly string[];
  readonly leaves: readonly (readonly Leaf[])[];
}

/** A column in a form in which two writers' files can be compared. */
export interface DeclaredColumn {
  readonly name: string;
  /** What its values mean, whichever way they are encoded. */
  readonly type: string;
  /** Which of its parts are required, and their ids. */
  readonly constraints: string;
}

type Element = readonly [name: string, children: string, ...attributes: string[]];

const LEAF_TYPE = `CASE
  WHEN converted_type = 'DECIMAL' THEN concat('decimal(', precision, ',', scale, ')')
  WHEN logical_type LIKE 'Time%' THEN lower(concat(regexp_extract(logical_type, '^(Timestamp|Time)', 1),
    '[', regexp_extract(logical_type, '(MILLIS|MICROS|NANOS)=\\w', 1), if(logical_type LIKE '%UTC=1%', ', UTC]', ']')))
  WHEN converted_type IS NOT NULL THEN lower(replace(converted_type, 'INT_', 'INT'))
  ELSE lower(coalesce(regexp_extract(logical_type, '^(\\w+)Type', 1), type || coalesce('(' || type_length || ')', ''))) END`;

/** Each file's name, and the elements of its schema with the given attributes. */
function elementsSql(files: string, ...attributes: string[]): string {
  const texts = ["name", "num_children", ...attributes].map((sql) => `coalesce(CAST(${sql} AS VARCHAR), '')`);
  return `(SELECT file_name, list([${texts.join(", ")}] ORDER BY column_id) AS elements
    FROM parquet_schema(${files}) WHERE column_id > 0 GROUP BY ALL)`;
}

/** A schema lists its elements depth first. */
function columnsOf(elements: readonly Element[]): { name: string; parts: Element[]; leaves: Element[] }[] {
  const columns: Element[][] = [];
  for (let next = 0; next < elements.length; ) {
    const start = next;
    for (let open = 1; open > 0; next++) open += Number(at(elements, next)[1]) - 1;
    columns.push(elements.slice(start, next));
  }
  return columns.map((parts) => ({ name: at(parts, 0)[0], parts, leaves: parts.filter((each) => !Number(each[1])) }));
}

function leafOf([, , duckDbType = "", precision, logicalType = ""]: Element, arrow: StoredField | undefined): Leaf {
  if (Number(precision) > MAX_DECIMAL_PRECISION && duckDbType === "DOUBLE")
    return { unreadable: `decimals of ${precision} digits, and the limit is ${MAX_DECIMAL_PRECISION}` };
  if (arrow?.unreadable) return { unreadable: arrow.unreadable };
  if (arrow?.ticksPerSecond && duckDbType === "BIGINT") return { ticksPerSecond: arrow.ticksPerSecond };
  if (duckDbType.includes("NULL")) return { isAlwaysNull: true };
  return duckDbType.endsWith("TIME ZONE") && logicalType.includes("NanoSeconds") ? { losesNanoseconds: true } : {};
}

function leavesOf(elements: readonly Element[], arrowSchema: string | null): Leaf[][] {
  const schema = arrowSchema ? framedMessage(Buffer.from(arrowSchema, "base64")).table(2) : undefined;
  const fields = schema ? storedFields(schema) : [];
  return columnsOf(elements).map(({ name, leaves: own }) => {
    // Names may repeat.
    const place = fields.findIndex((each) => each.name === name);
    const [field] = place < 0 ? [] : fields.splice(place, 1);
    const arrow = field ? leafFields(field) : [];
    return own.map((element, index) => leafOf(element, arrow.length === own.length ? arrow[index] : undefined));
  });
}

export async function schemaGroups(paths: readonly string[], host: Host): Promise<SchemaGroup[]> {
  const files = pathListSql(paths);
  const found = await host.rows(`SELECT elements, arrow, list(file_name ORDER BY file_name) AS paths
    FROM ${elementsSql(files, "duckdb_type", "precision", "logical_type", "repetition_type")}
    LEFT JOIN (
      SELECT file_name, any_value(CAST(value AS VARCHAR)) AS arrow FROM parquet_kv_metadata(${files})
      WHERE key = 'ARROW:schema' GROUP BY ALL
    ) USING (file_name) GROUP BY elements, arrow ORDER BY paths[1]`);
  // Arrow schemas also differ in what does not matter here, such as the range of a pandas index.
  const groups = new Map<string, { paths: string[]; leaves: Leaf[][] }>();
  for (const [elements, arrow, own] of found as unknown as [Element[], string | null, string[]][]) {
    const leaves = leavesOf(elements, arrow);
    const key = JSON.stringify([elements, leaves]);
    const group = groups.get(key) ?? { paths: [], leaves };
    for (const path of own) group.paths.push(path);
    groups.set(key, group);
  }
  return [...groups.values()].map(({ paths: own, leaves }) => ({ paths: own.sort(), leaves }));
}

/** The columns of each different schema among the files. */
export async function declaredColumns(paths: readonly string[], host: Host): Promise<DeclaredColumn[]> {
  const schemas = elementsSql(pathListSql(paths), LEAF_TYPE, "repetition_type", "field_id");
  const found = (await host.rows(`SELECT DISTINCT elements FROM ${schemas}`)).flat(2) as unknown as Element[];
  return columnsOf(found).map(({ name, parts, leaves }) => ({
    name,
    type: leaves.map(([, , type]) => type).join(", "),
    constraints: parts.map(([, , , repetition, id]) => `${repetition} ${id}`).join(),
  }));
}
