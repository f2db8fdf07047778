import { type ColumnSet, neededFrom, unionOf } from "../plan/analysis.js";
import type { Column, Cte, Plan, Query } from "../plan/nodes.js";
import { isUnionAll, ONE_ROW } from "../plan/plan.js";
import { mapInputs, mapSubqueryPlans } from "../plan/traverse.js";

function keepNeeded(plan: Plan, needed: ColumnSet): Plan {
  const isNeeded = ({ column }: { column: Column }): boolean => needed.has(column);
  switch (plan.kind) {
    case "scan":
      return { ...plan, columns: plan.columns.filter(isNeeded) };
    case "cteScan":
      return { ...plan, columns: plan.columns.filter(isNeeded) };
    case "compute":
    case "window": {
      const outputs = plan.outputs.filter(isNeeded);
      return outputs.length > 0 ? ({ ...plan, outputs } as Plan) : keepNeeded(plan.input, needed);
    }
    case "group": {
      const outputs = plan.outputs.filter(isNeeded);
      return outputs.length + plan.keys.length === 0 && !plan.sets ? ONE_ROW : { ...plan, outputs };
    }
    case "setOperation": {
      if (!isUnionAll(plan)) return plan;
      const kept = (columns: readonly Column[]): Column[] =>
        columns.filter((_, index) => needed.has(plan.columns[index] as Column));
      return {
        ...plan,
        columns: kept(plan.columns),
        branches: plan.branches.map((each) => ({ ...each, columns: kept(each.columns) })),
      };
    }
    default:
      return plan;
  }
}

/** Drops the columns and computations that nothing reads, and CTEs that are no longer read. */
export function pruneColumns(query: Query): Query {
  const readFromCte = new Map<number, Set<Column>>();
  const prune = (original: Plan, needed: ColumnSet): Plan => {
    const kept = keepNeeded(original, needed);
    if (kept.kind === "cteScan") {
      const sources = kept.columns.map(({ source }) => source);
      readFromCte.set(kept.cte, unionOf(readFromCte.get(kept.cte) ?? [], sources));
    }
    const plan = mapSubqueryPlans(kept, (inner, result) => prune(inner, new Set(result)));
    return mapInputs(plan, (input) => prune(input, neededFrom(input, plan, needed)));
  };
  const plan = prune(query.plan, new Set(query.columns));
  const ctes: Cte[] = [];
  for (const cte of query.ctes.toReversed()) {
    const read = readFromCte.get(cte.id);
    if (read) ctes.unshift({ ...cte, columns: [...read], plan: prune(cte.plan, read) });
  }
  return { ...query, plan, ctes };
}
