import { exceedsJsonNumbers, holdsPattern, repeatsJsonKey, spellsDouble } from "@braid/connectors";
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
import { type Conversion, DOUBLE_DIGITS, fromText, tryCast } from "./from-text.js";

/** How a value of one DuckDB type becomes one of another, and how to tell that it is still the same value. */

type Typed<Id extends SqlType["id"]> = Extract<SqlType, { readonly id: Id }>;

function allOf(...conditions: readonly (string | undefined)[]): string | undefined {
  const given = conditions.filter((condition) => condition !== undefined);
  return given.length > 0 ? `(${given.join(" AND ")})` : undefined;
}

function unless(fault: string): string {
  return `NOT coalesce(${fault}, false)`;
}

function then(first: Conversion, next: (value: string) => Conversion): Conversion {
  const second = next(first.sql);
  return { sql: second.sql, keeps: allOf(first.keeps, second.keeps) };
}

function viaText(sql: string, type: SqlType): string {
  return tryCast(`CAST(${sql} AS VARCHAR)`, type);
}

/** Any pair that has no rule of its own is proved by converting back. */
function thereAndBack(value: string, from: SqlType, to: SqlType): Conversion {
  const sql = tryCast(value, to);
  const returns = `${tryCast(sql, from)} = ${value}`;
  return { sql, keeps: isFloat(from) || isFloat(to) ? `(${returns} OR ${viaText(sql, from)} = ${value})` : returns };
}

/** A float and a decimal meet through their text, so that 0.1 is 0.1 either way. DuckDB's direct casts are exact only for short decimals. */
function floatToDecimal(value: string, from: SqlType, to: Typed<"DECIMAL">): Conversion {
  const sql = viaText(value, to);
  return {
    sql,
    keeps: `${(to.precision <= DOUBLE_DIGITS && from.id === "DOUBLE" ? tryCast : viaText)(sql, from)} = ${value}`,
  };
}

function decimalToDouble(value: string, from: Typed<"DECIMAL">): Conversion {
  if (from.precision <= DOUBLE_DIGITS) return { sql: tryCast(value, TYPES.DOUBLE) };
  const sql = viaText(value, TYPES.DOUBLE);
  return { sql, keeps: `(${viaText(sql, from)} = ${value} OR ${spellsDouble(`CAST(${value} AS VARCHAR)`)})` };
}

/** The parts of a nested value may be NULL. */
function ofPart(value: string, from: SqlType, to: SqlType, depth: number): Conversion {
  const { sql, keeps } = conversion(value, from, to, depth + 1);
  return { sql, keeps: keeps && `(${value} IS NULL OR coalesce(${keeps}, false))` };
}

function ofItems(list: string, from: SqlType, to: SqlType, depth: number): Conversion {
  const item = `item${depth}`;
  const { sql, keeps } = ofPart(item, from, to, depth);
  const each = (expression: string): string => `list_transform(${list}, lambda ${item}: ${expression})`;
  return { sql: each(sql), keeps: keeps && `NOT list_contains(${each(keeps)}, false)` };
}

function ofList(value: string, from: Typed<"LIST">, to: Typed<"LIST">, depth: number): Conversion {
  const { sql, keeps } = ofItems(value, from.element, to.element, depth);
  return to.size === undefined
    ? { sql, keeps }
    : { sql: tryCast(sql, to), keeps: allOf(keeps, `len(${value}) = ${to.size}`) };
}

function ofMap(value: string, from: Typed<"MAP">, to: Typed<"MAP">, depth: number): Conversion {
  const keys = ofItems(`map_keys(${value})`, from.key, to.key, depth);
  const values = ofItems(`map_values(${value})`, from.value, to.value, depth);
  const keysDiffer = `list_unique(${keys.sql}) = cardinality(${value})`;
  return {
    sql: `CASE WHEN ${keysDiffer} THEN map(${keys.sql}, ${values.sql}) END`,
    keeps: allOf(keys.keeps, values.keeps, keysDiffer),
  };
}

/** Fields go by name, or by place if they have none. One that has nowhere to go must be NULL. */
function ofStruct(value: string, from: Typed<"STRUCT">, to: Typed<"STRUCT">, depth: number): Conversion {
  const given = from.fields.map((field, index) => ({ ...field, sql: `struct_extract_at(${value}, ${index + 1})` }));
  const sources = to.fields.map((field, index) =>
    given.find(({ name }, place) => (name && field.name ? sameName(name, field.name) : place === index)),
  );
  const parts = to.fields.map(({ type }, index): Conversion => {
    const source = sources[index];
    return source ? ofPart(source.sql, source.type, type, depth) : { sql: tryCast("NULL", type) };
  });
  const packed = parts.map(
    ({ sql }, index) => `${quoteIdentifier(to.fields[index]?.name || `v${index + 1}`)} := ${sql}`,
  );
  const dropped = given.filter((field) => !sources.includes(field)).map(({ sql }) => `${sql} IS NULL`);
  return {
    sql: `CASE WHEN ${value} IS NOT NULL THEN struct_pack(${packed.join(", ")}) END`,
    keeps: allOf(...parts.map(({ keeps }) => keeps), ...dropped),
  };
}

/** A nested type of the same shape, whose parts are all of one type. */
function withParts(type: SqlType, part: SqlType): SqlType {
  if (type.id === "STRUCT") return { ...type, fields: type.fields.map(({ name }): Field => ({ name, type: part })) };
  return type.id === "MAP" ? { ...type, key: TYPES.VARCHAR, value: part } : { id: "LIST", element: part };
}

/** Text and JSON are taken apart first, so that each part is checked as it would be by itself. */
function nestedFromText(value: string, from: SqlType, to: SqlType, depth: number): Conversion {
  const shape = withParts(to, from);
  const sql = tryCast(value, shape);
  const names = to.id === "STRUCT" ? `[${to.fields.map(({ name }) => quoteString(name)).join(", ")}]` : undefined;
  const isWhole =
    from.id === "JSON"
      ? allOf(
          unless(`${exceedsJsonNumbers(value)} OR ${repeatsJsonKey(value)}`),
          names && `list_has_all(${names}, json_keys(${value}))`,
        )
      : // DuckDB drops the backslash of any other escape.
        unless(holdsPattern(value, String.raw`(^|[^\\])(\\\\)*\\[^\\'"]`));
  return then({ sql, keeps: allOf(`${sql} IS NOT NULL`, isWhole) }, (parts) => conversion(parts, shape, to, depth));
}

function jsonScalar(value: string): Conversion {
  return {
    sql: `CASE WHEN json_type(${value}) = 'VARCHAR' THEN json_extract_string(${value}, '$') ELSE CAST(${value} AS VARCHAR) END`,
  };
}

export function conversion(value: string, from: SqlType, to: SqlType, depth = 0): Conversion {
  if (sameType(from, to)) return { sql: value };
  const cast = tryCast(value, to);
  const isText = from.id === "VARCHAR" || from.id === "JSON";
  if (from.id === "NULL" || holdsEveryValue(to, from)) return { sql: cast };
  // Other bytes would be stored as their escapes.
  if (from.id === "BLOB" && to.id === "VARCHAR") return { sql: cast, keeps: `encode(${cast}) = ${value}` };
  if (to.id === "VARCHAR") return { sql: cast };
  if (to.id === "JSON") return { sql: cast, keeps: `${cast} IS NOT NULL` };
  if (isText && isNested(to)) return nestedFromText(value, from, to, depth);
  if (from.id === "JSON") return then(jsonScalar(value), (text) => conversion(text, TYPES.VARCHAR, to, depth));
  if (to.id === "FLOAT" && (isText || isExactNumber(from)))
    return then(conversion(value, from, TYPES.DOUBLE, depth), (double) => thereAndBack(double, TYPES.DOUBLE, to));
  if (isText) return fromText(value, to);
  if (isFloat(from) && to.id === "DECIMAL") return floatToDecimal(value, from, to);
  if (from.id === "DECIMAL" && to.id === "DOUBLE") return decimalToDouble(value, from);
  if (from.id === "LIST" && to.id === "LIST") return ofList(value, from, to, depth);
  if (from.id === "MAP" && to.id === "MAP") return ofMap(value, from, to, depth);
  if (from.id === "STRUCT" && to.id === "STRUCT") return ofStruct(value, from, to, depth);
  if (isNested(from) || isNested(to)) return { sql: `CAST(NULL AS ${typeSql(to)})`, keeps: "false" };
  return thereAndBack(value, from, to);
}
