import {
  type ColumnSet,
  columnsIn,
  distinctExprs,
  hasSubquery,
  isLookup,
  isMovable,
  isVolatile,
  outputsOf,
  partition,
  readsAny,
  readsOnly,
  rejectsNulls,
  unionOf,
} from "../plan/analysis.js";
import { conjuncts } from "../plan/expr.js";
import { inlined } from "../plan/growth.js";
import type { Compute, Expr, Join, Plan, Query } from "../plan/nodes.js";
import { filter, join } from "../plan/plan.js";
import { definitionsOf, mapChildren, mapPlans, mapSubqueryPlans, pairColumns, substitute } from "../plan/traverse.js";

/** Moves each condition as near to its tables as it can go. Correlated and volatile ones stay where they are. */
export function pushFilters(query: Query): Query {
  return mapPlans(query, (plan) => pushDown(plan, []));
}

export function pushDown(plan: Plan, conditions: readonly Expr[]): Plan {
  const node = mapSubqueryPlans(plan, (inner) => pushDown(inner, []));
  /** Sends the conditions that pass `test` on to `below`, and keeps the others above it. */
  const split = (test: (condition: Expr) => boolean, below: (passed: Expr[]) => Plan): Plan => {
    const [passed, kept] = partition(conditions, test);
    return filter(below(passed), distinctExprs(kept));
  };
  switch (node.kind) {
    case "filter": {
      const [moving, fixed] = partition(
        node.conditions,
        (each) => !isVolatile(each) && readsOnly(each, outputsOf(node.input)),
      );
      return filter(pushDown(node.input, [...moving, ...conditions]), fixed);
    }
    case "sort":
      return { ...node, input: pushDown(node.input, conditions) };
    case "compute": {
      const definitions = definitionsOf(node.outputs);
      const restate = (each: Expr): Expr[] => conjuncts(substitute(each, definitions));
      return split(
        (each) => passesCompute(each, node),
        (passed) => ({ ...node, input: pushDown(node.input, passed.flatMap(restate)) }),
      );
    }
    case "window": {
      const partitions = node.outputs.map(
        ({ expr }) => new Set(expr.over?.partitionBy.filter((key) => key.kind === "column")),
      );
      const passes = (each: Expr): boolean =>
        partitions.every((keys) => readsOnly(each, keys) && treatsEqualsAlike(each));
      return split(passes, (passed) => ({ ...node, input: pushDown(node.input, passed) }));
    }
    case "group": {
      const keySets = (node.sets ?? [node.keys]).map((keys) => new Set(keys));
      const passes = (each: Expr): boolean =>
        keySets.every((keys) => keys.size > 0 && readsOnly(each, keys)) && treatsEqualsAlike(each);
      return split(passes, (passed) => ({ ...node, input: pushDown(node.input, passed) }));
    }
    case "setOperation":
      return split(
        (each) => isMovable(each) && treatsEqualsAlike(each),
        (passed) => ({
          ...node,
          branches: node.branches.map((branch) => {
            const renames = pairColumns(node.columns, branch.columns);
            return {
              ...branch,
              plan: pushDown(
                branch.plan,
                passed.map((each) => substitute(each, renames)),
              ),
            };
          }),
        }),
      );
    case "join":
      return pushIntoJoin(narrowOuterJoin(node, conditions), conditions);
    default:
      return filter(
        mapChildren(plan, (child) => pushDown(child, [])),
        distinctExprs(conditions),
      );
  }
}

/** One month equals thirty days, but a condition can tell them apart, so it cannot pass a node that merges them. */
function treatsEqualsAlike(condition: Expr): boolean {
  return [...columnsIn(condition)].every((column) => column.type.id !== "INTERVAL");
}

function passesCompute(condition: Expr, plan: Compute): boolean {
  const used = plan.outputs.filter(({ column }) => columnsIn(condition).has(column));
  const inlines = ({ expr }: { expr: Expr }): boolean => isMovable(expr) && readsOnly(expr, outputsOf(plan.input));
  return (
    used.length === 0 ||
    (!hasSubquery(condition) && used.every(inlines) && inlined(condition, definitionsOf(used)) !== undefined)
  );
}

/** An outer join whose padded rows are all discarded afterwards need not make them. */
function narrowOuterJoin(plan: Join, conditions: readonly Expr[]): Join {
  const requires = (side: Plan): boolean => conditions.some((each) => rejectsNulls(each, outputsOf(side)));
  if (plan.type === "left") return requires(plan.right) ? { ...plan, type: "inner" } : plan;
  if (plan.type !== "full") return plan;
  if (requires(plan.left)) return narrowOuterJoin({ ...plan, type: "left" }, conditions);
  return requires(plan.right) ? join("left", plan.right, plan.left, plan.conditions) : plan;
}

type Conditions = readonly Expr[];

function rebuild(plan: Join, toLeft: Conditions, toRight: Conditions, on: Conditions, after: Conditions): Plan {
  const joined = join(plan.type, pushDown(plan.left, toLeft), pushDown(plan.right, toRight), distinctExprs(on));
  return filter(joined, distinctExprs(after));
}

function pushIntoJoin(plan: Join, above: readonly Expr[]): Plan {
  const [left, right] = [outputsOf(plan.left), outputsOf(plan.right)];
  const within = (side: ColumnSet) => (each: Expr) => !isVolatile(each) && readsOnly(each, side);

  if (plan.type === "full") return rebuild(plan, [], [], plan.conditions, above);
  if (plan.type === "inner") {
    const [toLeft, others] = partition([...plan.conditions, ...above], within(left));
    const [toRight, spanning] = partition(others, within(right));
    const [on, after] = partition(spanning, (each) => isMovable(each) && readsOnly(each, unionOf(left, right)));
    // Each side also learns which of its columns the join needs to be present.
    const sides = { left: narrowed(plan.left, on), right: narrowed(plan.right, on) };
    return rebuild({ ...plan, ...sides }, toLeft, toRight, on, after);
  }
  const [toLeft, after] = partition(above, within(left));
  const [toRight, on] = partition(
    plan.conditions,
    (each) => within(right)(each) && (isLookup(plan) || readsAny(each, right)),
  );
  return rebuild(plan, toLeft, toRight, on, after);
}

function narrowed(side: Plan, on: readonly Expr[]): Plan {
  return side.kind === "join" ? narrowOuterJoin(side, on) : side;
}
