import { at } from "@braid/parser";
import { isCorrelated } from "../plan/analysis.js";
import type { Column, Relation, SetOperation, Values } from "../plan/nodes.js";
import { borrowed, decline, Term } from "../systems/term.js";
import { aliasesFor, type Block, blockOf, bracket } from "./block.js";
import type { BlockWriter } from "./block-writer.js";
import type { Lookup } from "./operands.js";

const MOST_REMOTE_ROWS = 200;
/** SQLite takes no more in one chain. */
const MOST_BRANCHES = 500;

interface Branch {
  readonly block: Block;
  readonly terms: readonly Term[];
}

/** Only a union has this many branches, so they can be taken in groups. */
function compoundSql(selects: readonly string[], operator: string, writer: BlockWriter): string {
  if (selects.length <= MOST_BRANCHES) return selects.join(`\n${operator}\n`);
  const groups: string[] = [];
  for (let start = 0; start < selects.length; start += MOST_BRANCHES) {
    const group = compoundSql(selects.slice(start, start + MOST_BRANCHES), operator, writer);
    groups.push(`SELECT * FROM ${bracket(group)} AS ${writer.newAlias()}`);
  }
  return compoundSql(groups, operator, writer);
}

function combine(
  operator: string,
  branches: readonly Branch[],
  columns: readonly Column[],
  writer: BlockWriter,
): Block {
  const { dialect } = writer;
  const names = aliasesFor(columns.map(({ name }) => name));
  const columnTerms = columns.map((_, index) => branches.map(({ terms }) => at(terms, index)));
  const forms = columnTerms.map(
    (terms) =>
      dialect.setColumn &&
      (dialect.setColumn(terms, operator !== "UNION ALL") ??
        decline(`${dialect.name} could cut text of unknown length in a ${operator}`)),
  );
  const selects = branches.map(({ block, terms }) =>
    writer.innerSql(
      block,
      terms.map((term, index) => ({ sql: forms[index]?.into(term) ?? term.sql, name: at(names, index) })),
    ),
  );
  const block = writer.blockOver(
    bracket(compoundSql(selects, operator, writer)),
    columns.map((column, index) => [column, { name: at(names, index), terms: at(columnTerms, index) }]),
  );
  const restored = columns.map((column, index) => {
    const term = writer.termOf(block, column);
    return [column, new Term(forms[index]?.outOf(term.sql) ?? term.sql, term.type, term.facts)] as const;
  });
  return { ...block, terms: new Map(restored) };
}

export function writeValues(plan: Values, writer: BlockWriter, outer: Lookup): Block {
  const { columns } = plan;
  const rows = plan.rows.map((row) => row.map((cell) => writer.exprs.term(cell, outer)));
  if (rows.length === 1)
    return blockOf(
      undefined,
      columns.map((column, index) => {
        const term = at(at(rows, 0), index);
        return [column, isCorrelated(plan) ? borrowed(term) : term];
      }),
    );
  writer.requireUncorrelated(plan);
  if (writer.dialect.native) {
    const list = rows.map((row) => `(${row.join(", ") || 1})`).join(", ");
    return writer.blockOver(
      `(VALUES ${list})`,
      columns.map((column, index) => [column, { name: `col${index}`, terms: [] }]),
    );
  }
  if (rows.length > MOST_REMOTE_ROWS) decline(`it lists more than ${MOST_REMOTE_ROWS} rows`);
  return combine(
    "UNION ALL",
    rows.map((terms) => ({ block: blockOf(undefined, []), terms })),
    columns,
    writer,
  );
}

/** The branches of `(a EXCEPT b) EXCEPT c` as one chain, so that it nests no deeper than the user's text did. */
function chainOf({ operator, all, branches }: SetOperation): readonly Relation[] {
  const { plan: first, columns } = at(branches, 0);
  const continues =
    first.kind === "setOperation" &&
    first.operator === operator &&
    first.all === all &&
    first.columns.length === columns.length &&
    first.columns.every((column, index) => column === columns[index]);
  const chain = continues ? [...chainOf(first), ...branches.slice(1)] : branches;
  return chain.length <= MOST_BRANCHES ? chain : branches;
}

export function writeSetOperation(plan: SetOperation, writer: BlockWriter, outer: Lookup): Block {
  const operator = plan.all ? `${plan.operator} ALL` : plan.operator;
  if (!writer.dialect.features.setOperations.includes(operator)) decline(`${writer.dialect.name} has no ${operator}`);
  writer.requireUncorrelated(plan);
  const branches = (writer.dialect.native ? chainOf(plan) : plan.branches).map((branch) => {
    const block = writer.relationBlock(branch, outer, "list");
    return { block, terms: branch.columns.map((column) => writer.termOf(block, column)) };
  });
  return combine(operator, branches, plan.columns, writer);
}
