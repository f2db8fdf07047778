import type { TargetColumn } from "@braid/connectors";
import { quoteString, type SqlType, typeSql } from "@braid/parser";
import { MISFIT_PREFIX } from "../duckdb/errors.js";
import { conversion } from "./conversions.js";

const LONGEST_SHOWN_VALUE = 60;

/** Conditions for converted values that the column would cut or refuse. */
function faultsOf(value: string, { type, maxLength, timePrecision, rejects }: TargetColumn): string[] {
  return [
    maxLength !== undefined && type.id === "VARCHAR" ? `length(${value}) > ${maxLength}` : undefined,
    timePrecision !== undefined && timePrecision < 6 && type.id.startsWith("TIME")
      ? `microsecond(${value}) % ${10 ** (6 - timePrecision)} <> 0`
      : undefined,
    rejects?.(value),
  ].filter((fault) => fault !== undefined);
}

/** A DuckDB expression that converts a value for a column, and fails by name if it does not fit. */
export function fitSql(value: string, from: SqlType, column: TargetColumn, label: string): string {
  const { sql, keeps } = conversion(value, from, column.type);
  const faults = faultsOf(sql, column);
  if (keeps === undefined && faults.length === 0 && !column.refusesNull) return sql;
  const size = column.maxLength ?? column.timePrecision;
  const declared = column.declared ?? `${typeSql(column.type)}${size === undefined ? "" : `(${size})`}`;
  const refusal = (shown: string, advice: string): string =>
    `error(${quoteString(`${MISFIT_PREFIX}Column ${column.name} (${declared}) of ${label} cannot hold `)} || ${shown} || ${quoteString(`. Nothing was written. ${advice}`)})`;
  const misfit = refusal(
    `left(CAST(${value} AS VARCHAR), ${LONGEST_SHOWN_VALUE})`,
    "Round, cut or cast the value in the query.",
  );
  const forNull = column.refusesNull
    ? refusal(`coalesce(CAST(${value} AS VARCHAR), 'NULL')`, "Leave the column out to have its default.")
    : "NULL";
  const checked = faults.length > 0 ? `CASE WHEN (${faults.join(") OR (")}) THEN ${misfit} ELSE ${sql} END` : sql;
  const otherwise = keeps === undefined ? `ELSE ${checked}` : `WHEN ${keeps} THEN ${checked} ELSE ${misfit}`;
  return `CASE WHEN ${value} IS NULL THEN ${forNull} ${otherwise} END`;
}
