import { at, sameType, TYPES } from "@braid/parser";
import { compareAsTheyAre, yieldsAtMostOneRow } from "../plan/analysis.js";
import { newColumn, ORDER_OPERATORS, predicate, type Subquery } from "../plan/expr.js";
import { bracket } from "./block.js";
import type { BlockWriter } from "./block-writer.js";
import { decline, Term } from "./term.js";
import type { Lookup } from "./write-expr.js";

export function writeSubquery(subquery: Subquery, writer: BlockWriter, lookup: Lookup): string {
  const { dialect, exprs } = writer;
  const { mode, plan, result, test } = subquery;
  if (mode === "scalar" && !dialect.features.checksScalarSubqueries && !yieldsAtMostOneRow(plan)) {
    decline(`${dialect.name} does not check that a subquery returns one row`);
  }
  const names = result.map(() => "value");
  const select = bracket(writer.relationSql({ plan, columns: result }, names, lookup, mode !== "any"));
  if (!test) return mode === "exists" ? `(EXISTS ${select})` : select;

  const operand = exprs.term(test.operand, lookup);
  const { type } = at(result, 0);
  if (!dialect.native) {
    if (!compareAsTheyAre(operand.type, type)) decline(`${dialect.name} has no exact comparison of these types`);
    if (test.operator !== "=" && !dialect.features.quantifiedComparisons)
      decline(`${dialect.name} has no ${test.operator} ANY`);
    // The subquery's values cannot be converted from out here, so the dialect must compare both sides as they are.
    const sides = [newColumn("a", operand.type), newColumn("b", type)];
    const plain = exprs.term(predicate(test.operator, ...sides), (column) => new Term(column.name, column.type)).sql;
    const ordersText = ORDER_OPERATORS.includes(test.operator) && sameType(type, TYPES.VARCHAR);
    if (plain !== `(a ${test.operator} b)` && !ordersText)
      decline(`${dialect.name} has no exact comparison of these types`);
    if (ordersText)
      return `(${dialect.sortable(operand) ?? decline(`${dialect.name} sorts text differently`)} ${test.operator} ANY ${select})`;
  }
  return `(${operand} ${test.operator === "=" ? "IN" : `${test.operator} ANY`} ${select})`;
}
