import { decimalType, MAX_DECIMAL_PRECISION, type SqlType, scalarType, TYPES, type TypeId } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type { NewColumn, TargetColumn } from "../connector.js";
import { outsideFourDigitYears } from "../sql/dates.js";
import { withinRange } from "../sql/numbers.js";
import { exactText } from "./exact-text.js";
import type { Server } from "./server.js";

/** A created column's comment names its DuckDB type where MySQL has none of its own, so that it reads back as written. */
const TYPE_COMMENT = "braid:";
export const MOST_DECIMAL_SCALE = 30;
const LONGEST_VARCHAR = 4000;
const ROW_CHARACTERS = 14_000;

const INTEGER_TYPES: Readonly<Record<string, readonly [SqlType, SqlType]>> = {
  tinyint: [TYPES.TINYINT, TYPES.UTINYINT],
  smallint: [TYPES.SMALLINT, TYPES.USMALLINT],
  mediumint: [TYPES.INTEGER, TYPES.UINTEGER],
  int: [TYPES.INTEGER, TYPES.UINTEGER],
  bigint: [TYPES.BIGINT, TYPES.UBIGINT],
};

const DECLARED: Partial<Record<TypeId, string>> = {
  ...{ NULL: "int", TINYINT: "tinyint", SMALLINT: "smallint", INTEGER: "int", BIGINT: "bigint" },
  ...{
    UTINYINT: "tinyint unsigned",
    USMALLINT: "smallint unsigned",
    UINTEGER: "int unsigned",
    UBIGINT: "bigint unsigned",
  },
  ...{ FLOAT: "float", DOUBLE: "double", BLOB: "longblob", DATE: "date", TIME: "time(6)" },
  ...{ TIMESTAMP: "datetime(6)", TIMESTAMP_S: "datetime", TIMESTAMP_MS: "datetime(3)", TIMESTAMP_NS: "datetime(6)" },
};
const TEXT = "CHARACTER SET utf8mb4 COLLATE utf8mb4_bin";
/** MySQL's own TIMESTAMP ends in 2038. */
const STAND_INS: Partial<Record<TypeId, string>> = {
  ...{ BOOLEAN: "tinyint(1)", HUGEINT: "decimal(39,0)", TIMESTAMPTZ: "datetime(6)" },
  ...{ UUID: `char(36) ${TEXT}`, INTERVAL: `varchar(80) ${TEXT}`, JSON: `longtext ${TEXT}` },
};

/** `all` are the table's columns, whose VARCHARs must fit one row of 64 KB between them. */
export function declare(
  { type, maxLength }: Pick<NewColumn, "type" | "maxLength">,
  all: readonly NewColumn[] = [],
): string {
  const declared = all.reduce(
    (sum, column) => sum + ((column.maxLength ?? 0) <= LONGEST_VARCHAR ? (column.maxLength ?? 0) : 0),
    0,
  );
  const longest = declared > ROW_CHARACTERS ? ROW_CHARACTERS / all.length : LONGEST_VARCHAR;
  if (type.id === "DECIMAL") return `decimal(${type.precision},${type.scale})`;
  const id = type.id === "LIST" || type.id === "STRUCT" || type.id === "MAP" ? "JSON" : type.id;
  if (STAND_INS[id]) return `${STAND_INS[id]} COMMENT '${TYPE_COMMENT}${id}'`;
  return DECLARED[id] ?? `${maxLength && maxLength <= longest ? `varchar(${maxLength})` : "longtext"} ${TEXT}`;
}

export interface CatalogColumn {
  readonly name: string;
  readonly dataType: string;
  readonly unsigned: boolean;
  readonly precision: number;
  readonly scale: number;
  readonly maxLength: number | undefined;
  readonly timePrecision: number | undefined;
  readonly collation: string | undefined;
  readonly nullable: boolean;
  readonly comment: string;
}

type Mapping = Pick<StoredColumn, "type"> & Partial<StoredColumn>;

/** Adding to the greatest integer overflows, which is the one way to raise an error from an expression. */
export function giveUpUnless(condition: string): string {
  return `(~0 + (NOT (${condition})) > 0)`;
}

function checkThat(condition: (column: string) => string): (column: string) => string {
  return (c) => `(${c} IS NULL OR ${giveUpUnless(condition(c))})`;
}

const asStored = (c: string): string => c;

function textMapping({ collation, dataType, maxLength }: CatalogColumn, server: Server): Mapping {
  const isCharacters = /char|text/.test(dataType);
  const mapping = {
    type: TYPES.VARCHAR,
    maxLength: isCharacters ? maxLength : undefined,
    fetch: isCharacters ? asStored : (c: string) => `CONVERT(${c} USING utf8mb4)`,
  };
  if (!server.runsQueries) return { ...mapping, opaque: "this server has no exact collation" };
  return { ...mapping, value: exactText(server, isCharacters ? collation : undefined) };
}

function decimalMapping({ precision, scale }: CatalogColumn, intended: SqlType | undefined): Mapping {
  if (precision <= MAX_DECIMAL_PRECISION) return { type: decimalType(precision, scale) };
  const type = intended?.id === "HUGEINT" ? intended : decimalType(MAX_DECIMAL_PRECISION, Math.min(scale, 18));
  return { type, check: checkThat((c) => `${withinRange(c, type)} AND ${c} = ROUND(${c}, 18)`) };
}

function dateMapping(type: SqlType, { timePrecision }: CatalogColumn): Mapping {
  const value = (c: string): string => `CASE WHEN YEAR(${c}) * MONTH(${c}) * DAYOFMONTH(${c}) > 0 THEN ${c} END`;
  return { type, timePrecision, nullable: true, value, fetch: asStored };
}

function mappingOf(column: CatalogColumn, server: Server): Mapping {
  const { dataType, comment } = column;
  const intended = comment.startsWith(TYPE_COMMENT) ? scalarType(comment.slice(TYPE_COMMENT.length)) : undefined;
  const integer = Object.hasOwn(INTEGER_TYPES, dataType) ? INTEGER_TYPES[dataType] : undefined;
  if (integer && intended?.id === "BOOLEAN") return { type: intended, value: (c) => `(${c} <> 0)` };
  if (integer) return { type: integer[column.unsigned ? 1 : 0] };
  switch (dataType) {
    case "decimal":
      return decimalMapping(column, intended);
    // Without the addition the server prints six digits of a FLOAT, and compares a DOUBLE(10,2) to two places.
    case "float":
      return { type: TYPES.FLOAT, value: (c) => `(${c} + 0e0)` };
    case "double":
      return { type: TYPES.DOUBLE, value: column.scale >= 0 ? (c) => `(${c} + 0e0)` : undefined };
    case "bit":
      return column.precision === 1
        ? { type: TYPES.BOOLEAN, value: (c) => `(${c} <> 0)` }
        : { type: TYPES.UBIGINT, value: (c) => `CAST(${c} AS UNSIGNED)` };
    case "year":
      return { type: TYPES.SMALLINT, value: (c) => `CAST(${c} AS SIGNED)` };
    case "date":
      return dateMapping(TYPES.DATE, column);
    case "datetime":
      return dateMapping(intended?.id === "TIMESTAMPTZ" ? intended : TYPES.TIMESTAMP, column);
    case "timestamp":
      return dateMapping(TYPES.TIMESTAMPTZ, column);
    case "time":
      return {
        type: TYPES.TIME,
        timePrecision: column.timePrecision,
        check: checkThat((c) => `${c} >= TIME '00:00:00' AND ${c} < TIME '24:00:00'`),
      };
    case "json":
      return { type: TYPES.JSON };
    case "uuid":
      return { type: TYPES.UUID };
    default:
      if (/binary|blob|geom|point|line|polygon|vector/.test(dataType))
        return { type: TYPES.BLOB, maxLength: dataType === "binary" ? column.maxLength : undefined };
      return { ...textMapping(column, server), exposedType: intended };
  }
}

export function storedColumn(column: CatalogColumn, server: Server, asText: boolean): StoredColumn {
  const { name, nullable, collation, dataType } = column;
  const mapping = asText ? textMapping({ ...column, dataType: "" }, server) : mappingOf(column, server);
  return { name, nullable, collation, nativeType: asText ? "" : dataType, ...mapping };
}

export function targetColumn(stored: StoredColumn): TargetColumn {
  const { name, maxLength, timePrecision, nativeType } = stored;
  const type = stored.exposedType ?? stored.type;
  const rejections: Partial<Record<TypeId, (value: string) => string>> = {
    FLOAT: (value) => `NOT isfinite(${value})`,
    DOUBLE: (value) => `NOT isfinite(${value})`,
    TIME: (value) => `${value} = TIME '24:00:00'`,
    DATE: outsideFourDigitYears,
    TIMESTAMP: outsideFourDigitYears,
    TIMESTAMPTZ: (value) => outsideFourDigitYears(`timezone('UTC', ${value})`),
  };
  // BINARY(n) would pad a shorter value with zero bytes.
  const rejects =
    nativeType === "binary" ? (value: string): string => `octet_length(${value}) <> ${maxLength}` : rejections[type.id];
  return {
    name,
    type,
    maxLength: type.id === "VARCHAR" ? maxLength : undefined,
    timePrecision,
    rejects,
    checkedLocally: nativeType === "binary",
  };
}
