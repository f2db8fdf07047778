import { at } from "@braid/parser";
import { columnsIn, equalColumns, joinKeys, memoize, outputsOf } from "../plan/analysis.js";
import { ORDER_OPERATORS } from "../plan/expr.js";
import type { Column, Expr, Filter, Join, Plan, Query, Scan } from "../plan/nodes.js";
import { bodyOf } from "../plan/traverse.js";
import type { StoredColumn } from "../systems/stored.js";

export interface Estimate {
  readonly rows: number;
  /** How many values each column can take. Filters on other columns leave that number alone. */
  readonly domains: ReadonlyMap<Column, number>;
  /** The rows before any filter, which bounds the values of several columns together. */
  readonly unfiltered: number;
}

const UNKNOWN_TABLE_ROWS = 100_000;
const UNKNOWN_EQUALITY = 0.05;
const RANGE = 0.35;
const PATTERN = 0.1;
const OTHER_CONDITION = 0.5;
/** A join multiplies rows when it returns this many times the rows of its two sides. */
const MULTIPLYING_FACTOR = 1.5;

/** How many combinations of values some rows can hold, given how many values each part can take. */
function combinations(sizes: readonly number[], rows: number): number {
  const product = sizes.reduce((a, b) => a * b, 1);
  return Math.max(1, Math.min(rows, product));
}

/** Guesses row counts from the sources' statistics. A bad guess costs time, never the answer. */
export class Estimator {
  constructor(
    private readonly query: Query,
    private readonly sampled: ReadonlyMap<StoredColumn, number>,
  ) {}

  readonly of: (plan: Plan) => Estimate = memoize((plan) => {
    const estimate = this.estimate(plan);
    return { ...estimate, rows: Math.max(1, estimate.rows) };
  });

  rows(plan: Plan): number {
    return this.of(plan).rows;
  }

  /** How many values an expression can take; every row's own if nothing is known. */
  domain(plan: Plan, expr: Expr): number {
    const { domains, unfiltered } = this.of(plan);
    const sizes = [...columnsIn(expr)].map((column) => domains.get(column) ?? unfiltered);
    return combinations(sizes, unfiltered);
  }

  /** How many distinct combinations of `keys` the rows hold. */
  groups(plan: Plan, keys: readonly Expr[]): number {
    const { rows, unfiltered } = this.of(plan);
    const domain = this.combinedDomain(plan, keys);
    // Each value has unfiltered / domain rows, and is gone only if the filters dropped them all.
    return Math.max(1, Math.min(rows, domain * (1 - (1 - Math.min(1, rows / unfiltered)) ** (unfiltered / domain))));
  }

  multipliesRows(plan: Join): boolean {
    return this.rows(plan) > MULTIPLYING_FACTOR * (this.rows(plan.left) + this.rows(plan.right));
  }

  private combinedDomain(plan: Plan, keys: readonly Expr[]): number {
    const sizes = keys.map((key) => this.domain(plan, key));
    return combinations(sizes, this.of(plan).unfiltered);
  }

  private estimate(plan: Plan): Estimate {
    switch (plan.kind) {
      case "scan":
        return this.scan(plan);
      case "values":
        return { rows: plan.rows.length, unfiltered: plan.rows.length, domains: new Map() };
      case "cteScan": {
        const body = this.of(bodyOf(plan, this.query));
        return {
          ...body,
          domains: new Map(
            plan.columns.map(({ column, source }) => [column, body.domains.get(source) ?? body.unfiltered]),
          ),
        };
      }
      case "filter":
        return this.filter(plan);
      case "compute": {
        const input = this.of(plan.input);
        const added = plan.outputs.map(({ column, expr }) => [column, this.computedDomain(plan.input, expr)] as const);
        return { ...input, domains: new Map([...input.domains, ...added]) };
      }
      case "join":
        return this.join(plan);
      case "group": {
        const rows = (plan.sets ?? [plan.keys]).reduce((sum, keys) => sum + this.groups(plan.input, keys), 0);
        return {
          rows,
          unfiltered: Math.max(rows, this.combinedDomain(plan.input, plan.keys)),
          domains: this.of(plan.input).domains,
        };
      }
      case "limit":
        return {
          ...this.of(plan.input),
          rows: Math.min(this.rows(plan.input), Number(plan.count ?? Number.POSITIVE_INFINITY)),
        };
      case "setOperation": {
        const counted = plan.operator === "UNION" ? plan.branches : plan.branches.slice(0, 1);
        const total = (measure: keyof Omit<Estimate, "domains">): number =>
          counted.reduce((sum, { plan: each }) => sum + this.of(each)[measure], 0);
        const widest = (index: number): number =>
          Math.max(...counted.map((each) => this.domain(each.plan, at(each.columns, index))));
        return {
          rows: total("rows"),
          unfiltered: total("unfiltered"),
          domains: new Map(plan.columns.map((column, index) => [column, widest(index)])),
        };
      }
      default:
        return this.of(plan.input);
    }
  }

  private scan({ table, columns }: Scan): Estimate {
    const rows = Math.max(1, table.rows ?? UNKNOWN_TABLE_ROWS);
    // A fragment's rows are what its filters left of a larger table.
    const unfiltered =
      table.fragment === undefined ? rows : Math.max(rows, ...table.columns.map(({ distinct }) => distinct ?? 0));
    const known = columns.flatMap(({ column, stored }) => {
      const distinct = stored.distinct ?? this.sampled.get(stored) ?? (column.type.id === "BOOLEAN" ? 2 : undefined);
      return distinct === undefined ? [] : [[column, Math.max(1, Math.min(unfiltered, distinct))] as const];
    });
    return { rows, unfiltered, domains: new Map(known) };
  }

  private computedDomain(input: Plan, expr: Expr): number {
    const domain = this.domain(input, expr);
    if (expr.type.id === "BOOLEAN") return 2;
    return expr.kind === "call" && (expr.name === "date_part" || expr.name === "date_trunc")
      ? Math.min(domain, 50)
      : domain;
  }

  private filter({ input, conditions }: Filter): Estimate {
    const estimate = this.of(input);
    const kept = conditions.reduce((product, condition) => product * this.selectivity(condition, estimate), 1);
    return { ...estimate, rows: estimate.rows * kept };
  }

  private selectivity(condition: Expr, input: Estimate): number {
    if (condition.kind !== "call")
      return condition.kind === "literal" && condition.text !== "true" ? 0 : OTHER_CONDITION;
    const { name, args } = condition;
    const parts = (): number[] => args.map((arg) => this.selectivity(arg, input));
    const subject = args[0];
    const domain = subject?.kind === "column" ? input.domains.get(subject) : undefined;
    const equal = domain === undefined ? UNKNOWN_EQUALITY : 1 / domain;
    if (name === "and") return parts().reduce((a, b) => a * b, 1);
    if (name === "or") return 1 - parts().reduce((a, b) => a * (1 - b), 1);
    if (name === "not") return 1 - at(parts(), 0);
    if (name === "=") return equalColumns(condition) ? Math.max(equal, UNKNOWN_EQUALITY) : equal;
    if (name === "<>") return Math.max(OTHER_CONDITION, 1 - equal);
    if (name === "in") return Math.min(1, equal * (args.length - 1));
    if (name === "is null") return UNKNOWN_EQUALITY;
    if (name === "is not null") return 1 - UNKNOWN_EQUALITY;
    if (ORDER_OPERATORS.includes(name)) return RANGE;
    return /~~|like|_with|contains/.test(name) ? PATTERN : OTHER_CONDITION;
  }

  private join(plan: Join): Estimate {
    const [left, right] = [this.of(plan.left), this.of(plan.right)];
    const keys = joinKeys(plan);
    const domain = Math.max(
      this.combinedDomain(
        plan.left,
        keys.map(([a]) => a),
      ),
      this.combinedDomain(
        plan.right,
        keys.map(([, b]) => b),
      ),
    );
    const others = OTHER_CONDITION ** (plan.conditions.length - keys.length);
    const matches = (left.rows * right.rows * others) / domain;
    if (plan.type === "semi") return { ...left, rows: Math.min(left.rows, matches) };
    if (plan.type === "anti") return { ...left, rows: Math.max(left.rows * OTHER_CONDITION, left.rows - matches) };
    const preserved = plan.type === "inner" ? 0 : plan.type === "left" ? left.rows : Math.max(left.rows, right.rows);
    const rows = Math.max(matches, preserved);
    const sized = ({ domains, unfiltered }: Estimate, side: Plan): (readonly [Column, number])[] =>
      [...outputsOf(side)].map((column) => [column, domains.get(column) ?? unfiltered]);
    const domains = new Map([...sized(left, plan.left), ...sized(right, plan.right)]);
    return { rows, unfiltered: Math.max(rows, (left.unfiltered * right.unfiltered) / domain), domains };
  }
}
