import type { LoadedColumn } from "@braid/connectors";
import { at, holdsEveryValue, isExactNumber, sameType, TYPES } from "@braid/parser";
import {
  type Column,
  call,
  cast,
  Declined,
  type Dialect,
  type Expr,
  type Fragment,
  literal,
  ONLY_IF,
  orDeclined,
  originOf,
  predicate,
  project,
  type Query,
  type StoredColumn,
  writeQuery,
} from "@braid/planner";
import { type Strategy, wholeFragment } from "../query/execute.js";
import type { Target } from "./target.js";

/** The query, if the target's own system can run all of it. A table that is made anew is gone before its rows are read. */
export function fragmentWithin(
  strategy: Strategy | undefined,
  { connector, existing, isCreated }: Target,
): Fragment | undefined {
  if (strategy?.kind !== "planned" || (existing && isCreated)) return undefined;
  const fragment = wholeFragment(strategy.plan);
  return fragment && strategy.plan.datasets.every((dataset) => dataset.connector === connector) ? fragment : undefined;
}

/** The value as the column takes it, guarded so that the system fails rather than rounds or cuts. Undefined if there is no such guard. */
function fitted(
  value: Column,
  origin: StoredColumn | undefined,
  { type, stored, maxLength, timePrecision, checkedLocally }: LoadedColumn,
): Expr | undefined {
  const isCopy =
    origin !== undefined &&
    origin.nativeType === stored.nativeType &&
    origin.maxLength === stored.maxLength &&
    origin.timePrecision === stored.timePrecision &&
    sameType(value.type, type);
  if (checkedLocally) return undefined;
  if (isCopy) return value;
  if (origin?.opaque || stored.opaque) return undefined;
  if (type.id.startsWith("TIME") && (timePrecision ?? 6) < (origin?.timePrecision ?? 6)) return undefined;
  if (sameType(value.type, type)) {
    if (
      type.id !== "VARCHAR" ||
      maxLength === undefined ||
      (origin?.maxLength ?? Number.POSITIVE_INFINITY) <= maxLength
    )
      return value;
    const fits = predicate("<=", call("length", [value], TYPES.BIGINT), literal(TYPES.BIGINT, String(maxLength)));
    return call(ONLY_IF, [fits, value], type);
  }
  if (!isExactNumber(type) || !isExactNumber(value.type)) return undefined;
  const converted = cast(value, type);
  return holdsEveryValue(type, value.type)
    ? converted
    : call(ONLY_IF, [predicate("=", cast(converted, value.type), value), converted], type);
}

/** The SELECT of an INSERT … SELECT. */
export function selectFor(
  query: Query,
  dialect: Dialect,
  columns: readonly LoadedColumn[],
  utc: boolean,
): string | undefined {
  const values = query.columns.map((column, index) => fitted(column, originOf(query.plan, column), at(columns, index)));
  if (!values.every((value) => value !== undefined)) return undefined;
  const written = orDeclined(() =>
    writeQuery({ ...project(query.plan, values), ctes: query.ctes }, dialect, utc, "store"),
  );
  return written instanceof Declined ? undefined : written.sql;
}
