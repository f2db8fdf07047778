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

type Element = readonly [name: string, children: string, duckDbType: string, precision: string, logicalType: string];

const ELEMENT = ["name", "num_children", "duckdb_type", "precision", "logical_type", "repetition_type"]
  .map((column) => `coalesce(CAST("${column}" AS VARCHAR), '')`)
  .join(", ");

function leafOf([, , duckDbType, precision, logicalType]: Element, arrow: StoredField | undefined): Leaf {
  if (Number(precision) > MAX_DECIMAL_PRECISION && duckDbType === "DOUBLE")
    return { unreadable: `decimals of ${precision} digits, and the limit is ${MAX_DECIMAL_PRECISION}` };
  if (arrow?.unreadable) return { unreadable: arrow.unreadable };
  if (arrow?.ticksPerSecond && duckDbType === "BIGINT") return { ticksPerSecond: arrow.ticksPerSecond };
  if (duckDbType.includes("NULL")) return { isAlwaysNull: true };
  return duckDbType.endsWith("TIME ZONE") && logicalType.includes("NanoSeconds") ? { losesNanoseconds: true } : {};
}

/** A schema lists its elements depth first, from a root. */
function leavesOf(elements: readonly Element[], arrowSchema: string | null): Leaf[][] {
  const schema = arrowSchema ? framedMessage(Buffer.from(arrowSchema, "base64")).table(2) : undefined;
  const fields = schema ? storedFields(schema) : [];
  let next = 1;
  const take = (): Element[] => {
    const element = at(elements, next++);
    return Number(element[1]) > 0 ? Array.from({ length: Number(element[1]) }, take).flat() : [element];
  };
  return Array.from({ length: Number(at(elements, 0)[1]) }, () => {
    const [name] = at(elements, next);
    // Names may repeat.
    const place = fields.findIndex((each) => each.name === name);
    const [field] = place < 0 ? [] : fields.splice(place, 1);
    const arrow = field ? leafFields(field) : [];
    const own = take();
    return own.map((element, index) => leafOf(element, arrow.length === own.length ? arrow[index] : undefined));
  });
}

export async function schemaGroups(paths: readonly string[], host: Host): Promise<SchemaGroup[]> {
  const files = pathListSql(paths);
  const found = await host.rows(`SELECT elements, arrow, list(file_name ORDER BY file_name) AS paths
    FROM (SELECT file_name, list([${ELEMENT}] ORDER BY column_id) AS elements FROM parquet_schema(${files}) GROUP BY ALL)
    LEFT JOIN (
      SELECT file_name, any_value(CAST(value AS VARCHAR)) AS arrow FROM parquet_kv_metadata(${files})
      WHERE key = 'ARROW:schema' GROUP BY ALL
    ) USING (file_name) GROUP BY elements, arrow ORDER BY paths[1]`);
  // Arrow schemas also differ in what does not matter here, such as the range of a pandas index.
  const groups = new Map<string, { paths: string[]; leaves: Leaf[][] }>();
  for (const [elements, arrow, own] of found as unknown as [Element[], string | null, string[]][]) {
    const leaves = leavesOf(elements, arrow);
    const key = JSON.stringify([elements.slice(1), leaves]);
    const group = groups.get(key) ?? { paths: [], leaves };
    for (const path of own) group.paths.push(path);
    groups.set(key, group);
  }
  return [...groups.values()].map(({ paths: own, leaves }) => ({ paths: own.sort(), leaves }));
}
