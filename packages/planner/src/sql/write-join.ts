import { type ColumnSet, isCorrelated, isLookup, joinKeys } from "../plan/analysis.js";
import type { Column, Join } from "../plan/nodes.js";
import { decline, type Term } from "../systems/term.js";
import { type Block, bracket, isOpen, needsNamedColumns, selectSql } from "./block.js";
import { type BlockWriter, NO_OUTER_QUERY, type Source } from "./block-writer.js";
import type { Lookup } from "./operands.js";
import { chain } from "./translations.js";

function sideBlock(plan: Join, side: Source, optional: boolean, writer: BlockWriter, outer: Lookup): Block {
  const { block } = side;
  const merges =
    block.from !== undefined &&
    isOpen(block) &&
    !needsNamedColumns(plan, block) &&
    // DuckDB takes a condition on an outer query's columns in a derived table, but not in an outer join's ON clause.
    !(optional && writer.dialect.native && isCorrelated(side.plan)) &&
    !(plan.type === "full" && block.where.length > 0) &&
    // A computed column must be NULL in a missing row, and a subquery cannot go into every system's ON clause.
    (!optional || [...side.needed].every((column) => writer.termOf(block, column).facts.isColumn)) &&
    !(optional && block.where.some((condition) => condition.includes("SELECT")));
  const isRescanned = outer === NO_OUTER_QUERY && joinKeys(plan).length === 0;
  return merges ? block : writer.wrap(side, false, isRescanned ? writer.dialect.computedOnce : undefined);
}

function termsOf(block: Block, optional: boolean): (readonly [Column, Term])[] {
  return [...block.terms].map(([column, term]) => [column, optional ? term.with({ neverNull: false }) : term]);
}

export function writeJoin(plan: Join, needed: ColumnSet, writer: BlockWriter, outer: Lookup): Block {
  const { name, features } = writer.dialect;
  if (
    plan.type === "full" &&
    features.fullJoin !== "any" &&
    (features.fullJoin === "none" || joinKeys(plan).length === 0)
  ) {
    decline(`${name} has no FULL JOIN of this kind`);
  }
  const leftOptional = plan.type === "full";
  const rightOptional = plan.type === "full" || plan.type === "left";
  const left = sideBlock(plan, writer.writeInput(plan.left, plan, needed, outer), leftOptional, writer, outer);
  const right = sideBlock(plan, writer.writeInput(plan.right, plan, needed, outer), rightOptional, writer, outer);
  const lookup = writer.lookupIn(left, writer.lookupIn(right, outer));
  const conditions = plan.conditions.map((condition) => writer.exprs.condition(condition, lookup));

  if (isLookup(plan)) {
    const match = selectSql({ ...right, order: [], where: [...conditions, ...right.where] }, [], writer.exprs, false);
    return { ...left, where: [...left.where, `${plan.type === "anti" ? "NOT " : ""}EXISTS ${bracket(match)}`] };
  }
  const inWhere = features.uncorrelatedJoins && isCorrelated(plan) ? conditions : [];
  if (features.uncorrelatedJoins && rightOptional && isCorrelated(plan))
    decline(`${name} has no outer join that reads an outer query's columns`);
  const on = rightOptional ? [...conditions, ...right.where] : inWhere.length > 0 ? [] : conditions;
  const keyword = plan.type === "inner" ? "JOIN" : `${plan.type.toUpperCase()} JOIN`;
  return {
    from: `${left.from}\n${keyword} ${right.joined ? bracket(right.from ?? "") : right.from} ON ${chain(on, " AND ") || "1 = 1"}`,
    joined: true,
    where: rightOptional ? left.where : [...left.where, ...right.where, ...inWhere],
    order: [],
    terms: new Map([...termsOf(left, leftOptional), ...termsOf(right, rightOptional)]),
  };
}
