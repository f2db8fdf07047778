import { at, type Field, isExactNumber, isFloat, quoteString, type SqlType } from "@braid/parser";

/** DuckDB expressions that spell a whole row, so that a batch's text can be written out as it is. */

function text(index: number): string {
  return `CAST(c${index} AS VARCHAR)`;
}

export function asText(fields: readonly Field[]): string[] {
  return fields.map((_, index) => text(index));
}

/** Text that a spreadsheet would run, in a pattern that both JavaScript and DuckDB read. */
const FORMULA = String.raw`^(\s*[=+\-@]|[\t\r])`;

export function csvHeader(fields: readonly Field[], escapesFormulas: boolean): string {
  const names = fields.map(({ name }) => (escapesFormulas && new RegExp(FORMULA).test(name) ? `'${name}` : name));
  return `${names.map((name) => (/^$|[",\r\n]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name)).join(",")}\n`;
}

/** NULL is an empty field, so the empty string is quoted. */
export function csvLine(fields: readonly Field[], escapesFormulas: boolean): string {
  const cells = fields.map(({ type }, index) => {
    const plain = text(index);
    if (isExactNumber(type) || isFloat(type) || /^(BOOLEAN|DATE|TIME|UUID)/.test(type.id)) return plain;
    const value = escapesFormulas ? `regexp_replace(${plain}, '${FORMULA}', '''\\1')` : plain;
    return `CASE WHEN ${value} = '' OR regexp_matches(${value}, '[",\\r\\n${escapesFormulas ? ";\\t" : ""}]') THEN '"' || replace(${value}, '"', '""') || '"' ELSE ${value} END`;
  });
  return `concat(${cells.join(", ',', ")}, chr(10))`;
}

/** Inside a list or struct, DuckDB's own JSON would turn wide numbers into doubles. */
function jsonValue(value: string, type: SqlType, depth = 0): string {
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

function jsonObject(fields: readonly Field[], values: readonly string[], depth: number): string {
  const members = fields.map(
    ({ name, type }, index) =>
      `${quoteString(`${index === 0 ? "{" : ","}${JSON.stringify(name || `v${index + 1}`)}:`)}, ${jsonValue(at(values, index), type, depth)}`,
  );
  return `concat(${members.join(", ")}, '}')`;
}

export function jsonLine(fields: readonly Field[], before: string, after: string): string {
  return `concat(${quoteString(before)}, ${jsonObject(
    fields,
    fields.map((_, index) => `c${index}`),
    0,
  )}, ${quoteString(after)})`;
}
