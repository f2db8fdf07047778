import { at, quoteString } from "@braid/parser";
import type { Host } from "../../common/connector.js";
import { pathListSql, pathSql } from "../layout.js";

/** What Parquet files declare, in a form in which two writers' files can be compared. */

export interface DeclaredColumn {
  readonly name: string;
  /** What its values mean, whichever way they are encoded. */
  readonly type: string;
  /** Which of its parts are required, and their ids. */
  readonly constraints: string;
}

const ELEMENT = `name, children := coalesce(num_children, 0), repetition_type, field_id, leaf := CASE
  WHEN num_children > 0 THEN NULL
  WHEN converted_type = 'DECIMAL' THEN concat('decimal(', precision, ',', scale, ')')
  WHEN logical_type LIKE 'Time%' THEN lower(concat(regexp_extract(logical_type, '^(Timestamp|Time)', 1),
    '[', regexp_extract(logical_type, '(MILLIS|MICROS|NANOS)=\\w', 1), if(logical_type LIKE '%UTC=1%', ', UTC]', ']')))
  WHEN converted_type IS NOT NULL THEN lower(replace(converted_type, 'INT_', 'INT'))
  ELSE lower(coalesce(regexp_extract(logical_type, '^(\\w+)Type', 1), type || coalesce('(' || type_length || ')', ''))) END`;

/** The columns of each different schema among the files. */
export async function declaredColumns(paths: readonly string[], host: Host): Promise<DeclaredColumn[]> {
  const rows = await host.rows(
    `SELECT unnest(elements, recursive := true) FROM (SELECT DISTINCT list(element ORDER BY column_id) AS elements
      FROM (SELECT file_name, column_id, struct_pack(${ELEMENT}) AS element
        FROM parquet_schema(${pathListSql(paths)}) WHERE column_id > 0) GROUP BY file_name)`,
  );
  const columns: DeclaredColumn[] = [];
  for (let next = 0; next < rows.length; ) {
    const start = next;
    for (let open = 1; open > 0; next++) open += Number(at(rows, next)[1]) - 1;
    const elements = rows.slice(start, next);
    columns.push({
      name: String(at(rows, start)[0]),
      type: elements.flatMap((element) => element[4] ?? []).join(", "),
      constraints: elements.map(([, , repetition, id]) => `${repetition} ${id}`).join(),
    });
  }
  return columns;
}

/** The options with which COPY gives a file the codec and the metadata of `model`, such as pandas' index and Arrow's time zones. */
export async function optionsLike(model: string, host: Host): Promise<string> {
  const path = pathSql(model);
  const pairs = await host.rows(`SELECT decode(key), hex(value) FROM parquet_kv_metadata(${path})`);
  if (pairs.some(([key]) => key === "geo")) throw new Error("it is GeoParquet, whose bounds Braid cannot keep true");
  const [[codec] = []] = await host.rows(`SELECT compression FROM parquet_metadata(${path}) LIMIT 1`);
  const metadata = pairs.map(([key, value]) => `${quoteString(String(key))}: from_hex('${value ?? ""}')`);
  return [
    "FORMAT parquet",
    ...(/^(UNCOMPRESSED|SNAPPY|GZIP|ZSTD|BROTLI|LZ4_RAW)$/.test(String(codec)) ? [`COMPRESSION '${codec}'`] : []),
    ...(metadata.length > 0 ? [`KV_METADATA {${metadata.join(", ")}}`] : []),
  ].join(", ");
}
