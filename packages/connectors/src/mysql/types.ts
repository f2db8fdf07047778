import { decimalType, MAX_DECIMAL_PRECISION, type SqlType, scalarType, TYPES, type TypeId } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type { NewColumn } from "../common/connector.js";
import type { Catalogued, Mapping } from "../sql/driver/driver.js";
import { withinRange } from "../sql/translations/numbers.js";
import { exactText } from "./exact-text.js";
import type { Server } from "./server.js";

/** A created column's comment names its DuckDB type where MySQL has none of its own, so that it reads back as written. */
const TYPE_COMMENT = "braid:";
export const MOST_DECIMAL_SCALE = 30;
const LONGEST_VARCHAR = 4000;
const ROW_CHARACTERS = 14_000;
const PAGE_ROW_BYTES = 7000;
/** InnoDB can move a column out of its row's page only if it may hold more than 255 bytes. */
const SHORTEST_OFF_PAGE = 64;
const OFF_PAGE_BYTES = 41;

const INTEGER_TYPES: Readonly<Record<string, readonly [SqlType, SqlType]>> = {
  tinyint: [TYPES.TINYINT, TYPES.UTINYINT],
  smallint: [TYPES.SMALLINT, TYPES.USMALLINT],
  mediumint: [TYPES.INTEGER, TYPES.UINTEGER],
  int: [TYPES.INTEGER, TYPES.UINTEGER],
  bigint: [TYPES.BIGINT, TYPES.UBIGINT],
};

const DECLARED: Partial<Record<TypeId, string>> = {
  ...{ NULL: "int", TINYINT: "tinyint", SMALLINT: "smallint", INTEGER: "int", BIGINT: "bigint" },
  UTINYINT: "tinyint unsigned",
  USMALLINT: "smallint unsigned",
  UINTEGER: "int unsigned",
  UBIGINT: "bigint unsigned",
  ...{ FLOAT: "float", DOUBLE: "double", BLOB: "longblob", DATE: "date", TIME: "time(6)" },
  ...{ TIMESTAMP: "datetime(6)", TIMESTAMP_S: "datetime", TIMESTAMP_MS: "datetime(3)", TIMESTAMP_NS: "datetime(6)" },
};
const TEXT = "CHARACTER SET utf8mb4 COLLATE utf8mb4_bin";
/** MySQL's own TIMESTAMP ends in 2038. */
const STAND_INS: Partial<Record<TypeId, string>> = {
  ...{ BOOLEAN: "tinyint(1)", HUGEINT: "decimal(39,0)", TIMESTAMPTZ: "datetime(6)" },
  ...{ UUID: `char(36) ${TEXT}`, INTERVAL: `varchar(80) ${TEXT}`, JSON: `longtext ${TEXT}` },
};

/** The length to declare for a VARCHAR, if any. Together they must fit a row of 64 KB and half of an InnoDB page. */
function varcharLength(maxLength: number, all: readonly NewColumn[]): number | undefined {
  const lengths = all.map(({ maxLength: each = 0 }) => (each <= LONGEST_VARCHAR ? each : 0));
  const total = (sizes: readonly number[]): number => sizes.reduce((sum, size) => sum + size, 0);
  const inPage = lengths.map((each) => (each > 0 && each < SHORTEST_OFF_PAGE ? 4 * each + 1 : OFF_PAGE_BYTES));
  const widened = (length: number): number =>
    total(inPage) > PAGE_ROW_BYTES && 4 * length > OFF_PAGE_BYTES ? Math.max(length, SHORTEST_OFF_PAGE) : length;
  const longest = total(lengths.map(widened)) > ROW_CHARACTERS ? ROW_CHARACTERS / all.length : LONGEST_VARCHAR;
  return widened(maxLength) <= longest ? widened(maxLength) : undefined;
}

/** `all` are the table's columns. */
export function declare(
  { type, maxLength }: Pick<NewColumn, "type" | "maxLength">,
  all: readonly NewColumn[] = [],
): string {
  if (type.id === "DECIMAL") return `decimal(${type.precision},${type.scale})`;
  const id = type.id === "LIST" || type.id === "STRUCT" || type.id === "MAP" ? "JSON" : type.id;
  if (STAND_INS[id]) return `${STAND_INS[id]} COMMENT '${TYPE_COMMENT}${id}'`;
  const length = maxLength && varcharLength(maxLength, all);
  return DECLARED[id] ?? `${length ? `varchar(${length})` : "longtext"} ${TEXT}`;
}

export interface CatalogColumn {
  readonly name: string;
  readonly dataType: string;
  /** The type in full, with its modifiers and members. */
  readonly columnType: string;
  readonly unsigned: boolean;
  readonly precision: number;
  readonly scale: number;
  readonly maxLength: number | undefined;
  readonly timePrecision: number | undefined;
  readonly collation: string | undefined;
  readonly nullable: boolean;
  readonly comment: string;
  /** It is AUTO_INCREMENT, or in a view, which does not say. */
  readonly mayCount: boolean;
}

export function catalogOf(stored: StoredColumn): CatalogColumn {
  return (stored as Catalogued<CatalogColumn>).catalog;
}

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

/** LAST_DAY has no answer for a day that does not exist. */
function lastDay(date: string): string {
  const isLeap = `YEAR(${date}) % 4 = 0 AND (YEAR(${date}) % 100 <> 0 OR YEAR(${date}) % 400 = 0)`;
  return `CASE WHEN MONTH(${date}) = 2 THEN 28 + (${isLeap}) ELSE 31 - (MONTH(${date}) IN (4, 6, 9, 11)) END`;
}

function dateMapping(type: SqlType, { timePrecision, dataType }: CatalogColumn): Mapping {
  const value = (c: string): string => `CASE WHEN YEAR(${c}) * MONTH(${c}) * DAYOFMONTH(${c}) > 0 THEN ${c} END`;
  // ALLOW_INVALID_DATES lets in a 30 February, except into a TIMESTAMP.
  const check = (c: string): string =>
    `(${c} IS NULL OR DAYOFMONTH(${c}) < 29 OR ${giveUpUnless(`DAYOFMONTH(${c}) <= ${lastDay(c)}`)})`;
  return { type, timePrecision, nullable: true, value, fetch: asStored, ...(dataType !== "timestamp" && { check }) };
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
    // Without the addition the server prints six digits of a FLOAT.
    case "float":
      return { type: TYPES.FLOAT, value: (c) => `(${c} + 0e0)` };
    // A DOUBLE(10,2) compares to two places, and holds 1.14 as 1 + 0.14, which is another double than it prints.
    case "double":
      return { type: TYPES.DOUBLE, value: column.scale >= 0 ? (c) => `(CONCAT(${c}) + 0e0)` : undefined };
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

export function storedColumn(column: CatalogColumn, server: Server, asText: boolean): Catalogued<CatalogColumn> {
  const { name, nullable, collation, dataType } = column;
  const mapping = asText ? textMapping({ ...column, dataType: "" }, server) : mappingOf(column, server);
  return { name, nullable, collation, nativeType: asText ? "" : dataType, catalog: column, ...mapping };
}
