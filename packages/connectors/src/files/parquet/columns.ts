import {
  type Field,
  holdsEveryValue,
  isExactNumber,
  isFloat,
  isNested,
  quoteIdentifier,
  quoteString,
  type SqlType,
  sameName,
  sameType,
  TYPES,
  typeSql,
} from "@braid/parser";
import type { Leaf } from "./schemas.js";

/** The SQL that gives a Parquet column its stored values, or fails. */

export interface Term {
  readonly sql: string;
  readonly type: SqlType;
}

const MICROS_PER_SECOND = 1_000_000;
/** Each holds every value of those before it, or fails to cast it. */
const MOMENTS = ["DATE", "TIMESTAMP_S", "TIMESTAMP_MS", "TIMESTAMP", "TIMESTAMP_NS"];

export function failure(message: string): string {
  return `error(${quoteString(message)})`;
}

function duration(ticks: string, perSecond: number, subject: string): string {
  if (perSecond <= MICROS_PER_SECOND) return `to_microseconds(${ticks} * ${MICROS_PER_SECOND / perSecond})`;
  const refusal = failure(`${subject} holds a duration that cannot be counted in microseconds.`);
  return `CASE WHEN ${ticks} % 1000 <> 0 THEN ${refusal} ELSE to_microseconds(${ticks} // 1000) END`;
}

/** Takes from `leaves` those of the term, in order. */
export function converted({ sql, type }: Term, leaves: Leaf[], subject: string, depth = 0): Term {
  const each = (list: string, element: SqlType): Term => {
    const item = converted({ sql: `braid_item_${depth}`, type: element }, leaves, subject, depth + 1);
    return { sql: `list_transform(${list}, lambda braid_item_${depth}: ${item.sql})`, type: item.type };
  };
  switch (type.id) {
    case "LIST": {
      const items = each(sql, type.element);
      return { sql: items.sql, type: { id: "LIST", element: items.type } };
    }
    case "MAP": {
      const [keys, values] = [each(`map_keys(${sql})`, type.key), each(`map_values(${sql})`, type.value)];
      return { sql: `map(${keys.sql}, ${values.sql})`, type: { id: "MAP", key: keys.type, value: values.type } };
    }
    case "STRUCT": {
      const fields = type.fields.map(({ name, type: own }) => ({
        name,
        ...converted({ sql: `struct_extract(${sql}, ${quoteString(name)})`, type: own }, leaves, subject, depth),
      }));
      const packed = fields.map((field) => `${quoteIdentifier(field.name)} := ${field.sql}`).join(", ");
      return { sql: `CASE WHEN ${sql} IS NOT NULL THEN struct_pack(${packed}) END`, type: { id: "STRUCT", fields } };
    }
    default: {
      const { ticksPerSecond, isAlwaysNull } = leaves.shift() ?? {};
      if (ticksPerSecond) return { sql: duration(sql, ticksPerSecond, subject), type: TYPES.INTERVAL };
      return isAlwaysNull ? { sql: "NULL", type: TYPES.NULL } : { sql, type };
    }
  }
}

function holds(to: SqlType, from: SqlType): boolean {
  if (from.id === "NULL" || sameType(to, from) || holdsEveryValue(to, from)) return true;
  if (to.id === "LIST" && from.id === "LIST") return holds(to.element, from.element);
  if (to.id === "MAP" && from.id === "MAP") return holds(to.key, from.key) && holds(to.value, from.value);
  if (to.id === "STRUCT" && from.id === "STRUCT") {
    const isHeld = ({ name, type }: Field): boolean =>
      to.fields.some((field) => sameName(field.name, name) && holds(field.type, type));
    return from.fields.every(isHeld);
  }
  if (to.id === "DOUBLE") return from.id === "FLOAT" || holdsEveryValue(TYPES.INTEGER, from);
  if (to.id === "VARCHAR") return !isNested(from) && from.id !== "BLOB";
  return MOMENTS.includes(from.id) && MOMENTS.indexOf(to.id) > MOMENTS.indexOf(from.id);
}

/** One file's column as the type that it has in the whole table. It fails with `refusal` rather than change a value. */
export function widened({ sql, type }: Term, to: SqlType, refusal: string): string {
  const cast = `CAST(${sql} AS ${typeSql(to)})`;
  if (holds(to, type)) return cast;
  const areNumbers = [to, type].every((each) => isExactNumber(each) || isFloat(each));
  const changes = areNumbers
    ? `TRY_CAST(TRY_${cast} AS ${typeSql(type)}) IS DISTINCT FROM ${sql}`
    : `${sql} IS NOT NULL`;
  return `CASE WHEN ${changes} THEN ${failure(refusal)} ELSE TRY_${cast} END`;
}
