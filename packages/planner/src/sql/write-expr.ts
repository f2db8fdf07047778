import { at, type SqlType, TYPES, typeSql } from "@braid/parser";
import { hasSubquery, memoize } from "../plan/analysis.js";
import { AMONG, ONLY_IF } from "../plan/expr.js";
import type { Call, Expr, Subquery } from "../plan/nodes.js";
import { exprsOf, nodesOf, operandsOf } from "../plan/traverse.js";
import type { CallSite, Dialect, Translations } from "../systems/dialect.js";
import { Declined, decline, type Literal, Term } from "../systems/term.js";
import { asCounts } from "./counted-tests.js";
import { expandedLength } from "./inlining.js";
import type { Lookup, OperandWriter, SortTerm } from "./operands.js";
import { maxLengthOf } from "./text-length.js";
import { writeAggregate } from "./write-aggregate.js";

/** Past this length a computed column is named in a derived table instead of being repeated. */
const HEAVY_SQL_LENGTH = 400;

const SHORT_SQL_LENGTH = 10_000;

/** Ample for any one translation. Those that repeat an operand multiply when nested, and soon pass it. */
const allowedLength: (expr: Expr) => number = memoize((expr) => {
  if (expr.kind === "literal") return 100 + 20 * (expr.text?.length ?? 0);
  const inside = expr.kind === "subquery" ? nodesOf(expr.plan).flatMap(exprsOf) : [];
  const own = expr.kind === "subquery" ? SHORT_SQL_LENGTH * nodesOf(expr.plan).length : 1000;
  return [...operandsOf(expr), ...inside].reduce((sum, part) => sum + allowedLength(part), own);
});

function isCondition(expr: Expr): boolean {
  if (expr.type.id !== "BOOLEAN") return false;
  return expr.kind === "subquery"
    ? expr.mode !== "scalar"
    : expr.kind === "call" && !["case", "coalesce", "greatest", "least", ONLY_IF].includes(expr.name);
}

function takesCondition({ name, args }: Call, index: number): boolean {
  if (name === "case") return index % 2 === 0 && index < args.length - 1;
  return name === "and" || name === "or" || name === "not" || (name === ONLY_IF && index === 0);
}

/** Writes expressions in one dialect, or declines. */
export class ExprWriter implements OperandWriter {
  /** Whether any SQL written so far raises an error for some values that DuckDB can handle. */
  mayGiveUp = false;

  constructor(
    readonly dialect: Dialect,
    private readonly utc: boolean,
    private readonly subquery: (subquery: Subquery, lookup: Lookup, filtering: boolean) => string,
  ) {}

  condition(expr: Expr, lookup: Lookup): string {
    return this.asCondition(this.term(expr, lookup, true)).sql;
  }

  /** `isBare`: nothing but AND, OR and NOT stands between it and a WHERE, ON or HAVING. */
  term(expr: Expr, lookup: Lookup, filtering = false, isBare = filtering): Term {
    if (expr.kind === "subquery" && expr.mode !== "scalar" && !isBare && this.dialect.features.barsSubqueryTestsInCase)
      return this.term(asCounts(expr), lookup);
    if (expr.kind === "column") return lookup(expr);
    if (expr.kind === "literal") return this.literal(expr);
    const sql =
      expr.kind === "call"
        ? this.call(expr, lookup, filtering, isBare)
        : expr.kind === "aggregate"
          ? writeAggregate(expr, this, lookup)
          : this.subquery(expr, lookup, filtering);
    if (sql.length > this.dialect.features.maxSqlLength) decline("the SQL would be too long");
    const length = expandedLength(sql);
    if (length > SHORT_SQL_LENGTH && !this.dialect.native && length > allowedLength(expr))
      decline(`${this.dialect.name}'s SQL for it would repeat its operands too many times`);
    const heavy = length > HEAVY_SQL_LENGTH || hasSubquery(expr);
    if (this.dialect.features.booleans || !isCondition(expr))
      return new Term(sql, expr.type, { heavy, maxLength: maxLengthOf(expr, lookup) });
    return new Term(`CASE WHEN ${sql} THEN 1 WHEN NOT ${sql} THEN 0 END`, expr.type, { heavy, condition: sql });
  }

  private asCondition(term: Term): Term {
    return this.dialect.features.booleans ? term : new Term(term.facts.condition ?? `(${term} = 1)`, term.type);
  }

  /** What one sort goes by: a window's partitions, if any, and then the keys of an ORDER BY. */
  sorting(partitions: readonly Term[], keys: readonly SortTerm[]): { partitions: readonly Term[]; order: string[] } {
    const { withinSortKey, name } = this.dialect;
    const given = [...partitions, ...keys.map(({ term }) => term)];
    const terms = withinSortKey
      ? (withinSortKey(given, this.site(TYPES.VARCHAR, false)) ?? decline(`${name} has no sort by so many keys`))
      : given;
    return {
      partitions: terms.slice(0, partitions.length),
      order: this.orderKeys(keys.map((key, index) => ({ ...key, term: at(terms, partitions.length + index) }))),
    };
  }

  orderBy(keys: readonly SortTerm[]): string[] {
    return this.sorting([], keys).order;
  }

  /** The keys of an ORDER BY, with NULLs where DuckDB puts them. */
  private orderKeys(keys: readonly SortTerm[]): string[] {
    const { features, native } = this.dialect;
    return keys.flatMap(({ term, descending, nullsFirst }) => {
      if (term.isConstantKey) return [];
      const sortable =
        this.dialect.sortable(term) ?? decline(`${this.dialect.name} sorts ${typeSql(term.type)} differently`);
      const key = descending ? `${sortable} DESC` : sortable;
      const firstByDefault = descending === (features.nullsSort === "high");
      if (!native && (term.facts.neverNull || nullsFirst === firstByDefault)) return [key];
      if (features.nullOrderClause) return [`${key} NULLS ${nullsFirst ? "FIRST" : "LAST"}`];
      return [`(${term} IS NULL)${nullsFirst ? " DESC" : ""}`, key];
    });
  }

  site(type: SqlType, filtering: boolean): CallSite {
    const mayGiveUp = (sql: string): string => {
      this.mayGiveUp = true;
      return sql;
    };
    const onlyIf = (condition: string, value: string): string =>
      mayGiveUp(`CASE WHEN ${this.dialect.giveUpUnless(condition)} THEN ${value} END`);
    return { type, filtering, utc: this.utc, onlyIf, mayGiveUp };
  }

  translate<Site extends CallSite>(table: Translations<Site>, name: string, args: readonly Term[], site: Site): string {
    const types = args.map((arg) => arg.type);
    const translations = Object.hasOwn(table, name) && this.dialect.supports(site.type) ? table[name] : undefined;
    for (const translation of translations ?? []) {
      const sql = translation.accepts(types) ? translation.write(args, site) : undefined;
      if (sql !== undefined) return sql;
    }
    const signature = [...new Set(types.map(typeSql))].join(", ");
    const what = name === "cast" ? `cast from ${signature} to ${typeSql(site.type)}` : `${name}(${signature})`;
    return decline(`${this.dialect.name} has no exact ${what}`);
  }

  private literal(literal: Literal): Term {
    const sql = this.dialect.supports(literal.type) ? this.dialect.literal(literal) : undefined;
    const text = sql ?? new Declined(`${this.dialect.name} cannot hold this ${typeSql(literal.type)} constant`);
    return new Term(text, literal.type, {
      literal,
      neverNull: literal.text !== null,
      maxLength: literal.text?.length ?? 0,
    });
  }

  private call(call: Call, lookup: Lookup, filtering: boolean, isBare: boolean): string {
    const passesTruth = filtering && (call.name === "and" || call.name === "or");
    const args = call.args.map((arg, index) => {
      const term = this.term(arg, lookup, passesTruth, isBare && ["and", "or", "not"].includes(call.name));
      return takesCondition(call, index) ? this.asCondition(term) : term;
    });
    if (call.name === ONLY_IF) return this.site(call.type, false).onlyIf(at(args, 0).sql, at(args, 1).sql);
    const { native, functions, among } = this.dialect;
    if (call.name === AMONG && Object.hasOwn(functions, "in")) {
      const [subject, list = ""] = [at(args, 0), at(args, 1).constant];
      return among ? among(subject, list) : `(${subject} IN (${list}))`;
    }
    if (native)
      return native(
        call,
        args.map((arg) => arg.sql),
      );
    if (call.name === "cast" && at(args, 0).type.id === "NULL")
      return this.literal({ kind: "literal", type: call.type, text: null }).sql;
    return this.translate(functions, call.name, args, this.site(call.type, filtering));
  }
}
