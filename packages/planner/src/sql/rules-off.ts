import { BraidError, didYouMean } from "@braid/parser";
import type { CallSite, Dialect, Translations } from "../systems/dialect.js";
import { decline, type Term } from "../systems/term.js";

/** Rules that are about a clause rather than a function. */
const TEXT_ORDER = "text order";
const TEXT_GROUPING = "text grouping";

export function ruleNames({ functions, aggregates }: Dialect): string[] {
  return [...Object.keys(functions), ...Object.keys(aggregates), TEXT_ORDER, TEXT_GROUPING];
}

/** The dialect, declining whatever the named rules would have translated. */
export function withoutRules(dialect: Dialect, names: readonly string[]): Dialect {
  if (names.length === 0) return dialect;
  const known = ruleNames(dialect);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new BraidError(
      "INVALID_OPTION",
      `disabledRules names ${unknown}, which is no rule of ${dialect.name}.${didYouMean(unknown, known)}`,
    );
  const without = <Site extends CallSite>(table: Translations<Site>): Translations<Site> =>
    Object.fromEntries(Object.entries(table).filter(([name]) => !names.includes(name)));
  const allowing = (rule: string, term: Term): Term =>
    term.type.id === "VARCHAR" && names.includes(rule) ? decline(`the rule ${rule} is turned off`) : term;
  return {
    ...dialect,
    functions: without(dialect.functions),
    aggregates: without(dialect.aggregates),
    sortable: (term) => dialect.sortable(allowing(TEXT_ORDER, term)),
    groupable: (term) => dialect.groupable(allowing(TEXT_GROUPING, term)),
    againstSubquery: (sides, ordered, site) =>
      names.includes(ordered ? "<" : "=") ? [] : dialect.againstSubquery(sides, ordered, site),
  };
}
