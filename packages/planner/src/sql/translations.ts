import { at, type SqlType, sameType } from "@braid/parser";
import { compareAsTheyAre } from "../plan/analysis.js";
import { COMPARISON_OPERATORS, ORDER_OPERATORS } from "../plan/expr.js";
import type { AggregateSite, CallSite, Translation, Translations, TypeIds } from "../systems/dialect.js";
import type { Term } from "../systems/term.js";

export const SIGNED: TypeIds = ["TINYINT", "SMALLINT", "INTEGER", "BIGINT"];
export const INTEGERS: TypeIds = [...SIGNED, "HUGEINT", "UTINYINT", "USMALLINT", "UINTEGER", "UBIGINT"];
export const DECIMAL: TypeIds = ["DECIMAL"];
export const EXACT: TypeIds = [...INTEGERS, "DECIMAL"];
export const DOUBLE: TypeIds = ["DOUBLE"];
export const FLOATS: TypeIds = ["FLOAT", "DOUBLE"];
export const NUMBERS: TypeIds = [...EXACT, ...FLOATS];
export const TEXT: TypeIds = ["VARCHAR"];
export const BOOLEAN: TypeIds = ["BOOLEAN"];
export const DATE: TypeIds = ["DATE"];
export const TIMESTAMP: TypeIds = ["TIMESTAMP"];
export const MOMENTS: TypeIds = ["DATE", "TIMESTAMP", "TIMESTAMPTZ"];
export const INTERVAL: TypeIds = ["INTERVAL"];
/** Any type that the dialect supports. */
export const ANY: TypeIds = [];

type Terms<Signature> = { readonly [Index in keyof Signature]: Term };

function fits(type: SqlType, ids: TypeIds): boolean {
  return ids.length === 0 || ids.includes(type.id);
}

/** A translation for one list of argument types. */
export function rule<const Signature extends readonly TypeIds[], Site extends CallSite = CallSite>(
  signature: Signature,
  write: (args: Terms<Signature>, site: Site) => string | undefined,
): Translation<Site> {
  return {
    accepts: (types) =>
      types.length === signature.length && types.every((type, index) => fits(type, at(signature, index))),
    write: (args, site) => write(args as Terms<Signature>, site),
  };
}

export const aggregateRule: <const Signature extends readonly TypeIds[]>(
  signature: Signature,
  write: (args: Terms<Signature>, site: AggregateSite) => string | undefined,
) => Translation<AggregateSite> = rule;

/** A translation for any number of arguments. */
export function variadic(ids: TypeIds, write: Translation["write"]): Translation {
  return { accepts: (types) => types.every((type) => fits(type, ids)), write };
}

export function castRule(
  from: TypeIds,
  to: TypeIds,
  write: (term: Term, site: CallSite) => string | undefined,
): Translation {
  return rule([from], ([term], site) => (fits(site.type, to) ? write(term, site) : undefined));
}

/** Joins tables of translations. For one function, earlier tables are tried first. */
export function merge<Site extends CallSite>(...tables: Translations<Site>[]): Translations<Site> {
  const merged: Record<string, readonly Translation<Site>[]> = {};
  for (const table of tables)
    for (const [name, rules] of Object.entries(table)) merged[name] = [...(merged[name] ?? []), ...rules];
  return merged;
}

const CHAIN_LENGTH = 32;

/** Brackets a long AND or OR in groups, because parsers nest once for each operator. */
export function chain(parts: readonly string[], separator: string): string {
  if (parts.length <= CHAIN_LENGTH) return parts.join(separator);
  const groups: string[] = [];
  for (let i = 0; i < parts.length; i += CHAIN_LENGTH)
    groups.push(`(${parts.slice(i, i + CHAIN_LENGTH).join(separator)})`);
  return chain(groups, separator);
}

export function caseSql(parts: readonly string[]): string {
  const whens = parts.slice(0, -1).map((part, index) => `${index % 2 === 0 ? "WHEN" : "THEN"} ${part}`);
  return `CASE ${whens.join(" ")} ELSE ${parts.at(-1)} END`;
}

export function sqlOf(terms: readonly Term[]): string[] {
  return terms.map((term) => term.sql);
}

/** A column that has no SQL of its own type is still NULL exactly when its stored value is. */
function nullTest(term: Term): string {
  const { stored } = term.facts;
  return stored && !stored.column.value ? stored.raw : term.sql;
}

/** What standard SQL and DuckDB agree on. */
export const LOGIC: Translations = {
  and: [variadic(BOOLEAN, (args) => `(${chain(sqlOf(args), " AND ")})`)],
  or: [variadic(BOOLEAN, (args) => `(${chain(sqlOf(args), " OR ")})`)],
  not: [rule([BOOLEAN], ([a]) => `(NOT ${a})`)],
  "is null": [rule([ANY], ([a]) => `(${nullTest(a)} IS NULL)`)],
  "is not null": [rule([ANY], ([a]) => `(${nullTest(a)} IS NOT NULL)`)],
  case: [variadic(ANY, (args) => caseSql(sqlOf(args)))],
  coalesce: [variadic(ANY, (args) => (args.length === 1 ? at(args, 0).sql : `COALESCE(${args.join(", ")})`))],
};

/** The same comparison on the stored columns, which an index can serve. */
export interface PlainComparison {
  readonly operands: readonly string[];
  /** If not exact, it is true at least wherever the exact comparison is, and both are sent. */
  readonly exact: boolean;
}

export interface ComparisonStyle {
  /** The operands in a form that compares as DuckDB does. */
  operands(terms: readonly Term[], ordered: boolean, site: CallSite): readonly (string | undefined)[];
  plain(terms: readonly Term[], operator: string): PlainComparison | undefined;
  notDistinct(a: string, b: string): string;
}

/** `exact`, with `plain` beside it or in its place where that is allowed. */
export function withPlain(exact: string, plain: string | undefined, isExact: boolean, site: CallSite): string {
  if (plain === undefined || plain === exact) return exact;
  return isExact ? plain : site.filtering ? `(${plain} AND ${exact})` : exact;
}

export function comparisons(style: ComparisonStyle): Translations {
  const compare = (name: string, spell: (operands: readonly string[]) => string, indexable: boolean): Translation[] => [
    {
      accepts: (types) => types.every((type) => compareAsTheyAre(type, at(types, 0))),
      write: (terms, site) => {
        const ordered = ORDER_OPERATORS.includes(name);
        const operands = style.operands(terms, ordered, site).filter((operand) => operand !== undefined);
        if (operands.length < terms.length) return undefined;
        const plain = style.plain(terms, name);
        const usable = plain && (plain.exact || indexable) ? spell(plain.operands) : undefined;
        return withPlain(spell(operands), usable, plain?.exact ?? false, site);
      },
    },
  ];
  const notDistinct = (operands: readonly string[]): string => style.notDistinct(at(operands, 0), at(operands, 1));
  return {
    ...Object.fromEntries(
      COMPARISON_OPERATORS.map((name) => [name, compare(name, ([a, b]) => `(${a} ${name} ${b})`, name !== "<>")]),
    ),
    in: compare("in", ([a, ...items]) => `(${a} IN (${items.join(", ")}))`, true),
    "is not distinct from": compare("=", notDistinct, false),
    "is distinct from": compare("=", (operands) => `(NOT ${notDistinct(operands)})`, false),
  };
}

/** The stored columns and literals behind `terms`, if that is all they are. */
export function storedOperands(terms: readonly Term[]): string[] | undefined {
  if (!terms.every(({ facts }) => facts.stored || facts.literal)) return undefined;
  return terms.map((term) => term.facts.stored?.raw ?? term.sql);
}

/** Window functions that mean the same everywhere. */
export const STANDARD_WINDOWS: Translations<AggregateSite> = {
  count_star: [aggregateRule([], (_, site) => site.apply("COUNT", "*"))],
  count: [aggregateRule([ANY], ([a], site) => site.apply("COUNT", site.distinct ? a.sql : nullTest(a)))],
  row_number: [aggregateRule([], (_, site) => site.apply("ROW_NUMBER", ""))],
  ...Object.fromEntries(
    ["rank", "dense_rank"].map((name) => [
      name,
      [aggregateRule([], (_, site) => (site.ordered ? site.apply(name.toUpperCase(), "") : undefined))],
    ]),
  ),
  ntile: [
    aggregateRule([INTEGERS], ([n], site) =>
      site.ordered && (n.smallInteger ?? 0) > 0 ? site.apply("NTILE", `${n.smallInteger}`) : undefined,
    ),
  ],
  first_value: [aggregateRule([ANY], ([a], site) => site.apply("FIRST_VALUE", a.sql))],
  last_value: [aggregateRule([ANY], ([a], site) => site.apply("LAST_VALUE", a.sql))],
  nth_value: [
    aggregateRule([ANY, INTEGERS], ([a, n], site) =>
      (n.smallInteger ?? 0) > 0 ? site.apply("NTH_VALUE", `${a}, ${n.smallInteger}`) : undefined,
    ),
  ],
  lag: shifts("LAG"),
  lead: shifts("LEAD"),
};

function shifts(name: string): Translation<AggregateSite>[] {
  const shift = (term: Term, rows: number | undefined, site: AggregateSite, value = term.sql): string | undefined =>
    site.ordered && rows !== undefined && rows >= 0 ? site.apply(name, `${value}, ${rows}`) : undefined;
  return [
    aggregateRule([ANY], ([a], site) => shift(a, 1, site)),
    aggregateRule([ANY, INTEGERS], ([a, n], site) => shift(a, n.smallInteger, site)),
    // Not every system takes a default, so the missing row is found by shifting a constant.
    aggregateRule([ANY, INTEGERS, ANY], ([a, n, fallback], site) => {
      const exists = shift(a, n.smallInteger, site, "1");
      if (!exists || !sameType(a.type, fallback.type)) return undefined;
      return `CASE WHEN ${exists} IS NULL THEN ${fallback} ELSE ${shift(a, n.smallInteger, site)} END`;
    }),
  ];
}
