import { at, type Field, isExactNumber, isFloat, quoteString, type SqlType } from "@braid/parser";

/** SQL for a value's JSON text. DuckDB's own JSON would turn wide numbers into doubles. */
export function jsonValue(value: string, type: SqlType, depth = 0): string {
  const item = `item${depth}`;
  const orNull = (sql: string): string => `coalesce(${sql}, 'null')`;
  const spelled = `CAST(${value} AS VARCHAR)`;
  const string = `CAST(to_json(${spelled}) AS VARCHAR)`;
  const joined = (list: string, each: string, open: string, close: string): string =>
    `CASE WHEN ${value} IS NULL THEN 'null' ELSE concat('${open}', array_to_string(list_transform(${list}, lambda ${item}: ${each}), ','), '${close}') END`;
  if (type.id === "LIST") return joined(value, jsonValue(item, type.element, depth + 1), "[", "]");
  if (type.id === "MAP") {
    const entry = `CAST(to_json(CAST(${item}.key AS VARCHAR)) AS VARCHAR) || ':' || ${jsonValue(`${item}.value`, type.value, depth + 1)}`;
    return joined(`map_entries(${value})`, entry, "{", "}");
  }
  if (type.id === "STRUCT") {
    const members = type.fields.map((_, index) => `struct_extract_at(${value}, ${index + 1})`);
    return `CASE WHEN ${value} IS NULL THEN 'null' ELSE ${jsonObject(type.fields, members, depth)} END`;
  }
  if (type.id === "JSON") return orNull(`CAST(json(${value}) AS VARCHAR)`);
  // JSON has no NaN or infinity, and needs a digit before the point.
  if (isFloat(type)) return orNull(`CASE WHEN isfinite(${value}) THEN ${spelled} ELSE ${string} END`);
  if (type.id === "DECIMAL" && type.precision === type.scale) return orNull(`replace(${spelled}, '.', '0.')`);
  return orNull(isExactNumber(type) || type.id === "BOOLEAN" ? spelled : string);
}

export function jsonObject(fields: readonly Field[], values: readonly string[], depth = 0): string {
  const members = fields.map(
    ({ name, type }, index) =>
      `${quoteString(`${index === 0 ? "{" : ","}${JSON.stringify(name || `v${index + 1}`)}:`)}, ${jsonValue(at(values, index), type, depth)}`,
  );
  return `concat(${members.join(", ")}, '}')`;
}
