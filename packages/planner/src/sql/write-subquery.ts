import { at } from "@braid/parser";
import { compareAsTheyAre, yieldsAtMostOneRow } from "../plan/analysis.js";
import { ORDER_OPERATORS } from "../plan/expr.js";
import type { Subquery } from "../plan/nodes.js";
import { decline } from "../systems/term.js";
import { bracket } from "./block.js";
import type { BlockWriter } from "./block-writer.js";
import type { Lookup } from "./operands.js";

export function writeSubquery(subquery: Subquery, writer: BlockWriter, lookup: Lookup, filtering: boolean): string {
  const { dialect, exprs } = writer;
  const { mode, plan, result, test } = subquery;
  if (mode === "scalar" && !dialect.features.checksScalarSubqueries && !yieldsAtMostOneRow(plan)) {
    decline(`${dialect.name} does not check that a subquery returns one row`);
  }
  const block = writer.relationBlock({ plan, columns: result }, lookup, mode === "any" ? "list" : "subquery");
  const values = result.map((column) => writer.termOf(block, column));
  const select = (sqls: readonly string[]): string =>
    bracket(
      writer.innerSql(
        block,
        sqls.map((sql, index) => ({ sql, name: index === 0 ? "value" : "loose" })),
      ),
    );
  if (!test) return mode === "exists" ? `(EXISTS ${select([])})` : select([at(values, 0).sql]);

  const { operator } = test;
  if (operator !== "=" && !dialect.features.quantifiedComparisons) decline(`${dialect.name} has no ${operator} ANY`);
  const sides = [exprs.term(test.operand, lookup), at(values, 0)] as const;
  const isComparable = dialect.native !== undefined || compareAsTheyAre(sides[0].type, sides[1].type);
  const [operand, value] = isComparable
    ? dialect.againstSubquery(sides, ORDER_OPERATORS.includes(operator), exprs.site(subquery.type, filtering))
    : [];
  if (operand === undefined || value === undefined) decline(`${dialect.name} has no exact comparison of these types`);
  const loose = operator === "=" && filtering ? dialect.besideSubquery?.(sides) : undefined;
  const sql = loose
    ? `((${operand}, ${at(loose, 0)}) IN ${select([value, at(loose, 1)])})`
    : `(${operand} ${operator === "=" ? "IN" : `${operator} ANY`} ${select([value])})`;
  return filtering ? sql : (dialect.membership?.(sql) ?? sql);
}
