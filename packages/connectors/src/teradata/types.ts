import { decimalType, isFloat, MAX_DECIMAL_PRECISION, type SqlType, TYPES, type TypeId } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type { NewColumn, TargetColumn } from "../connector.js";
import { outsideFourDigitYears } from "../sql/dates.js";
import { powerOfTen } from "../sql/numbers.js";

export const LONGEST_UNICODE_TEXT = 32_000;
const UNBOUNDED_SCALE = 10;
/** The characters that a new table's text columns of unknown length share, so that its rows fit in 64 KB. */
const ROW_CHARACTERS = 28_000;
const DEFAULT_TEXT_LENGTH = 8000;

/** The dictionary's codes, by the names that the driver gives a result's columns. */
export const TYPE_CODES: Readonly<Record<string, string>> = {
  ...{ BYTEINT: "I1", SMALLINT: "I2", INTEGER: "I", BIGINT: "I8", FLOAT: "F", DECIMAL: "D", NUMBER: "N" },
  ...{
    CHAR: "CF",
    VARCHAR: "CV",
    "LONG VARCHAR": "CV",
    CLOB: "CO",
    BYTE: "BF",
    VARBYTE: "BV",
    BLOB: "BO",
    JSON: "JN",
    XML: "XM",
  },
  ...{ DATE: "DA", TIME: "AT", TIMESTAMP: "TS", "TIME WITH TIME ZONE": "TZ", "TIMESTAMP WITH TIME ZONE": "SZ" },
  ...{
    "PERIOD(DATE)": "PD",
    "PERIOD(TIME)": "PT",
    "PERIOD(TIME WITH TIME ZONE)": "PZ",
    "PERIOD(TIMESTAMP)": "PS",
    "PERIOD(TIMESTAMP WITH TIME ZONE)": "PM",
  },
  ...{
    "INTERVAL YEAR": "YR",
    "INTERVAL YEAR TO MONTH": "YM",
    "INTERVAL MONTH": "MO",
    "INTERVAL DAY": "DY",
    "INTERVAL DAY TO HOUR": "DH",
  },
  ...{
    "INTERVAL DAY TO MINUTE": "DM",
    "INTERVAL DAY TO SECOND": "DS",
    "INTERVAL HOUR": "HR",
    "INTERVAL HOUR TO MINUTE": "HM",
  },
  ...{
    "INTERVAL HOUR TO SECOND": "HS",
    "INTERVAL MINUTE": "MI",
    "INTERVAL MINUTE TO SECOND": "MS",
    "INTERVAL SECOND": "SC",
  },
};

function typeName(code: string): string | undefined {
  return Object.keys(TYPE_CODES).find((name) => TYPE_CODES[name] === code);
}

const PLAIN_TYPES: Readonly<Record<string, SqlType>> = {
  ...{ I1: TYPES.TINYINT, I2: TYPES.SMALLINT, I: TYPES.INTEGER, I8: TYPES.BIGINT, F: TYPES.DOUBLE, DA: TYPES.DATE },
  ...{
    BF: TYPES.BLOB,
    BV: TYPES.BLOB,
    BO: TYPES.BLOB,
    JN: TYPES.JSON,
    AT: TYPES.TIME,
    TS: TYPES.TIMESTAMP,
    SZ: TYPES.TIMESTAMPTZ,
  },
};

/** The type that holds a value of each DuckDB type in a query. */
const TYPE_NAMES: Partial<Record<TypeId, string>> = {
  ...{
    NULL: "INTEGER",
    BOOLEAN: "BYTEINT",
    TINYINT: "BYTEINT",
    SMALLINT: "SMALLINT",
    INTEGER: "INTEGER",
    BIGINT: "BIGINT",
  },
  ...{
    HUGEINT: "DECIMAL(38,0)",
    DOUBLE: "FLOAT",
    DATE: "DATE",
    TIME: "TIME(6)",
    TIMESTAMP: "TIMESTAMP(6)",
    TIMESTAMPTZ: "TIMESTAMP(6) WITH TIME ZONE",
  },
};
const WIDENED: Partial<Record<TypeId, string>> = {
  ...{ UTINYINT: "SMALLINT", USMALLINT: "INTEGER", UINTEGER: "BIGINT", UBIGINT: "DECIMAL(20,0)", FLOAT: "FLOAT" },
  ...{ TIMESTAMP_S: "TIMESTAMP(0)", TIMESTAMP_MS: "TIMESTAMP(3)", TIMESTAMP_NS: "TIMESTAMP(6)" },
};

export function typeSqlFor(type: SqlType): string | undefined {
  return type.id === "DECIMAL" ? `DECIMAL(${type.precision},${type.scale})` : TYPE_NAMES[type.id];
}

export function unicodeText(length: number): string {
  return `VARCHAR(${Math.max(1, length)}) CHARACTER SET UNICODE`;
}

export function declare(
  { type, maxLength }: Pick<NewColumn, "type" | "maxLength">,
  all: readonly NewColumn[] = [],
): string {
  const fixed = typeSqlFor(type) ?? WIDENED[type.id];
  if (fixed) return fixed;
  const unbounded = all.filter(
    (column) => !(typeSqlFor(column.type) ?? WIDENED[column.type.id] ?? column.maxLength),
  ).length;
  const share = Math.min(DEFAULT_TEXT_LENGTH, Math.floor(ROW_CHARACTERS / Math.max(1, unbounded)));
  const length = { UUID: 36, INTERVAL: 80 }[type.id as string] ?? maxLength ?? share;
  if (type.id === "BLOB") return `VARBYTE(${2 * share})`;
  return length > LONGEST_UNICODE_TEXT ? "CLOB CHARACTER SET UNICODE" : `${unicodeText(length)} CASESPECIFIC`;
}

export interface CatalogColumn {
  readonly name: string;
  readonly code: string;
  /** In characters for text, and in bytes for bytes. */
  readonly length: number | undefined;
  /** Negative where NUMBER leaves them open. */
  readonly precision: number;
  readonly scale: number;
  readonly nullable: boolean;
}

type Mapping = Pick<StoredColumn, "type"> & Partial<StoredColumn>;

/** Dividing by zero is the one way to raise an error from an expression. */
export function giveUpUnless(condition: string): string {
  return `1 / CASE WHEN ${condition} THEN 1 WHEN NOT (${condition}) THEN 0 END = 1`;
}

function numberMapping({ code, precision, scale }: CatalogColumn): Mapping {
  if (precision > 0 && scale >= 0)
    return {
      type: decimalType(precision, scale),
      value: code === "N" ? (c) => `CAST(${c} AS DECIMAL(${precision},${scale}))` : undefined,
    };
  const kept = scale >= 0 ? scale : UNBOUNDED_SCALE;
  const value = (c: string): string => `CAST(${c} AS DECIMAL(${MAX_DECIMAL_PRECISION},${kept}))`;
  const fits = (c: string): string =>
    `ABS(${c}) < ${powerOfTen(MAX_DECIMAL_PRECISION - kept - 1)} AND ${value(c)} = ${c}`;
  return {
    type: decimalType(MAX_DECIMAL_PRECISION, kept),
    value,
    fetch: (c) => c,
    check: (c) => `(${c} IS NULL OR ${giveUpUnless(fits(c))})`,
  };
}

function mappingOf(column: CatalogColumn): Mapping {
  const { code, length, scale } = column;
  const plain = Object.hasOwn(PLAIN_TYPES, code) ? PLAIN_TYPES[code] : undefined;
  if (plain)
    return {
      type: plain,
      timePrecision: plain.id.startsWith("TIME") ? scale : undefined,
      maxLength: code === "BF" || code === "BV" ? length : undefined,
    };
  if (code === "D" || code === "N") return numberMapping(column);
  if (code === "CV") return { type: TYPES.VARCHAR, maxLength: length };
  if (code === "CF") return { type: TYPES.VARCHAR, maxLength: length, value: (c) => `TRIM(TRAILING ' ' FROM ${c})` };
  if (typeName(code)?.startsWith("INTERVAL")) return { type: TYPES.INTERVAL };
  // Large objects, periods, times with a zone, arrays and user types come as the driver spells them.
  return { type: TYPES.VARCHAR, opaque: `it is ${typeName(code) ?? "a user-defined type"}` };
}

export function storedColumn(column: CatalogColumn, asText: boolean): StoredColumn {
  const mapping = mappingOf(column);
  const { name, nullable, code } = column;
  return {
    name,
    nullable,
    nativeType: code,
    ...(asText && mapping.type.id !== "VARCHAR" ? { type: TYPES.VARCHAR, opaque: "it is read as text" } : mapping),
  };
}

/** Teradata counts a character beyond the Basic Multilingual Plane as two. */
function utf16Length(value: string): string {
  return `length(regexp_replace(${value}, '[^\\x00-\\x{FFFF}]', '..', 'g'))`;
}

export function targetColumn({ name, type, maxLength, timePrecision, nativeType }: StoredColumn): TargetColumn {
  if (type.id === "INTERVAL") return { name, type: TYPES.VARCHAR };
  if (type.id === "BLOB")
    return {
      name,
      type,
      checkedLocally: true,
      rejects: maxLength ? (v) => `octet_length(${v}) ${nativeType === "BF" ? "<>" : ">"} ${maxLength}` : undefined,
    };
  const rejections: Partial<Record<TypeId, (value: string) => string>> = {
    ...(maxLength && { VARCHAR: (v) => `${utf16Length(v)} > ${maxLength}` }),
    TIME: (v) => `${v} = TIME '24:00:00'`,
    DATE: outsideFourDigitYears,
    TIMESTAMP: outsideFourDigitYears,
    TIMESTAMPTZ: (v) => outsideFourDigitYears(`timezone('UTC', ${v})`),
  };
  return {
    name,
    type,
    maxLength,
    timePrecision,
    rejects: isFloat(type) ? (v) => `NOT isfinite(${v})` : rejections[type.id],
  };
}

/** How a value is bound: the type to declare for its parameter, a DuckDB expression for it, and that expression's type. */
export function boundValue(
  value: string,
  {
    type,
    nativeType,
    maxLength,
    timePrecision = 6,
  }: Pick<StoredColumn, "type" | "nativeType" | "maxLength" | "timePrecision">,
): { declared: string; sql: string; type: SqlType } {
  const asText = { sql: `CAST(${value} AS VARCHAR)`, type: TYPES.VARCHAR };
  if (/^(TINY|SMALL|BIG)INT|^INTEGER/.test(type.id))
    return { declared: "BIGINT", sql: `CAST(${value} AS BIGINT)`, type: TYPES.BIGINT };
  switch (type.id) {
    case "DOUBLE":
      return { declared: "FLOAT", sql: value, type };
    case "BLOB":
      return { declared: maxLength ? `VARBYTE(${maxLength})` : "BLOB", sql: value, type };
    case "TIME":
    case "TIMESTAMP":
      return { ...asText, declared: `${type.id}(${timePrecision})` };
    case "TIMESTAMPTZ":
      return {
        ...asText,
        declared: `TIMESTAMP(${timePrecision}) WITH TIME ZONE`,
        sql: `CAST(timezone('UTC', ${value}) AS VARCHAR) || '+00:00'`,
      };
    default: {
      const named = typeName(nativeType)?.replace(/^INTERVAL \w+/, "$&(4)");
      return {
        ...asText,
        declared: typeSqlFor(type) ?? (maxLength || !named ? `VARCHAR(${maxLength ?? LONGEST_UNICODE_TEXT})` : named),
      };
    }
  }
}
