import {
  type ColumnSet,
  columnsInAll,
  columnsReadBy,
  isCorrelated,
  isLookup,
  isMovable,
  isNullWithout,
  isVolatile,
  outputsOf,
  readsOnly,
  unionOf,
} from "../plan/analysis.js";
import { newColumn } from "../plan/expr.js";
import { inlined } from "../plan/growth.js";
import type { Aggregate, Column, Expr, Group, Output, Plan, Query } from "../plan/nodes.js";
import { compute, group, isUnionAll } from "../plan/plan.js";
import { definitionsOf, exprsOf, mapChildren, mapInputs, mapPlans, pairColumns, substitute } from "../plan/traverse.js";
import type { RuleContext } from "./rule.js";
import { WORTHWHILE_SHARE } from "./shrink-lookups.js";
import { AggregateSplit } from "./split-aggregate.js";

/** A subplan below an aggregate that could be aggregated first. */
interface Candidate {
  readonly plan: Plan;
  /** The joins, filters and computations between the two, from the top. */
  readonly path: readonly Plan[];
  /** An outer join on the path can pad its columns with NULLs. */
  readonly padded: boolean;
}

function candidatesIn(here: Candidate, context: RuleContext): Candidate[] {
  const { plan, path, padded } = here;
  if (!context.placement.readsRemote(plan)) return [];
  const own = context.placement.canPush(plan) || isUnionAll(plan) ? [here] : [];
  if (exprsOf(plan).some(isVolatile)) return own;
  const below = (input: Plan, pads = false): Candidate[] =>
    candidatesIn({ plan: input, path: [...path, plan], padded: padded || pads }, context);
  // A computed column that is only aggregated need not be part of the subplan.
  if (plan.kind === "compute") return [...own, ...below(plan.input)];
  if (own.length > 0) return own;
  if (plan.kind === "filter") return below(plan.input);
  if (plan.kind !== "join" || plan.type === "full") return [];
  return [...below(plan.left), ...(isLookup(plan) ? [] : below(plan.right, plan.type === "left"))];
}

/** Spells an aggregate out in the columns from below the path, where no padding can come between. */
function inlineComputed(expr: Aggregate, path: readonly Plan[]): Aggregate {
  let spelled: Expr = expr;
  for (const node of path) {
    if (node.kind === "join" && node.type === "left") break;
    if (node.kind !== "compute") continue;
    const definitions = definitionsOf(node.outputs.filter((each) => isMovable(each.expr)));
    const next = inlined(spelled, definitions);
    if (!next) break;
    spelled = next;
  }
  return spelled as Aggregate;
}

/** Puts `replacement` at the end of the path, dropping computed columns that only the partial aggregates read. */
function rebuild(path: readonly Plan[], end: Plan, needed: ColumnSet, replace: (needed: ColumnSet) => Plan): Plan {
  const [node, ...rest] = path;
  if (!node) return replace(needed);
  const next = rest[0] ?? end;
  const kept =
    node.kind === "compute" ? { ...node, outputs: node.outputs.filter(({ column }) => needed.has(column)) } : node;
  const below = rebuild(rest, end, unionOf(needed, columnsReadBy(kept)), replace);
  return kept.kind === "compute"
    ? compute(below, kept.outputs)
    : mapInputs(kept, (input) => (input === next ? below : input));
}

function groupEachBranch(partial: Group): Plan {
  const { input, keys, outputs } = partial;
  if (!isUnionAll(input)) return partial;
  const branches = input.branches.map((branch) => {
    const renames = pairColumns(input.columns, branch.columns);
    const own = outputs.map(({ column, expr }) => ({
      column: newColumn(column.name, column.type),
      expr: substitute(expr, renames) as Aggregate,
    }));
    const ownKeys = keys.map((key) => renames.get(key.id) ?? key);
    return { plan: group(branch.plan, ownKeys, own), columns: [...ownKeys, ...own.map(({ column }) => column)] };
  });
  return { ...input, branches, columns: [...keys, ...outputs.map(({ column }) => column)] };
}

function aggregateFirst(
  plan: Group,
  candidate: Candidate,
  { placement, estimator }: RuleContext,
): { plan: Plan; saved: number } | undefined {
  const columns = outputsOf(candidate.plan);
  const split = new AggregateSplit(candidate.padded);
  const results: Output[] = [];
  for (const { column, expr: original } of plan.outputs) {
    const expr = inlineComputed(original, candidate.path);
    const divisible = AggregateSplit.isDivisible(expr);
    if (!divisible && !AggregateSplit.ignoresRepeats(expr)) return undefined;
    const ignoresPadding = !candidate.padded || expr.args.some((arg) => isNullWithout(arg, columns));
    const inside = divisible && readsOnly(expr, columns) && ignoresPadding;
    results.push({ column, expr: inside ? split.inside(expr) : split.outside(original) });
  }
  const partialOutputs = [...split.partial.values()];
  const needed = unionOf<Column>(plan.keys, columnsInAll(split.final.map(({ expr }) => expr)));
  let partial = group(candidate.plan, []);
  const input = rebuild(candidate.path, candidate.plan, needed, (read) => {
    partial = group(
      candidate.plan,
      [...columns].filter((column) => read.has(column)),
      partialOutputs,
    );
    return groupEachBranch(partial);
  });
  // With no keys, an empty input would still yield a row.
  const standsAlone = candidate.path.length === 0 && plan.keys.length === 0 && partialOutputs.length > 0;
  if (partial.keys.length === 0 && !standsAlone) return undefined;
  if (isCorrelated(partial) || (!isUnionAll(candidate.plan) && !placement.canPush(partial))) return undefined;
  const [before, after] = [estimator.rows(candidate.plan), estimator.rows(partial)];
  if (after > WORTHWHILE_SHARE * before) return undefined;
  return { plan: compute({ ...plan, input, outputs: split.final }, results), saved: before - after };
}

/** Has sources aggregate their rows before a join or union that cannot be pushed, and finishes locally. */
export function aggregateEarly(query: Query, context: RuleContext): Query {
  const visit = (plan: Plan): Plan => {
    if (context.placement.canPush(plan)) return plan;
    if (plan.kind !== "group" || !plan.outputs.every(({ expr }) => isMovable(expr))) return mapChildren(plan, visit);
    const options = candidatesIn({ plan: plan.input, path: [], padded: false }, context).flatMap(
      (each) => aggregateFirst(plan, each, context) ?? [],
    );
    const best = options.toSorted((a, b) => b.saved - a.saved)[0]?.plan;
    const skipFinal = (node: Plan): Plan => mapChildren(node, node.kind === "group" ? visit : skipFinal);
    return skipFinal(best ?? plan);
  };
  return mapPlans(query, visit);
}
