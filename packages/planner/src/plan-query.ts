import { Estimator } from "./facts/estimator.js";
import { Placement } from "./facts/placement.js";
import { columnsToSample, type SampleRequest } from "./facts/statistics.js";
import { type CutOptions, cutFragments } from "./fragments/cut.js";
import type { Fragment } from "./fragments/fragment.js";
import { findReductions, type Reduction } from "./fragments/key-sources.js";
import { shareFragments } from "./fragments/share-scans.js";
import type { Query } from "./plan/nodes.js";
import { allNodesOf, subqueriesOf } from "./plan/traverse.js";
import { aggregateEarly } from "./rules/aggregate-early.js";
import { deriveFilters } from "./rules/derive-filters.js";
import { dropZones } from "./rules/drop-zones.js";
import { filterCtes } from "./rules/filter-ctes.js";
import { foldConstants } from "./rules/fold-constants.js";
import { inlineCtes } from "./rules/inline-ctes.js";
import { limitEarly } from "./rules/limit-early.js";
import { connectJoins, groupJoinsBySystem } from "./rules/order-joins.js";
import { pruneColumns } from "./rules/prune-columns.js";
import { pushFilters } from "./rules/push-filters.js";
import { removeRenames } from "./rules/remove-renames.js";
import type { Rule, RuleContext } from "./rules/rule.js";
import { shrinkLookups } from "./rules/shrink-lookups.js";
import { simplifyConditions } from "./rules/simplify-conditions.js";
import { splitFilters } from "./rules/split-filters.js";
import { unnestSubqueries } from "./rules/unnest-subqueries.js";
import type { LocalEngine } from "./systems/local-engine.js";
import type { StoredColumn } from "./systems/stored.js";

/** Enough for a query that one system can run, which plans the rest better than Braid could. */
const NORMALISING_RULES: readonly Rule[] = [
  pruneColumns,
  inlineCtes,
  removeRenames,
  simplifyConditions,
  dropZones,
  pushFilters,
  connectJoins,
  pruneColumns,
];

const CROSS_SYSTEM_RULES: readonly Rule[] = [
  deriveFilters,
  filterCtes,
  groupJoinsBySystem,
  unnestSubqueries,
  pushFilters,
  deriveFilters,
  groupJoinsBySystem,
  pruneColumns,
  splitFilters,
  aggregateEarly,
  shrinkLookups,
  limitEarly,
  pruneColumns,
];

export interface PlanningOptions extends CutOptions {
  readonly engine: LocalEngine;
  readonly utc: boolean;
  /** A fragment with fewer rows than this is fetched at once, without waiting for keys. */
  readonly keyFilterMinRows: number;
  /** Estimates the distinct values of columns, as far as that is cheap. */
  sample(requests: readonly SampleRequest[]): Promise<ReadonlyMap<StoredColumn, number>>;
}

export interface FederatedPlan {
  readonly local: Query;
  readonly fragments: readonly Fragment[];
  readonly reductions: readonly Reduction[];
}

export async function planQuery(bound: Query, options: PlanningOptions): Promise<FederatedPlan> {
  let sampled: ReadonlyMap<StoredColumn, number> = new Map();
  const contextFor = (query: Query): RuleContext => ({
    placement: new Placement(query, options.utc),
    estimator: new Estimator(query, sampled),
  });
  const apply = (rules: readonly Rule[], start: Query): Query =>
    rules.reduce((query, rule) => rule(query, contextFor(query)), start);

  let query = apply(NORMALISING_RULES, await foldConstants(bound, options.engine));
  const { placement } = contextFor(query);
  if (placement.readsRemote(query.plan) && !placement.canPush(query.plan)) {
    if (dependsOnStatistics(query)) sampled = await options.sample(columnsToSample(query));
    query = apply(CROSS_SYSTEM_RULES, query);
  }
  const context = contextFor(query);
  const cut = cutFragments(query, context, options);
  if (cut.local.plan.kind === "scan") return { ...cut, reductions: [] };
  const { local, fragments, shared } = shareFragments(
    cut,
    findReductions(cut.local, contextFor(cut.local)),
    context,
    options,
  );
  const takesKeys = ({ id, query: own }: Fragment): boolean =>
    !shared.has(id) &&
    allNodesOf(own).every((node) => node.kind !== "scan" || (node.table.pushdown ?? "query") === "query");
  const takers = new Set(fragments.filter(takesKeys).map(({ id }) => id));
  const reductions = findReductions(local, contextFor(local)).filter(({ fragment }) => takers.has(fragment));
  return { local, fragments, reductions };
}

function dependsOnStatistics(query: Query): boolean {
  return allNodesOf(query).some(
    (node) => node.kind === "group" || node.kind === "join" || subqueriesOf(node).length > 0,
  );
}
