import { at, isExactNumber, isFloat, type SqlType } from "@braid/parser";
import {
  ANY,
  comparisons,
  type Dialect,
  type Literal,
  LOGIC,
  merge,
  ORDER_OPERATORS,
  type PlainComparison,
  storedOperands,
  type Term,
  type Translations,
  variadic,
} from "@braid/planner";
import { parseMoment } from "../columns/calendar.js";
import { parseFloating, signed } from "../sql/translations/numbers.js";
import { STANDARD_DIALECT, STANDARD_FEATURES } from "../sql/translations/standard.js";
import { postgresAggregates } from "./aggregates.js";
import { textLiteral } from "./catalog.js";
import { DATE_FUNCTIONS } from "./dates.js";
import { NUMBER_FUNCTIONS } from "./numbers.js";
import { postgresTextFunctions } from "./text.js";
import { castTo, TYPE_NAMES } from "./types.js";

export interface Server {
  readonly version: number;
  readonly encoding: string;
  /** The database's own collation is bytewise, so that asking for "C" would only keep its indexes from being used. */
  readonly sortsBytewise: boolean;
}

/** From this many items on, a list goes as one array constant, which is far cheaper to parse. */
const SHORTEST_ARRAY = 100;

/** The text that Postgres reads as the same value. */
function inputText(text: string, type: SqlType): string | undefined {
  if (isFloat(type)) return Object.is(parseFloating(text, type), -0) ? "-0" : String(parseFloating(text, type));
  if (type.id === "BLOB") {
    const bytes = text.replace(/\\x(..)/g, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
    return `\\x${Buffer.from(bytes, "latin1").toString("hex")}`;
  }
  const isMoment = type.id === "DATE" || type.id.startsWith("TIMESTAMP");
  return text.includes("\0") || (isMoment && parseMoment(text) === undefined && !text.endsWith("infinity"))
    ? undefined
    : text;
}

function literal({ type, text }: Literal): string | undefined {
  if (text === null) return castTo("NULL", type);
  if (type.id === "BOOLEAN") return text.toUpperCase();
  const needsNoCast = type.id === "INTEGER" ? text !== "-2147483648" : isExactNumber(type) && text.includes(".");
  if (needsNoCast) return signed(text);
  const input = inputText(text, type);
  return input === undefined ? undefined : `${textLiteral(input)}::${TYPE_NAMES[type.id]}`;
}

/** CHAR columns and columns with a collation of their own are converted for use, which would hide them from their indexes. */
function plain(terms: readonly Term[], operator: string): PlainComparison | undefined {
  const stored = terms.flatMap((term) => term.facts.stored?.column ?? []);
  const [first] = stored;
  if (!first?.value || !/^(text|varchar|bpchar)$/.test(first.nativeType) || !storedOperands(terms)) return undefined;
  const padded = first.nativeType === "bpchar";
  if (
    stored.some(
      (each) =>
        each.collation !== first.collation ||
        (each.nativeType === "bpchar") !== padded ||
        !/text|char/.test(each.nativeType),
    )
  )
    return undefined;
  const bytewise = first.collation === "C";
  if (ORDER_OPERATORS.includes(operator) && (padded || !bytewise)) return undefined;
  const operands = terms.map(
    (term) => term.facts.stored?.raw ?? term.sql.replace(/::text$|^CAST\((NULL) AS text\)$/, "$1"),
  );
  const endsInBlank = padded && terms.some((term) => term.constant?.endsWith(" "));
  return { operands, exact: (first.collation === undefined || bytewise) && !endsInBlank };
}

const ARRAY_LISTS: Translations = {
  in: [
    variadic(ANY, (terms) => {
      const subject = at(terms, 0);
      const { type } = subject;
      if (terms.length <= SHORTEST_ARRAY || subject.facts.stored?.column.value) return undefined;
      const fits = (item: Term): boolean =>
        item.type.id === type.id || (item.type.id === "INTEGER" && type.id === "BIGINT");
      const items = terms
        .slice(1)
        .map((item) => (item.constant !== undefined && fits(item) ? inputText(item.constant, type) : undefined));
      if (items.includes(undefined)) return undefined;
      const elements = isExactNumber(type) ? items : items.map((item) => `"${item?.replace(/["\\]/g, "\\$&")}"`);
      return `(${subject} = ANY (${textLiteral(`{${elements.join()}}`)}::${TYPE_NAMES[type.id]}[]))`;
    }),
  ],
};

export function postgresDialect({ version, encoding, sortsBytewise }: Server): Dialect {
  const sortable = (term: Term): string | undefined => {
    if (term.type.id !== "VARCHAR") return term.sql;
    if (encoding !== "UTF8" && encoding !== "SQL_ASCII" && encoding !== "LATIN1") return undefined;
    return sortsBytewise ? term.sql : `(${term} COLLATE "C")`;
  };
  const operands = (terms: readonly Term[], ordered: boolean): (string | undefined)[] =>
    terms.map((term) => (ordered ? sortable(term) : term.sql));
  const compare = comparisons({
    operands: (terms, ordered) =>
      operands(terms, ordered).map((sql, index) => (at(terms, index).facts.literal ? at(terms, index).sql : sql)),
    plain,
    notDistinct: (a, b) => `(${a} IS NOT DISTINCT FROM ${b})`,
  });
  return {
    ...STANDARD_DIALECT,
    name: "Postgres",
    features: {
      ...STANDARD_FEATURES,
      fullJoin: "on equality",
      nullsSort: "high",
      frameUnits: version >= 110_000 ? ["ROWS", "RANGE", "GROUPS"] : ["ROWS"],
      frameExclusion: version >= 110_000,
      maxSqlLength: 64 << 20,
      fence: "OFFSET 0",
      sharedCte: version >= 120_000 ? "MATERIALIZED " : "",
      hashesLists: version >= 140_000,
    },
    functions: merge(
      LOGIC,
      ARRAY_LISTS,
      compare,
      DATE_FUNCTIONS,
      NUMBER_FUNCTIONS,
      postgresTextFunctions(encoding === "UTF8"),
    ),
    aggregates: postgresAggregates(sortable),
    supports: (type) => type.id in TYPE_NAMES || type.id === "NULL",
    literal,
    sortable,
    againstSubquery: operands,
    output: (term) => (term.facts.literal || term.type.id === "DECIMAL" ? term.sql : castTo(term.sql, term.type)),
    among: (subject, list) => `(${subject} = ANY ('{${list}}'::${TYPE_NAMES[subject.type.id]}[]))`,
    giveUpUnless: (condition) => `1 / CAST(${condition} AS integer) = 1`,
  };
}
