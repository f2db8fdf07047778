import { quoteIdentifier } from "@braid/parser";
import {
  ALL_SET_OPERATIONS,
  type CallSite,
  type Dialect,
  type Features,
  standardLimit,
  type Translation,
  type Translations,
} from "@braid/planner";

/**
 * A dialect starts from what is standard in this folder, and lists its differences. So a new standard entry is pushed to
 * every system: mark it `DECLINED` wherever it is not known to be exact.
 */

export const STANDARD_FEATURES = {
  booleans: true,
  windowsInSubqueries: true,
  fullJoin: "any",
  groupingSets: true,
  setOperations: ALL_SET_OPERATIONS,
  correlatedDerivedTables: true,
  quantifiedComparisons: true,
  checksScalarSubqueries: true,
  nullsSort: "low",
  nullOrderClause: true,
  frameUnits: ["ROWS", "RANGE"],
  frameExclusion: false,
  noTable: undefined,
} satisfies Partial<Features>;

export const STANDARD_DIALECT = {
  quote: quoteIdentifier,
  sortable: (term) => term.sql,
  groupable: (term) => [term.sql],
  output: (term) => term.sql,
  limit: standardLimit,
} satisfies Partial<Dialect>;

export interface Naming {
  /** The system's name for a standard function. */
  readonly named?: (standard: string) => string;
}

/** As a difference: the system has no exact form of the function, and so no such rule. */
export const DECLINED = [];

/** Each difference takes the place of the whole standard entry, so what it declines stays declined. */
export function differing<Site extends CallSite>(
  standard: Translations<Site>,
  differences: Translations<Site>,
): Translations<Site> {
  return Object.fromEntries(Object.entries({ ...standard, ...differences }).filter(([, rules]) => rules.length > 0));
}

/** The table, with the writing of its translations changed: of all of them, or only of those in `names`. */
export function rewritten<Site extends CallSite>(
  table: Translations<Site>,
  change: (write: Translation<Site>["write"], name: string) => Translation<Site>["write"],
  names = Object.keys(table),
): Translations<Site> {
  const changed = (name: string): Translation<Site>[] =>
    (table[name] ?? []).map(({ accepts, write }) => ({ accepts, write: change(write, name) }));
  return differing(table, Object.fromEntries(names.map((name) => [name, changed(name)])));
}
