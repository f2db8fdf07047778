import { at, TYPES } from "@braid/parser";
import { type ColumnSet, isLookup, neededFrom, outputsOf } from "../plan/analysis.js";
import { literal } from "../plan/expr.js";
import type { Cte, Plan, Query, Scan } from "../plan/nodes.js";
import { project, sort } from "../plan/plan.js";
import { childrenOf, cteReadsIn, mapInputs, mapSubqueryPlans } from "../plan/traverse.js";
import type { RuleContext } from "../rules/rule.js";
import { plainColumn, type Remote, type Table } from "../systems/table.js";
import { Declined } from "../systems/term.js";
import type { Fragment } from "./fragment.js";
import { withOrderApart } from "./order.js";

export interface Cut {
  /** What DuckDB runs. It scans each fragment's table. */
  readonly local: Query;
  readonly fragments: readonly Fragment[];
}

export interface CutOptions {
  /** Starts the name of each fragment's local table. */
  readonly tablePrefix: string;
  /** A fragment's rows reach the engine in any order. */
  readonly losesOrder?: boolean;
}

export function makeFragment(
  id: number,
  query: Query,
  remote: Remote,
  { estimator }: RuleContext,
  prefix: string,
): Fragment {
  const estimatedRows = estimator.rows(query.plan);
  const columns = query.columns.map((column, index) => ({
    ...plainColumn(`c${index}`, column.type),
    distinct: estimator.domain(query.plan, column),
  }));
  const table: Table = { label: remote.system, sql: `${prefix}${id}`, columns, rows: estimatedRows, fragment: id };
  return { id, remote, query, table, estimatedRows };
}

export function scanFragment({ table, query }: Pick<Fragment, "table" | "query">, columns = query.columns): Scan {
  const paired = columns.map((column, index) => ({ column, stored: at(table.columns, index) }));
  return { kind: "scan", table, columns: paired };
}

/** Replaces each largest subplan that one system can run by a scan of its rows. */
export function cutFragments(query: Query, context: RuleContext, { tablePrefix, losesOrder }: CutOptions): Cut {
  const { placement, estimator } = context;
  const fragments: Fragment[] = [];

  const multipliesRows = (plan: Plan): boolean => {
    if (plan.kind === "join") return !isLookup(plan) && estimator.multipliesRows(plan);
    return (plan.kind === "filter" || plan.kind === "compute" || plan.kind === "sort") && multipliesRows(plan.input);
  };
  const systemsOf = (plan: Plan): string[] => [
    ...new Set([...placement.tablesOf(plan)].map((table) => table.remote?.system ?? "local data")),
  ];

  const cut = (plan: Plan, needed: ColumnSet, isRoot = false): Plan => {
    if (!placement.readsRemote(plan)) return plan;
    const apart = losesOrder ? withOrderApart(plan) : undefined;
    const own = isRoot ? query.columns : [...outputsOf(plan)].filter((column) => needed.has(column));
    const wanted = [...own, ...new Set(apart?.keys.map(({ expr }) => expr).filter((key) => !own.includes(key)))];
    const pushed = apart?.plan ?? plan;
    const remote = placement.remoteOf(plan);
    const multiplies = remote && !isRoot && multipliesRows(plan);
    const written = multiplies
      ? new Declined("the join would multiply the rows to fetch")
      : placement.write(pushed, wanted);
    if (remote && written && !(written instanceof Declined)) {
      // Rows need a column even when only their number matters.
      const rows =
        wanted.length > 0
          ? { plan: pushed, columns: wanted }
          : project(pushed, [literal(TYPES.BOOLEAN, "true")], ["present"]);
      const fragment = makeFragment(
        fragments.length + 1,
        placement.standalone(rows.plan, rows.columns),
        remote,
        context,
        tablePrefix,
      );
      fragments.push(fragment);
      return sort(scanFragment(fragment), apart?.keys ?? []);
    }
    const withInputs = mapInputs(plan, (input) => cut(input, neededFrom(input, plan, needed)));
    const local = mapSubqueryPlans(withInputs, (inner, result) => cut(inner, new Set(result)));
    const fetches =
      local.kind === "cteScan" ||
      childrenOf(local).some((child) => child.kind === "scan" && child.table.fragment !== undefined);
    const reason = written instanceof Declined ? written.reason : `it reads ${systemsOf(plan).join(" and ")}`;
    return fetches ? { ...local, whyLocal: reason } : local;
  };

  const plan = cut(query.plan, new Set(query.columns), true);
  const ctes: Cte[] = [];
  for (const cte of query.ctes.toReversed()) {
    const stillRead = cteReadsIn({ plan, ctes, columns: [] }).includes(cte.id);
    if (stillRead) ctes.unshift({ ...cte, plan: cut(cte.plan, new Set(cte.columns)) });
  }
  return { local: { ...query, plan, ctes }, fragments };
}
