import type { LoadedColumn } from "@braid/connectors";
import { at, holdsEveryValue, isExactNumber, sameType, TYPES } from "@braid/parser";
import {
  and,
  type Column,
  call,
  cast,
  Declined,
  type Dialect,
  type Expr,
  type Fragment,
  literal,
  ONLY_IF,
  or,
  orDeclined,
  originOf,
  predicate,
  project,
  type Query,
  type StoredColumn,
  writeQuery,
} from "@braid/planner";
import type { Target } from "../prepare/target.js";
import { type PlannedQuery, wholeFragment } from "./planner.js";

/** The query, if the target's own system can run all of it. A table that is made anew is gone before its rows are read. */
export function fragmentWithin(
  plan: PlannedQuery | undefined,
  { connector, existing, isCreated }: Target,
): Fragment | undefined {
  if (!plan || (existing && isCreated)) return undefined;
  const fragment = wholeFragment(plan);
  return fragment && plan.datasets.every((dataset) => dataset.connector === connector) ? fragment : undefined;
}

/** Undefined if the system could change the value without an error, and no guard can tell. */
function converted(value: Column, origin: StoredColumn | undefined, column: LoadedColumn): Expr | undefined {
  const { type, stored, maxLength, timePrecision, checkedLocally, keepsBlanksUpTo, isLike } = column;
  if (origin && isLike?.(origin) && sameType(value.type, stored.type)) return value;
  if (checkedLocally) return undefined;
  const isCopy =
    origin !== undefined &&
    origin.nativeType === stored.nativeType &&
    origin.maxLength === stored.maxLength &&
    origin.timePrecision === stored.timePrecision &&
    keepsBlanksUpTo === undefined &&
    sameType(value.type, type);
  if (isCopy) return value;
  if (origin?.opaque || stored.opaque) return undefined;
  if (type.id.startsWith("TIME") && (timePrecision ?? 6) < (origin?.timePrecision ?? 6)) return undefined;
  if (sameType(value.type, type)) {
    if (type.id !== "VARCHAR") return value;
    const longest = origin?.maxLength ?? Number.POSITIVE_INFINITY;
    const isWithin = (length: number): Expr =>
      predicate("<=", call("length", [value], TYPES.BIGINT), literal(TYPES.BIGINT, String(length)));
    const endsInBlank = predicate("~~", value, literal(TYPES.VARCHAR, "% "));
    const guards = [
      ...(maxLength !== undefined && longest > maxLength ? [isWithin(maxLength)] : []),
      ...(keepsBlanksUpTo !== undefined && longest > keepsBlanksUpTo
        ? [or([isWithin(keepsBlanksUpTo), predicate("not", endsInBlank)])]
        : []),
    ];
    return guards.length > 0 ? call(ONLY_IF, [and(guards), value], type) : value;
  }
  if (!isExactNumber(type) || !isExactNumber(value.type)) return undefined;
  const number = cast(value, type);
  return holdsEveryValue(type, value.type)
    ? number
    : call(ONLY_IF, [predicate("=", cast(number, value.type), value), number], type);
}

/** The value as the column takes it, guarded so that the system fails rather than rounds, cuts or fills it in. */
function fitted(value: Column, origin: StoredColumn | undefined, column: LoadedColumn): Expr | undefined {
  const result = converted(value, origin, column);
  return result && column.refusesNull && (origin?.nullable ?? true)
    ? call(ONLY_IF, [predicate("not", predicate("is null", value)), result], result.type)
    : result;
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
