import type { TargetColumn } from "@braid/connectors";
import {
  holdsEveryValue,
  isExactNumber,
  isFloat,
  quoteString,
  type SqlType,
  sameType,
  scaleOf,
  typeSql,
} from "@braid/parser";
import { MISFIT_PREFIX } from "../duckdb/errors.js";

const LONGEST_SHOWN_VALUE = 60;

function isText({ id }: SqlType): boolean {
  return id === "VARCHAR" || id === "JSON";
}

function tryCast(sql: string, type: SqlType): string {
  return `TRY_CAST(${sql} AS ${typeSql(type)})`;
}

function viaText(sql: string, type: SqlType): string {
  return tryCast(`CAST(${sql} AS VARCHAR)`, type);
}

/** A double and a decimal meet through their text, so that 0.1 is 0.1 either way. */
function conversion(value: string, from: SqlType, to: SqlType): string {
  const mixesKinds = (isFloat(from) && to.id === "DECIMAL") || (from.id === "DECIMAL" && isFloat(to));
  return sameType(from, to) ? value : mixesKinds ? viaText(value, to) : tryCast(value, to);
}

/** A condition for values that `converted` has rounded or cut. */
function lossOf(value: string, converted: string, from: SqlType, to: SqlType): string | undefined {
  if (isText(to)) return undefined;
  if (isText(from)) {
    if (isExactNumber(to)) return `length(rtrim(regexp_extract(${value}, '\\.(\\d+)\\s*$', 1), '0')) > ${scaleOf(to)}`;
    return to.id === "DATE" ? `TRY_CAST(${value} AS TIMESTAMP) <> ${converted}` : undefined;
  }
  const changed = `${tryCast(converted, from)} IS DISTINCT FROM ${value}`;
  return isFloat(from) || isFloat(to)
    ? `${changed} AND ${viaText(converted, from)} IS DISTINCT FROM ${value}`
    : changed;
}

/** A DuckDB expression that converts a value for a column, and fails by name if it does not fit. */
export function fitSql(value: string, from: SqlType, column: TargetColumn, label: string): string {
  const { type, maxLength, timePrecision } = column;
  const converted = conversion(value, from, type);
  const widens = sameType(from, type) || holdsEveryValue(type, from) || type.id === "VARCHAR";
  const faults = [
    widens ? undefined : `${converted} IS NULL`,
    widens ? undefined : lossOf(value, converted, from, type),
    maxLength !== undefined && type.id === "VARCHAR" ? `length(${converted}) > ${maxLength}` : undefined,
    timePrecision !== undefined && timePrecision < 6 && type.id.startsWith("TIME")
      ? `microsecond(${converted}) % ${10 ** (6 - timePrecision)} <> 0`
      : undefined,
    column.rejects?.(converted),
  ].filter((fault) => fault !== undefined);
  if (faults.length === 0) return converted;
  const declared = `${typeSql(type)}${(maxLength ?? timePrecision) === undefined ? "" : `(${maxLength ?? timePrecision})`}`;
  const message = [
    quoteString(`${MISFIT_PREFIX}Column ${column.name} (${declared}) of ${label} cannot hold `),
    `left(CAST(${value} AS VARCHAR), ${LONGEST_SHOWN_VALUE})`,
    quoteString(". Nothing was written. Round, cut or cast the value in the query."),
  ];
  return `CASE WHEN ${value} IS NOT NULL AND ((${faults.join(") OR (")})) THEN error(${message.join(" || ")}) ELSE ${converted} END`;
}
