import { literal } from "../plan/expr.js";
import type { Group, SetOperation } from "../plan/nodes.js";
import { group, ONE_ROW, project } from "../plan/plan.js";

/** A grouping with each empty set as an aggregate of its own, which has a row even when there is no input. */
export function withTotalsApart(plan: Group): SetOperation {
  const { input, keys, outputs, sets = [] } = plan;
  const columns = [...keys, ...outputs.map(({ column }) => column)];
  const aggregates = outputs.filter(({ expr }) => expr.name !== "grouping");
  const values = [
    ...keys.map(({ type }) => literal(type, null)),
    ...outputs.map(({ column, expr }) =>
      expr.name === "grouping" ? literal(column.type, String(2 ** expr.args.length - 1)) : column,
    ),
  ];
  const others = sets.filter((set) => set.length > 0);
  const totals = sets
    .filter((set) => set.length === 0)
    .map(() => project(aggregates.length > 0 ? group(input, [], aggregates) : ONE_ROW, values));
  const branches = [...(others.length > 0 ? [{ plan: { ...plan, sets: others }, columns }] : []), ...totals];
  return { kind: "setOperation", operator: "UNION", all: true, branches, columns };
}
