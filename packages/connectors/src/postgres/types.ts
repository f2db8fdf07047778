import { decimalType, isNested, MAX_DECIMAL_PRECISION, type SqlType, TYPES, type TypeId } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type { NewColumn } from "../common/connector.js";
import type { Catalogued, Mapping } from "../sql/driver/driver.js";
import { powerOfTen, withinRange } from "../sql/translations/numbers.js";

/** Unbounded NUMERIC has no scale to go by. This one leaves 28 digits before the point, and room to multiply. */
const UNBOUNDED_SCALE = 10;
const HUGEINT_DIGITS = 39;
const LONGEST_VARCHAR = 10_485_760;

/** Types whose binary form the reader decodes and the writer encodes, by name and object id. */
export const BINARY_TYPES: Readonly<Record<string, { readonly oid: number; readonly type: SqlType }>> = {
  bool: { oid: 16, type: TYPES.BOOLEAN },
  bytea: { oid: 17, type: TYPES.BLOB },
  int8: { oid: 20, type: TYPES.BIGINT },
  int2: { oid: 21, type: TYPES.SMALLINT },
  int4: { oid: 23, type: TYPES.INTEGER },
  text: { oid: 25, type: TYPES.VARCHAR },
  json: { oid: 114, type: TYPES.JSON },
  float4: { oid: 700, type: TYPES.FLOAT },
  float8: { oid: 701, type: TYPES.DOUBLE },
  bpchar: { oid: 1042, type: TYPES.VARCHAR },
  varchar: { oid: 1043, type: TYPES.VARCHAR },
  date: { oid: 1082, type: TYPES.DATE },
  time: { oid: 1083, type: TYPES.TIME },
  timestamp: { oid: 1114, type: TYPES.TIMESTAMP },
  timestamptz: { oid: 1184, type: TYPES.TIMESTAMPTZ },
  interval: { oid: 1186, type: TYPES.INTERVAL },
  numeric: { oid: 1700, type: decimalType(MAX_DECIMAL_PRECISION, UNBOUNDED_SCALE) },
  uuid: { oid: 2950, type: TYPES.UUID },
  jsonb: { oid: 3802, type: TYPES.JSON },
};

/** The type that holds a value of each DuckDB type in a query. */
export const TYPE_NAMES: Partial<Record<TypeId, string>> = {
  ...{ BOOLEAN: "boolean", TINYINT: "smallint", SMALLINT: "smallint", INTEGER: "integer", BIGINT: "bigint" },
  ...{ HUGEINT: "numeric", DECIMAL: "numeric", FLOAT: "real", DOUBLE: "float8", VARCHAR: "text", BLOB: "bytea" },
  ...{ DATE: "date", TIME: "time", TIMESTAMP: "timestamp", TIMESTAMPTZ: "timestamptz", UUID: "uuid" },
};

export function castTo(sql: string, type: SqlType): string {
  return `CAST(${sql} AS ${TYPE_NAMES[type.id] ?? "integer"})`;
}

const DECLARED: Partial<Record<TypeId, string>> = {
  ...TYPE_NAMES,
  ...{ NULL: "integer", UTINYINT: "smallint", USMALLINT: "integer", UINTEGER: "bigint", UBIGINT: "numeric(20,0)" },
  ...{ HUGEINT: `numeric(${HUGEINT_DIGITS},0)`, INTERVAL: "interval", JSON: "json", STRUCT: "json", MAP: "json" },
  ...{ TIMESTAMP_S: "timestamp(0)", TIMESTAMP_MS: "timestamp(3)", TIMESTAMP_NS: "timestamp" },
};

export function declare({ type, maxLength }: Pick<NewColumn, "type" | "maxLength">): string {
  if (type.id === "DECIMAL") return `numeric(${type.precision},${type.scale})`;
  if (type.id === "LIST") return isNested(type.element) ? "json" : `${declare({ type: type.element })}[]`;
  if (type.id === "VARCHAR" && maxLength && maxLength <= LONGEST_VARCHAR) return `varchar(${maxLength})`;
  return DECLARED[type.id] ?? "text";
}

export interface CatalogColumn {
  readonly name: string;
  /** The name of a built-in type, below any domain and array; `anyenum` for an enum; else empty. */
  readonly base: string;
  readonly isArray: boolean;
  /** For money, its decimal places. */
  readonly modifier: number;
  /** The type as `CAST` takes it. */
  readonly declared: string;
  readonly nullable: boolean;
  /** Unless it is the database's own. */
  readonly collation: string | undefined;
  readonly distinct: number | undefined;
}

export function catalogOf(stored: StoredColumn): CatalogColumn {
  return (stored as Catalogued<CatalogColumn>).catalog;
}

/** Undefined if it is unbounded. */
export function numericSize(modifier: number): { readonly precision: number; readonly scale: number } | undefined {
  // The scale takes eleven bits and can be negative.
  return modifier < 0
    ? undefined
    : { precision: (modifier - 4) >> 16, scale: (((modifier - 4) & 0x7ff) ^ 0x400) - 0x400 };
}

function numericMapping(modifier: number): Mapping {
  const { precision = 0, scale = 0 } = numericSize(modifier) ?? {};
  const digits = Math.max(precision, scale, precision - scale);
  if (modifier >= 0 && digits <= MAX_DECIMAL_PRECISION) {
    // NaN cannot become an integer, so the cast raises an error.
    return {
      type: decimalType(digits, Math.max(scale, 0)),
      check: (c) => `(${c} IS DISTINCT FROM 'NaN' OR CAST(${c} AS integer) = 0)`,
      checkTotal: (total) => `CAST(${total} * 0 AS integer) = 0`,
    };
  }
  const kept = modifier < 0 ? UNBOUNDED_SCALE : Math.min(Math.max(scale, 0), 18);
  const type = precision === HUGEINT_DIGITS && scale === 0 ? TYPES.HUGEINT : decimalType(MAX_DECIMAL_PRECISION, kept);
  const inRange = (c: string): string =>
    type.id === "HUGEINT" ? withinRange(c, type) : `ABS(${c}) < ${powerOfTen(MAX_DECIMAL_PRECISION - kept)}`;
  return {
    type,
    check: (c) => `(${c} IS NULL OR 1 / CAST(${inRange(c)} AND ${c} = ROUND(${c}, ${kept}) AS integer) = 1)`,
  };
}

export function scalarMapping({ base, modifier, collation }: CatalogColumn): Mapping {
  const collate = collation === undefined ? "" : ' COLLATE "default"';
  const asText = (c: string): string => `CAST(${c} AS text)${collate}`;
  const maxLength = modifier > 0 ? modifier - 4 : undefined;
  switch (base) {
    case "numeric":
      return numericMapping(modifier);
    case "money":
      return { type: decimalType(21, 4), value: (c) => `CAST(${c} AS numeric)` };
    case "oid":
      return { type: TYPES.BIGINT, value: (c) => `CAST(${c} AS bigint)` };
    case "text":
    case "varchar":
      return { type: TYPES.VARCHAR, maxLength, value: collate ? asText : undefined };
    case "bpchar":
      return { type: TYPES.VARCHAR, maxLength, value: asText };
    // A cast to text would add a mask of /32.
    case "inet":
      return { type: TYPES.VARCHAR, value: (c) => `abbrev(${c})` };
    case "jsonb":
      return { type: TYPES.JSON, fetch: asText };
    default: {
      const known = Object.hasOwn(BINARY_TYPES, base) ? BINARY_TYPES[base] : undefined;
      const timePrecision = base.startsWith("time") && modifier >= 0 ? modifier : undefined;
      return known
        ? { type: known.type, timePrecision }
        : { type: TYPES.VARCHAR, value: (c) => `CAST(${c} AS text) COLLATE "default"` };
    }
  }
}

function arrayMapping(column: CatalogColumn): Mapping {
  const element = scalarMapping(column);
  const converted = (element.value ?? element.fetch) ? `${TYPE_NAMES[element.type.id] ?? "text"}[]` : undefined;
  return {
    type: { id: "LIST", element: element.type },
    fetch: converted ? (c) => `CAST(${column.base === "inet" ? `CAST(${c} AS text)` : c} AS ${converted})` : undefined,
  };
}

export function storedColumn(catalog: CatalogColumn, asText: boolean): Catalogued<CatalogColumn> {
  const mapping =
    asText && (catalog.isArray || catalog.base !== "inet")
      ? scalarMapping({ ...catalog, base: "" })
      : catalog.isArray
        ? arrayMapping(catalog)
        : scalarMapping(catalog);
  const { name, nullable, collation, distinct } = catalog;
  return {
    name,
    nullable,
    collation,
    distinct,
    nativeType: asText || catalog.isArray ? "" : catalog.base,
    catalog,
    ...mapping,
  };
}
