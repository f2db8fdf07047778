import { isCorrelated, memoize, outputsOf } from "../plan/analysis.js";
import type { Column, Cte, Expr, Plan, Query } from "../plan/nodes.js";
import { filter } from "../plan/plan.js";
import { childrenOf, cteReadsIn, nodesOf } from "../plan/traverse.js";
import { type WrittenQuery, writeQuery } from "../sql/write-query.js";
import type { Remote, Table } from "../systems/table.js";
import { Declined, orDeclined } from "../systems/term.js";

/** Answers where the parts of one query can run. */
export class Placement {
  private readonly cteReads: readonly number[];

  constructor(
    private readonly query: Query,
    readonly utc: boolean,
  ) {
    this.cteReads = cteReadsIn(query);
  }

  /** The tables below a node, through subqueries and CTEs. */
  readonly tablesOf: (plan: Plan) => ReadonlySet<Table> = memoize((plan) => {
    if (plan.kind === "scan") return new Set([plan.table]);
    const below =
      plan.kind === "cteScan"
        ? this.query.ctes.filter(({ id }) => id === plan.cte).map((cte) => cte.plan)
        : childrenOf(plan);
    return new Set(below.flatMap((child) => [...this.tablesOf(child)]));
  });

  /** The one system that holds every table below a node. */
  remoteOf(plan: Plan): Remote | undefined {
    const remotes = new Set([...this.tablesOf(plan)].map((table) => table.remote));
    return remotes.size === 1 ? [...remotes][0] : undefined;
  }

  readsRemote(plan: Plan): boolean {
    return [...this.tablesOf(plan)].some((table) => table.remote);
  }

  /** The plan as a query of its own, with the CTEs that it reads. */
  standalone(plan: Plan, columns: readonly Column[]): Query {
    const ctes: Cte[] = [];
    const read = new Set<number>();
    const note = (reader: Plan): void => {
      for (const node of nodesOf(reader)) if (node.kind === "cteScan") read.add(node.cte);
    };
    if (this.query.ctes.length > 0) note(plan);
    for (const cte of this.query.ctes.toReversed()) {
      if (!read.has(cte.id)) continue;
      ctes.unshift(cte);
      note(cte.plan);
    }
    return { plan, columns, ctes };
  }

  /** The SQL that would run a plan on its system, the reason why none can, or undefined if it has no one system. */
  write(plan: Plan, columns: readonly Column[]): WrittenQuery | Declined | undefined {
    const remote = this.remoteOf(plan);
    if (!remote) return undefined;
    const query = this.standalone(plan, columns);
    return this.obstacle(query) ?? orDeclined(() => writeQuery(query, remote.dialect, this.utc));
  }

  readonly canPush: (plan: Plan) => boolean = memoize((plan) => {
    const written = this.write(plan, [...outputsOf(plan)]);
    return written !== undefined && !(written instanceof Declined);
  });

  canFilter(plan: Plan, condition: Expr): boolean {
    return this.canPush(filter(plan, [condition]));
  }

  private obstacle(query: Query): Declined | undefined {
    const { plan } = query;
    if (isCorrelated(plan)) return new Declined("it depends on the query around it");
    const levels = [...this.tablesOf(plan)].map((table) => table.pushdown ?? "query");
    if (levels.includes("columns") && plan.kind !== "scan") return new Declined("only columns are pushed");
    const isFilteredScan =
      plan.kind === "scan" || (plan.kind === "filter" && nodesOf(plan).length === 2 && plan.input.kind === "scan");
    if (levels.includes("filters") && !isFilteredScan) return new Declined("only columns and filters are pushed");
    const inside = query.ctes.length > 0 ? cteReadsIn(query) : [];
    const count = (reads: readonly number[], id: number): number => reads.filter((read) => read === id).length;
    const shared = query.ctes.find(({ id }) => count(inside, id) < count(this.cteReads, id));
    return shared && new Declined(`${shared.name} is read elsewhere too, and is fetched once`);
  }
}
