import { at } from "@braid/parser";
import { joinKeys } from "../plan/analysis.js";
import type { Expr, Join, Plan, Query } from "../plan/nodes.js";
import { join } from "../plan/plan.js";
import { mapChildren, mapPlans } from "../plan/traverse.js";
import { JoinCluster } from "./join-cluster.js";
import type { RuleContext } from "./rule.js";

/** Choosing among all pairs is cubic, so larger clusters keep the order that they were written in. */
const MOST_TREES_TO_COMPARE = 24;

function rebuildClusters(query: Query, arrange: (cluster: JoinCluster) => void): Query {
  const visit = (plan: Plan): Plan => {
    if (!JoinCluster.startsAt(plan)) return mapChildren(plan, visit);
    const cluster = new JoinCluster(plan, visit);
    arrange(cluster);
    cluster.applyConditions();
    return cluster.result();
  };
  return mapPlans(query, visit);
}

function pairsOf(cluster: JoinCluster): (readonly [Plan, Plan])[] {
  const lefts = cluster.trees.length > MOST_TREES_TO_COMPARE ? cluster.trees.slice(0, 1) : cluster.trees;
  return lefts.flatMap((left, index) => cluster.trees.slice(index + 1).map((right) => [left, right] as const));
}

function attachmentsOf(cluster: JoinCluster): Join[] {
  return cluster.attachments.flatMap((attachment) =>
    cluster.trees.flatMap((tree) => cluster.attached(tree, attachment) ?? []),
  );
}

/** Joins everything that is left: by equality if possible, by a cross join only as a last resort. */
function joinRemaining(cluster: JoinCluster, choose: (candidates: readonly Join[]) => Join | undefined): void {
  while (!cluster.isDone) {
    cluster.applyConditions();
    const inner = pairsOf(cluster).map(([left, right]) => cluster.joined(left, right));
    const next =
      choose(inner.filter((each) => joinKeys(each).length > 0)) ??
      attachmentsOf(cluster)[0] ??
      choose(inner.filter((each) => each.conditions.length > 0)) ??
      choose(inner);
    cluster.commit(next ?? at(inner, 0));
  }
}

/** Keeps the order of FROM but avoids cross joins, for a system that does not reorder long joins well. */
export function connectJoins(query: Query): Query {
  return rebuildClusters(query, (cluster) => joinRemaining(cluster, (candidates) => candidates[0]));
}

/** Joins each system's tables to each other first, unless that would multiply the rows to fetch. */
export function groupJoinsBySystem(query: Query, { placement, estimator }: RuleContext): Query {
  const smallest = (candidates: readonly Join[]): Join | undefined =>
    candidates.reduce<Join | undefined>(
      (best, each) => (best && estimator.rows(best) <= estimator.rows(each) ? best : each),
      undefined,
    );
  const pushableJoin = (cluster: JoinCluster, left: Plan, right: Plan): Join[] => {
    const remote = placement.remoteOf(left);
    if (!remote || remote !== placement.remoteOf(right)) return [];
    const canJoinOn = (condition: Expr): boolean => placement.canPush(join("inner", left, right, [condition]));
    const candidate = cluster.joined(left, right, canJoinOn);
    return candidate.conditions.length > 0 ? [candidate] : [];
  };

  return rebuildClusters(query, (cluster) => {
    const sharesOneSystem =
      new Set(
        [...cluster.trees, ...cluster.attachments.map(({ plan }) => plan)].map((each) => placement.remoteOf(each)),
      ).size === 1;
    for (;;) {
      cluster.applyConditions((tree, condition) => !placement.canPush(tree) || placement.canFilter(tree, condition));
      const candidates = [
        ...pairsOf(cluster).flatMap(([left, right]) => pushableJoin(cluster, left, right)),
        ...attachmentsOf(cluster),
      ];
      // With every table in one system, what stands above may yet shrink the join; cutting decides.
      const next = smallest(
        candidates.filter((each) => (sharesOneSystem || !estimator.multipliesRows(each)) && placement.canPush(each)),
      );
      if (!next) break;
      cluster.commit(next);
    }
    joinRemaining(cluster, smallest);
  });
}
