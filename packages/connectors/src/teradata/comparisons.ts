import { at, isExactNumber, type TypeId } from "@braid/parser";
import {
  comparisons,
  type Dialect,
  ORDER_OPERATORS,
  type PlainComparison,
  Term,
  type Translation,
  type Translations,
} from "@braid/planner";
import { caseSpecific, equalityKey, inCodePointOrder, isBelowSurrogates, isText } from "./text.js";
import { catalogOf } from "./types.js";

/** Any value of each type, to stand for NULL. */
const STAND_INS: Partial<Record<TypeId, string>> = {
  VARCHAR: "''",
  DATE: "DATE '2000-01-01'",
  TIME: "TIME '00:00:00'",
  TIMESTAMP: "TIMESTAMP '2000-01-01 00:00:00'",
  TIMESTAMPTZ: "TIMESTAMP '2000-01-01 00:00:00+00:00'",
};

/** A NUMBER is cast for arithmetic, but compares exactly as it is, which an index can use. */
function uncast(term: Term): Term {
  const { stored } = term.facts;
  return stored && isExactNumber(term.type) && catalogOf(stored.column)?.code === "N"
    ? new Term(stored.raw, term.type)
    : term;
}

/** The stored comparison ignores at most case and blanks, and is what a primary index or hash join can use. */
function loosely(terms: readonly Term[]): string[] | undefined {
  if (!isText(at(terms, 0)) || !terms.some(({ facts }) => facts.stored)) return undefined;
  return terms.some(({ facts }) => facts.heavy) ? undefined : terms.map((term) => term.facts.stored?.raw ?? term.sql);
}

function plain(terms: readonly Term[], operator: string): PlainComparison | undefined {
  const operands = ORDER_OPERATORS.includes(operator) ? undefined : loosely(terms);
  return operands && { operands, exact: false };
}

/** Equalities alone, since an OR or a CASE around them would make a join compare every pair of rows. */
function notDistinct(equal: Translation): Translation {
  const isNull = (term: Term): string => `CASE WHEN ${uncast(term)} IS NULL THEN 1 ELSE 0 END`;
  const filled = (term: Term): Term =>
    new Term(`COALESCE(${uncast(term)}, ${STAND_INS[term.type.id] ?? "0"})`, term.type);
  return {
    accepts: equal.accepts,
    write: (terms, site) => {
      const known = terms.filter(({ facts }) => facts.neverNull).length;
      if (known === 2 || (known === 1 && site.filtering)) return equal.write(terms, site);
      const values = equal.write(terms.map(filled), site);
      return values && `(${values} AND ${terms.map(isNull).join(" = ")})`;
    },
  };
}

export function comparing(
  sortable: Dialect["sortable"],
): Pick<Dialect, "againstSubquery" | "besideSubquery"> & { readonly translations: Translations } {
  const operands = (terms: readonly Term[], ordered: boolean): (string | undefined)[] => {
    if (!terms.every(isText)) return terms.map((term) => uncast(term).sql);
    const isSafe = terms.some(isBelowSurrogates);
    const keys = terms.map((term) => (ordered ? sortable(isSafe ? term : inCodePointOrder(term)) : equalityKey(term)));
    // In TERA mode two constants would compare without regard to case.
    return terms.every(({ facts }) => facts.literal) ? keys.map((key) => key && caseSpecific(key)) : keys;
  };
  const standard = comparisons({
    operands,
    plain,
    notDistinct: (a, b) => `(CASE WHEN ${a} = ${b} OR (${a} IS NULL AND ${b} IS NULL) THEN 1 ELSE 0 END = 1)`,
  });
  return {
    translations: { ...standard, "is not distinct from": (standard["="] ?? []).map(notDistinct) },
    againstSubquery: operands,
    besideSubquery: loosely,
  };
}
