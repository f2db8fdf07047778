import { isFloat, quoteString, type SqlType, sameType, TYPES, type TypeId } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import {
  digitsOf,
  exceedsDecimal,
  exceedsJsonNumbers,
  holdsPattern,
  NUMBER_PATTERN,
  placesOf,
  repeatsJsonKey,
  spells,
  spellsDouble,
} from "../columns/text-checks.js";
import type { Rejects, TargetColumn } from "../common/connector.js";
import { BEYOND_STANDARD } from "../sql/translations/dates.js";
import { type CatalogColumn, catalogOf } from "./types.js";

/** What each of MySQL's types accepts. One that is not listed here takes only NULL. */

type Rule = Partial<Omit<TargetColumn, "name">>;

/** In strict mode these keep a value of the type that they are read as, or raise an error. */
const STRICT_TYPES = [
  ...["tinyint", "smallint", "mediumint", "int", "bigint", "bit", "date", "datetime", "timestamp"],
  ...["varbinary", "tinyblob", "blob", "mediumblob", "longblob", "uuid", "inet4", "inet6", "vector"],
];

/** Each spatial type's kinds of shape, as well-known binary numbers them. */
const SHAPES = new Map(
  Object.entries({
    ...{ geometry: "[1-7]", point: "1", linestring: "2", polygon: "3", multipoint: "4", multilinestring: "5" },
    ...{ multipolygon: "6", geometrycollection: "[4-7]", geomcollection: "[4-7]" },
  }),
);

/** Values of a type that no column of MySQL's holds. */
const BEYOND_MYSQL: Partial<Record<TypeId, Rejects>> = {
  FLOAT: (v) => `NOT isfinite(${v})`,
  DOUBLE: (v) => `NOT isfinite(${v})`,
  ...BEYOND_STANDARD,
};

/** A character set refuses a character that it lacks, except for these, which it turns into others. */
const CHANGED_CHARACTERS = new Map([
  ["tis620", String.raw`[^\x00-\x{FFFF}]`],
  ["cp932", String.raw`\x{6661}`],
]);
const MOST_EXACT_POWER = 22;
const MOST_CHARACTER_BYTES = 4;
const MEMBER_ESCAPES: Readonly<Record<string, string>> = { "''": "'", "\\n": "\n", "\\r": "\r", "\\0": "\0" };

function checkedBy({ columnType }: CatalogColumn, rejects: Rejects, type?: SqlType): Rule {
  return { ...(type && { type }), declared: columnType, rejects, checkedLocally: true };
}

/** The members of an ENUM or SET, as a DuckDB list. */
function membersOf({ columnType }: CatalogColumn): string {
  const members = Array.from(columnType.matchAll(/'((?:[^'\\]|''|\\.)*)'/gs), ([, member = ""]) =>
    member.replace(/''|\\./gs, (escaped) => MEMBER_ESCAPES[escaped] ?? escaped.slice(1)),
  );
  return `[${members.map((member) => quoteString(member).replaceAll("\0", "' || chr(0) || '")).join(", ")}]`;
}

/** The server rounds the fraction of a FLOAT(M,D) or DOUBLE(M,D) in just this way, and prints D places. */
function fixedFloatRule(column: CatalogColumn, offered: SqlType): Rule {
  const { dataType, scale } = column;
  const type = dataType === "float" && offered.id === "FLOAT" ? offered : TYPES.DOUBLE;
  const rejects: Rejects = (v) => {
    const given = `CAST(${v} AS DOUBLE)`;
    const rounded = `floor(${given}) + round_even((${given} - floor(${given})) * 1e${scale}, 0) / 1e${scale}`;
    const printed = `printf('%.${scale}f', CAST(TRY_CAST(${rounded} AS ${dataType}) AS DOUBLE))`;
    return `CASE WHEN isfinite(${v}) THEN TRY_CAST(${printed} AS ${type.id}) IS DISTINCT FROM ${v} ELSE true END`;
  };
  return checkedBy(column, rejects, type);
}

/** A decimal that is wider than DuckDB's takes any number as its text. */
function wideDecimalRule(column: CatalogColumn): Rule {
  const rejects: Rejects = (v) =>
    `NOT ${spells(v, NUMBER_PATTERN)} OR ${exceedsDecimal(v, column.precision, column.scale)}`;
  return checkedBy(column, rejects, TYPES.VARCHAR);
}

/** A TIME is also a duration of up to 838 hours either way, which only text can give. */
function durationRule(column: CatalogColumn): Rule {
  const pattern = String.raw`-?\d{1,3}:\d\d?(:\d\d?(\.\d{0,${column.timePrecision ?? 0}}0*)?)?`;
  return checkedBy(column, (v) => `NOT ${spells(v, pattern)}`, TYPES.VARCHAR);
}

/** MySQL reads a JSON number as its digits times a power of ten, which is not always the nearest double. */
function isParsedExactly(number: string): string {
  const [digits, places] = [`TRY_CAST(${digitsOf(number)} AS BIGINT)`, placesOf(number)];
  const power = `TRY_CAST('1e' || abs(${places}) AS DOUBLE)`;
  const parsed = `CASE WHEN ${places} > 0 THEN ${digits} / ${power} ELSE ${digits} * ${power} END`;
  // Beyond these bounds the digits or the power are themselves rounded on the way.
  const isModelled = `${digits} // 10 <= ${Number.MAX_SAFE_INTEGER} AND abs(${places}) <= ${MOST_EXACT_POWER}`;
  return `CASE WHEN ${isModelled} THEN ${parsed} = abs(TRY_CAST(${number} AS DOUBLE)) AND ${spellsDouble(number)} END`;
}

function textRule(column: CatalogColumn, type: SqlType): Rule {
  const { dataType, collation = "", maxLength = 0 } = column;
  if (type.id !== "VARCHAR") return {};
  // The limit of a TEXT is in bytes, and blanks beyond it are dropped. A CHAR drops them all.
  const rule: Rule =
    dataType === "char"
      ? { keepsBlanksUpTo: 0, rejects: (v) => `suffix(${v}, ' ')`, declared: column.columnType }
      : dataType === "varchar" || dataType === "longtext"
        ? {}
        : {
            keepsBlanksUpTo: Math.floor(maxLength / MOST_CHARACTER_BYTES),
            rejects: collation.startsWith("utf8") ? (v) => `strlen(${v}) > ${maxLength}` : undefined,
            declared: column.columnType,
          };
  const changed = CHANGED_CHARACTERS.get(collation.replace(/_.*/, ""));
  return changed ? checkedBy(column, (v) => `${holdsPattern(v, changed)} OR ${rule.rejects?.(v) ?? "false"}`) : rule;
}

/** A shape starts with an SRID, a byte order and its kind. The server's own error for other bytes names no column. */
function otherRule(column: CatalogColumn): Rule {
  const kind = SHAPES.get(column.dataType);
  const start = `^.{8}(010${kind}000000|000000000${kind}).{8}`;
  return checkedBy(column, (v) => (kind ? `NOT ${holdsPattern(`hex(${v})`, start)}` : "true"));
}

function ruleOf(column: CatalogColumn, type: SqlType, offered: SqlType): Rule {
  const { dataType, maxLength } = column;
  switch (dataType) {
    case "decimal":
      return type.id === "DECIMAL" && type.precision < column.precision ? wideDecimalRule(column) : {};
    case "float":
    case "double":
      return column.scale >= 0 && isFloat(type) ? fixedFloatRule(column, offered) : {};
    case "time":
      return offered.id === "VARCHAR" ? durationRule(column) : {};
    // Two digits would be given a century.
    case "year":
      return checkedBy(column, (v) => `${v} <> 0 AND ${v} NOT BETWEEN 1901 AND 2155`);
    // A shorter value would be padded with zero bytes.
    case "binary":
      return checkedBy(column, (v) => `octet_length(${v}) <> ${maxLength}`);
    // The server would match a member in any case or order, or by its number.
    case "enum":
      return checkedBy(column, (v) => `NOT list_contains(${membersOf(column)}, ${v})`, TYPES.VARCHAR);
    case "set": {
      const chosen = (v: string): string =>
        `list_filter(${membersOf(column)}, lambda member: list_contains(string_split(${v}, ','), member))`;
      return checkedBy(column, (v) => `${v} <> coalesce(array_to_string(${chosen(v)}, ','), '')`, TYPES.VARCHAR);
    }
    case "json":
      return checkedBy(column, (v) => `${repeatsJsonKey(v)} OR ${exceedsJsonNumbers(v, isParsedExactly)}`);
    case "char":
    case "varchar":
    case "tinytext":
    case "text":
    case "mediumtext":
    case "longtext":
      return textRule(column, type);
    default:
      return STRICT_TYPES.includes(dataType) ? {} : otherRule(column);
  }
}

export function targetColumn(stored: StoredColumn, offered: SqlType): TargetColumn {
  const column = catalogOf(stored);
  const type = stored.exposedType ?? stored.type;
  const isLike = (origin: StoredColumn): boolean =>
    catalogOf(origin).columnType === column.columnType &&
    origin.collation === stored.collation &&
    sameType(origin.exposedType ?? origin.type, type);
  return {
    name: stored.name,
    type,
    maxLength: type.id === "VARCHAR" ? stored.maxLength : undefined,
    timePrecision: stored.timePrecision,
    rejects: BEYOND_MYSQL[type.id],
    refusesNull: !column.nullable && (column.dataType === "timestamp" || column.mayCount),
    isLike,
    ...ruleOf(column, type, offered),
  };
}
