import { at, isExactNumber, scaleOf } from "@braid/parser";
import { type Dialect, type Literal, LOGIC, merge, type SetColumn, type Term } from "@braid/planner";
import { fixedWidthTimestamp } from "../columns/calendar.js";
import { parseFloating, signed } from "../sql/translations/numbers.js";
import { STANDARD_DIALECT, STANDARD_FEATURES } from "../sql/translations/standard.js";
import { teradataAggregates } from "./aggregates.js";
import { comparing } from "./comparisons.js";
import { DATE_FUNCTIONS } from "./dates.js";
import { castTo, NUMBER_FUNCTIONS } from "./numbers.js";
import { withinSortKey } from "./sort-keys.js";
import { caseSpecific, isText, orderKey, TEXT_FUNCTIONS, textLiteral, withoutLastCharacter } from "./text.js";
import { giveUpUnless, LONGEST_UNICODE_TEXT, typeSqlFor, unicodeText } from "./types.js";

const FLOAT_LITERAL_DIGITS = 15;

function literal({ type, text }: Literal): string | undefined {
  if (text === null) return `CAST(NULL AS ${typeSqlFor(type) ?? "VARCHAR(1)"})`;
  if (type.id === "BOOLEAN") return text === "true" ? "1" : "0";
  if (type.id === "VARCHAR") return textLiteral(text);
  if (isExactNumber(type))
    return text.replace(/\D/g, "").length > 38
      ? undefined
      : type.id === "INTEGER" || scaleOf(type) > 0
        ? signed(text)
        : castTo(text, type);
  if (type.id === "DOUBLE") {
    const spelled = parseFloating(text, type).toExponential();
    return /^-?\d/.test(spelled) && spelled.replace(/e.*|\D/g, "").length <= FLOAT_LITERAL_DIGITS
      ? castTo(spelled.toUpperCase(), type)
      : undefined;
  }
  if (type.id === "TIME") return text.startsWith("24") ? undefined : `TIME '${text}'`;
  // A bare string would be read by the column's FORMAT.
  const timestamp = fixedWidthTimestamp(text);
  return (
    timestamp &&
    (type.id === "DATE" ? `DATE '${text}'` : `TIMESTAMP '${timestamp}${type.id === "TIMESTAMPTZ" ? "+00:00" : ""}'`)
  );
}

/** A set operation takes its types from its first branch, and cuts later ones to fit. */
function setColumn(branches: readonly Term[], distinct: boolean): SetColumn | undefined {
  const { type } = at(branches, 0);
  if (type.id !== "VARCHAR") return { into: (term) => castTo(term, type), outOf: String };
  // Twice the length, in case the dictionary counts characters where it is taken to count bytes.
  const length = 2 * Math.max(...branches.map(({ facts }) => facts.maxLength ?? Number.POSITIVE_INFINITY)) + 1;
  if (length > LONGEST_UNICODE_TEXT) return undefined;
  const sized = (sql: string): string => `CAST(${sql} AS ${unicodeText(length)})`;
  return distinct
    ? { into: (term) => caseSpecific(sized(`${term} || '.'`)), outOf: withoutLastCharacter }
    : { into: (term) => sized(term.sql), outOf: String };
}

/** `sortsByCodePoint`: the session's collation is ASCII. */
export function teradataDialect(sortsByCodePoint: boolean): Dialect {
  const sortable = (term: Term): string | undefined =>
    !isText(term) ? term.sql : sortsByCodePoint ? orderKey(term) : undefined;
  const { translations, ...subqueries } = comparing(sortable);
  return {
    ...STANDARD_DIALECT,
    name: "Teradata",
    features: {
      ...STANDARD_FEATURES,
      booleans: false,
      windowsInSubqueries: false,
      barsSubqueryTestsInCase: true,
      fullJoin: "on equality",
      setOperations: ["UNION", "UNION ALL", "INTERSECT", "EXCEPT"],
      correlatedDerivedTables: false,
      frameUnits: ["ROWS"],
      // Each branch of a set operation must name a table.
      noTable: '(SELECT 1 AS "one") AS "one"',
      maxSqlLength: 900_000,
    },
    functions: merge(LOGIC, translations, NUMBER_FUNCTIONS, DATE_FUNCTIONS, TEXT_FUNCTIONS),
    aggregates: teradataAggregates(sortsByCodePoint),
    supports: (type) => type.id === "VARCHAR" || typeSqlFor(type) !== undefined,
    literal,
    sortable,
    withinSortKey,
    ...subqueries,
    setColumn,
    groupable: (term) => (isText(term) ? [caseSpecific(term), `CHARACTER_LENGTH(${term})`] : [term.sql]),
    limit: undefined,
    giveUpUnless,
  };
}
