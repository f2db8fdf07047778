import { isInteger, quoteString, type SqlType, TYPES, type TypeId } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type { Rejects, TargetColumn } from "../common/connector.js";
import { BEYOND_STANDARD } from "../sql/translations/dates.js";
import { IntervalType } from "./intervals.js";
import { type CatalogColumn, catalogOf, mappingOf, typeName } from "./types.js";

/** What each type of column accepts, and how its values are bound. */

/** Latin-1 and Latin-9 but for U+001A, which the server keeps for a character that it could not translate. */
const BEYOND_LATIN = "[^\\x00-\\x19\\x1b-\\x7f\\xa0-\\xff€ŠšŽžŒœŸ]";
const SMALLEST_FLOAT = "2.226e-308";
const DATE = "\\d{4}-\\d\\d-\\d\\d";
const ZONE = "[+-]\\d\\d:\\d\\d";

const everything: Rejects = () => "true";

const REJECTIONS: Partial<Record<TypeId, Rejects>> = {
  DOUBLE: (v) => `NOT isfinite(${v}) OR (${v} <> 0 AND abs(${v}) < ${SMALLEST_FLOAT})`,
  ...BEYOND_STANDARD,
};

function textRejection({ code, length, characterSet, isUpperCase }: CatalogColumn): Rejects {
  if (!characterSet) return everything;
  return (value) => {
    const text = `CAST(${value} AS VARCHAR)`;
    return [
      // Teradata counts a character beyond the Basic Multilingual Plane as two.
      length && `length(regexp_replace(${text}, '[^\\x00-\\x{FFFF}]', '..', 'g')) > ${length}`,
      characterSet === "LATIN" && `regexp_matches(${text}, '${BEYOND_LATIN}')`,
      isUpperCase && `upper(${text}) <> ${text}`,
      // They could not be told from the padding.
      code === "CF" && `ends_with(${text}, ' ')`,
    ]
      .filter(Boolean)
      .join(" OR ");
  };
}

/** The spelling of a type that is given as text, with no more digits than the column keeps. */
function spelling({ code, precision, scale }: CatalogColumn): string | undefined {
  const fraction = scale > 0 ? `(\\.\\d{1,${scale}})?` : "";
  const time = `\\d\\d:\\d\\d:\\d\\d${fraction}`;
  const period = (bound: string): string => `${bound},${bound}`;
  const spellings: Readonly<Record<string, string>> = {
    TZ: time + ZONE,
    PD: period(DATE),
    PT: period(time),
    PZ: period(time + ZONE),
    PS: period(`${DATE} ${time}`),
    PM: period(`${DATE} ${time}${ZONE}`),
  };
  return spellings[code] ?? IntervalType.of(code)?.pattern(precision, fraction);
}

function accepted(column: CatalogColumn, offered: SqlType): Omit<TargetColumn, "name"> {
  const { code, length, precision, scale, characterSet, isUpperCase } = column;
  const { type, maxLength, timePrecision, opaque } = mappingOf(column);
  const [interval, pattern] = [IntervalType.of(code), spelling(column)];
  if (interval && offered.id !== "VARCHAR")
    return { type, checkedLocally: true, rejects: (v) => interval.rejects(v, precision, scale) };
  if (pattern)
    return {
      type: TYPES.VARCHAR,
      checkedLocally: interval !== undefined,
      rejects: (v) => `NOT regexp_full_match(${v}, ${quoteString(pattern)})`,
    };
  if (type.id === "BLOB")
    return { type, checkedLocally: true, rejects: (v) => `octet_length(${v}) ${code === "BF" ? "<>" : ">"} ${length}` };
  if (/^(C[FVO]|JN)$/.test(code))
    return {
      type,
      maxLength,
      checkedLocally: isUpperCase || !characterSet,
      keepsBlanksUpTo: code === "CF" ? 0 : undefined,
      rejects: textRejection(column),
    };
  // XML, arrays and user types do not give back the text that they were given. They can be copied within the system.
  return { type, timePrecision, rejects: opaque ? everything : REJECTIONS[type.id] };
}

export function targetColumn(stored: StoredColumn, offered: SqlType): TargetColumn {
  const { name, type, nativeType } = stored;
  const column = catalogOf(stored);
  if (!column?.isDeclared)
    return {
      name,
      type,
      checkedLocally: true,
      rejects: everything,
      declared: "a type that HELP COLUMN would not tell",
    };
  return {
    name,
    ...accepted(column, offered),
    declared: nativeType,
    isLike: (origin) => origin.nativeType === nativeType && origin.maxLength === stored.maxLength,
    // An identity column would turn NULL into its next number.
    refusesNull: column.identity !== undefined,
  };
}

export interface Binding {
  /** The type to declare for the parameter. Left out, text is bound as VARCHAR and the server converts it. */
  readonly declared?: string | undefined;
  /** A DuckDB expression for the value, and that expression's type. */
  readonly sql: string;
  readonly type: SqlType;
}

/** As far as they go, the declared types are those of the driver's own samples. */
export function bindingOf(value: string, { type }: { readonly type: SqlType }, column?: CatalogColumn): Binding {
  const { code = "", length } = column ?? {};
  const asText = { sql: `CAST(${value} AS VARCHAR)`, type: TYPES.VARCHAR };
  const interval = IntervalType.of(code);
  if (interval)
    return { ...asText, declared: interval.sql(4), ...(type.id === "INTERVAL" && { sql: interval.text(value) }) };
  if (code.startsWith("P")) return { ...asText, declared: typeName(code) };
  if (type.id === "DECIMAL" || type.id === "HUGEINT") return { ...asText, declared: "NUMBER" };
  if (isInteger(type)) return { declared: "BIGINT", sql: `CAST(${value} AS BIGINT)`, type: TYPES.BIGINT };
  if (type.id === "DOUBLE") return { declared: "FLOAT", sql: value, type };
  // A batch of NULLs would be bound as VARCHAR, which bytes do not take.
  if (type.id === "BLOB") return { declared: code === "BO" ? "BLOB" : `VARBYTE(${length})`, sql: value, type };
  return type.id === "TIMESTAMPTZ"
    ? { ...asText, sql: `CAST(timezone('UTC', ${value}) AS VARCHAR) || '+00:00'` }
    : asText;
}

/** The server converts text by a column's FORMAT, and only a date's default depends on the session. */
export function takingBoundText(declaration: string): string {
  return declaration === "DATE" ? "DATE FORMAT 'YYYY-MM-DD'" : declaration;
}
