import { type Field, quoteString, typeSql } from "@braid/parser";
import type { Host } from "../../common/connector.js";
import type { Edits, FormatWriter } from "./format-writer.js";

/** SQL that the writers of several formats share. */

export function castTo({ type }: Pick<Field, "type">, value: string | undefined): string {
  return `CAST(${value ?? "NULL"} AS ${typeSql(type)})`;
}

/** A `FormatWriter.save` by DuckDB's COPY. */
export function copying(host: Host, options: string, extension: string): FormatWriter["save"] {
  return async (query, path, partitioning) => {
    const split = partitioning
      ? `, PARTITION_BY (${partitioning.columns.join(", ")}), FILENAME_PATTERN '${partitioning.stem}-{i}', FILE_EXTENSION '${extension}', OVERWRITE_OR_IGNORE`
      : "";
    return Number((await host.rows(`COPY (${query}) TO ${quoteString(path)} (${options}${split})`))[0]?.[0]);
  };
}

/** The rows of a file, numbered in their order, as `braid_row`, `f0`, `f1`, …. */
export function numbered(source: string, fields: readonly Field[]): string {
  return `(SELECT row_number() OVER () AS braid_row, * FROM ${source} AS t(${fields.map((_, index) => `f${index}`).join(", ")}))`;
}

export function keysAmong(source: string, fields: readonly Field[], keys: readonly Field[]): string {
  const values = keys.map((key, index) => {
    const place = fields.findIndex(({ name }) => name === key.name);
    return `${castTo(key, place < 0 ? undefined : `f${place}`)} AS k${index}`;
  });
  return `(SELECT ${["braid_row", ...values].join(", ")} FROM ${numbered(source, fields)})`;
}

/** A file's rows after `edits`, in their order, as `c0`, `c1`, …. `added` are columns that the file does not have yet. */
export function edited(source: string, fields: readonly Field[], edits: Edits, added: readonly Field[] = []): string {
  const values = [...fields, ...added].map((field, index) => {
    const set = edits.columns.find(({ name }) => name === field.name);
    const old = index < fields.length ? `t.f${index}` : "NULL";
    return `${set ? `CASE WHEN e.braid_row IS NULL THEN ${old} ELSE ${castTo(field, `e.${set.value}`)} END` : old} AS c${index}`;
  });
  return `SELECT ${values.join(", ")} FROM ${numbered(source, fields)} AS t LEFT JOIN ${edits.sql} AS e ON e.braid_row = t.braid_row
    WHERE e.braid_leaves IS NOT TRUE ORDER BY t.braid_row`;
}
