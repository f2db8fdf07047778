import { isNested, type SqlType, scaleOf, TYPES } from "@braid/parser";
import { sqlRelation } from "./connection.js";
import { APPEND_MODE, type Command, type Relation, type StringMap } from "./protocol.js";
import { castTo, heldAs, typeName } from "./types.js";

/**
 * Reads and writes that Spark's executors make. Values cross as text, since Spark's own conversions round decimals and
 * pass dates through the JVM's time zone and calendar.
 */

const MISFIT = "braid-misfit";
const DATE = "[0-9]{4}-[0-9]{2}-[0-9]{2}";

export function jdbcRelation(options: StringMap): Relation {
  // A filter that Spark pushed would be compared under the source's own collation.
  return { read: { dataSource: { format: "jdbc", options: { ...options, pushDownPredicate: "false" } } } };
}

export function jdbcWrite(select: string, options: StringMap): Command {
  return { write: { input: sqlRelation(select), source: "jdbc", mode: APPEND_MODE, options } };
}

/** What text must look like, beyond being castable. Spark would round a decimal, and ignore a BC after a date. */
function patternOf(type: SqlType): string | undefined {
  if (type.id === "DECIMAL") return `[^.]*([.][0-9]{0,${scaleOf(type)}}0*)?`;
  if (type.id === "TIME") return "([01][0-9]|2[0-3]):[0-9:.]+|24:00:00";
  if (type.id === "DATE") return `(?!0000)${DATE}`;
  return type.id.startsWith("TIMESTAMP") ? `(?!0000)${DATE} [0-9:.+-]+` : undefined;
}

/** Converts a fetched column to its type, and fails by `tag` on a value that Spark cannot hold. Undefined if it holds no value of the type. */
export function fetchedColumn(column: string, type: SqlType, tag: string): string | undefined {
  if (isNested(type) || type.id === "INTERVAL") return undefined;
  const held = heldAs(type);
  if ((held.id === "VARCHAR" && type.id !== "TIME") || held.id === "BLOB") return castTo(column, held);
  const [value, text, pattern] = [
    `TRY_CAST(${column} AS ${typeName(held)})`,
    castTo(column, TYPES.VARCHAR),
    patternOf(type.id === "TIME" ? type : held),
  ];
  const fits = `${value} IS NOT NULL${pattern ? ` AND ${text} RLIKE '^(${pattern})$'` : ""}`;
  return `CASE WHEN ${fits} THEN ${value} WHEN ${column} IS NOT NULL THEN RAISE_ERROR(CONCAT('${MISFIT} ${tag} <', LEFT(${text}, 60), '>')) END`;
}

export function misfitIn(message: string): { readonly tag: string; readonly value: string } | undefined {
  const [, tag, value = ""] = new RegExp(`${MISFIT} (\\S+) <(.*?)>`, "s").exec(message) ?? [];
  return tag === undefined ? undefined : { tag, value };
}

/** A value as a staging table is sent it. */
export function stagedText(column: string, type: SqlType, utcSuffix: string): string {
  if (type.id === "BLOB") return column;
  const text = castTo(type.id === "BOOLEAN" ? castTo(column, TYPES.INTEGER) : column, TYPES.VARCHAR);
  return type.id === "TIMESTAMPTZ" ? `CONCAT(${text}, '${utcSuffix}')` : text;
}
