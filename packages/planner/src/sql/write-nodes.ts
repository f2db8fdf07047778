import { at } from "@braid/parser";
import { type ColumnSet, columnsIn, columnsReadBy, isVolatile, memoize } from "../plan/analysis.js";
import type { Column, Compute, CteScan, Filter, Group, Plan, Scan, Sort, Window } from "../plan/nodes.js";
import { inputsOf } from "../plan/traverse.js";
import { borrowed, decline, Term } from "../systems/term.js";
import { type Block, blockOf, bracket, isOpen, needsNamedColumns } from "./block.js";
import type { BlockWriter, Source } from "./block-writer.js";
import type { Lookup } from "./operands.js";
import { withTotalsApart } from "./totals.js";
import { writeJoin } from "./write-join.js";
import { writeSetOperation, writeValues } from "./write-set-operation.js";

const MOST_NESTED_GROUPS = 8;

const groupDepth: (plan: Plan) => number = memoize(
  (plan) => Math.max(0, ...inputsOf(plan).map(groupDepth)) + (plan.kind === "group" ? 1 : 0),
);

export function writeNode(plan: Plan, needed: ColumnSet, writer: BlockWriter, outer: Lookup): Block {
  switch (plan.kind) {
    case "scan":
      return writeScan(plan, writer);
    case "cteScan":
      return writeCteScan(plan, writer);
    case "values":
      return writeValues(plan, writer, outer);
    case "setOperation":
      return writeSetOperation(plan, writer, outer);
    case "join":
      return writeJoin(plan, needed, writer, outer);
  }
  if (
    plan.kind === "group" &&
    writer.dialect.features.losesEmptyGroupingSet &&
    plan.sets?.some((set) => set.length === 0)
  )
    return writeSetOperation(withTotalsApart(plan), writer, outer);
  const input = writer.writeInput(plan.input, plan, needed, outer);
  switch (plan.kind) {
    case "filter":
      return writeFilter(plan, input, writer, outer);
    case "compute":
      return writeCompute(plan, input, needed, writer, outer);
    case "window":
      return writeWindow(plan, input, writer, outer);
    case "group":
      return writeGroup(plan, input, writer, outer);
    case "sort":
      return writeSort(plan, input, writer, outer);
    case "limit": {
      // TOP and QUALIFY cannot order by a window function, and would keep a keyless aggregate from being one.
      const closes = input.block.limit || (!writer.dialect.limit && (input.block.windowed || input.block.groupBy));
      return { ...(closes ? writer.wrap(input) : input.block), limit: { count: plan.count, offset: plan.offset } };
    }
  }
}

function writeScan({ table, columns, slice }: Scan, writer: BlockWriter): Block {
  const alias = writer.newAlias();
  const checks = new Map<Column, string>();
  const terms = columns.map(({ column, stored }) => {
    const raw = `${alias}.${writer.dialect.quote(stored.name)}`;
    if (stored.check && writer.checks.onRows.has(column)) checks.set(column, stored.check(raw));
    return [column, writer.storedTerm(raw, { table, column: stored }, !stored.nullable, column.name)] as const;
  });
  return {
    ...blockOf(`${table.sql} AS ${alias}`, terms),
    checks,
    where: [...(slice ? [slice(alias)] : []), ...checks.values()],
  };
}

function writeCteScan(plan: CteScan, writer: BlockWriter): Block {
  const cte = writer.ctes.get(plan.cte) ?? decline(`${plan.name} is computed elsewhere`);
  const columns = plan.columns.map(
    ({ column, source }) => [column, cte.columns.get(source) ?? { name: source.name, terms: [] }] as const,
  );
  return writer.blockOver(cte.name, columns);
}

function writeFilter(plan: Filter, input: Source, writer: BlockWriter, outer: Lookup): Block {
  const conditionsOver = (block: Block): string[] =>
    plan.conditions.map((condition) => writer.exprs.condition(condition, writer.lookupIn(block, outer)));
  const merges = !needsNamedColumns(plan, input.block);
  // Systems disagree on which key expressions HAVING may repeat, so it gets aggregates only.
  const onAggregates =
    !writer.dialect.features.namesAggregatesFirst &&
    plan.input.kind === "group" &&
    plan.input.keys.length > 0 &&
    !plan.input.keys.some((key) => columnsReadBy(plan).has(key));
  if (merges && onAggregates) return { ...input.block, having: conditionsOver(input.block) };
  const block = merges && isOpen(input.block) ? input.block : writer.wrap(input);
  // A column's check goes just before the first condition that reads it, so it sees only the rows that got that far.
  const checked = conditionsOver(block).flatMap((sql, index) => [
    ...[...columnsIn(at(plan.conditions, index))].flatMap((column) => block.checks?.get(column) ?? []),
    sql,
  ]);
  const where = block.checks ? [...checked, ...block.where] : [...block.where, ...checked];
  if (writer.dialect.native) return { ...block, where };
  // With no table, MariaDB decides once whether an aggregate has a row, though the condition may be correlated.
  const from = block.from ?? `(SELECT 1 AS ${writer.dialect.quote("one")}) AS ${writer.newAlias()}`;
  return { ...block, from, where: [...new Set(where)] };
}

function extend(block: Block, plan: Compute | Window, writer: BlockWriter, outer: Lookup): Block {
  const lookup = writer.lookupIn(block, outer);
  const isOuter = (column: Column): boolean => block.terms.get(column)?.facts.isBorrowed ?? !block.terms.has(column);
  const added = plan.outputs.map(({ column, expr }) => {
    const plain = writer.exprs.term(expr, lookup);
    const isComputed = expr.kind !== "column" && expr.kind !== "literal";
    const term = isComputed && writer.inlining.needsFence(plain.sql) ? plain.with({ heavy: true }) : plain;
    return [column, [...columnsIn(expr)].some(isOuter) ? borrowed(term) : term] as const;
  });
  return { ...block, terms: new Map([...block.terms, ...added]) };
}

function writeCompute(plan: Compute, input: Source, needed: ColumnSet, writer: BlockWriter, outer: Lookup): Block {
  const block = extend(needsNamedColumns(plan, input.block) ? writer.wrap(input) : input.block, plan, writer, outer);
  return plan.outputs.some(({ expr }) => isVolatile(expr)) ? writer.wrap({ plan, block, needed }) : block;
}

function writeWindow(plan: Window, input: Source, writer: BlockWriter, outer: Lookup): Block {
  const ordered = input.block.order.length > 0;
  const { native } = writer.dialect;
  if (ordered && !native && plan.outputs.some(({ expr }) => expr.over?.orderBy.length === 0)) {
    decline("a window with no ORDER BY reads an ordered subquery");
  }
  const merges = isOpen(input.block) && !needsNamedColumns(plan, input.block) && !(ordered && native);
  return { ...extend(merges ? input.block : writer.wrap(input), plan, writer, outer), windowed: true };
}

/** Under grouping sets two names for one column are NULL in different rows, so each needs a column of its own. */
function withKeysApart({ keys, sets }: Group, input: Source, writer: BlockWriter): Block | undefined {
  if (!sets || new Set(keys.map((key) => writer.termOf(input.block, key).sql)).size === keys.length) return undefined;
  if (!writer.dialect.native) decline(`${writer.dialect.name} could merge two keys of a grouping set`);
  // A derived table selects each term once, so these are copies.
  const terms = new Map([...input.block.terms].map(([column, term]) => [column, term.with({})]));
  return writer.wrap({ ...input, block: { ...input.block, terms } }, true);
}

function writeGroup(plan: Group, input: Source, writer: BlockWriter, outer: Lookup): Block {
  const { dialect } = writer;
  const { keys, sets } = plan;
  if (sets && !dialect.features.groupingSets) decline(`${dialect.name} has no grouping sets`);
  // DuckDB's time to plan doubles with each GROUP BY inside another, but not with each DISTINCT.
  if (dialect.native && !sets && plan.outputs.length === 0 && groupDepth(plan) > MOST_NESTED_GROUPS) {
    const rows = { ...input, block: { ...writer.wrap(input), order: [] }, needed: new Set(keys) };
    return writer.wrap(rows, false, (sql) => `SELECT DISTINCT * FROM ${bracket(sql)}`);
  }
  const isPlainKey = (key: Column): boolean => {
    const { isColumn, stored } = writer.termOf(input.block, key).facts;
    return isColumn === true && !(sets && stored?.column.value);
  };
  const keepsOrder = dialect.native !== undefined && input.block.order.length > 0;
  const merges = isOpen(input.block) && keys.every(isPlainKey) && !needsNamedColumns(plan, input.block) && !keepsOrder;
  const block = withKeysApart(plan, input, writer) ?? (merges ? input.block : writer.wrap(input, sets !== undefined));
  const lookup = writer.lookupIn(block, outer);
  const keySqls = (key: Column): readonly string[] => dialect.groupable(lookup(key));
  const keyTerm = (key: Column): Term => {
    const { sql, facts } = lookup(key);
    const value = at(keySqls(key), 0);
    // Not every system takes an expression over a converted key for a grouped one.
    return new Term(value, key.type, {
      neverNull: !sets && facts.neverNull === true,
      maxLength: facts.maxLength,
      heavy: value !== sql,
    });
  };
  const keyTerms = new Map(keys.map((key) => [key, keyTerm(key)]));
  const aggregated = plan.outputs.map(({ column, expr }) => {
    const term = writer.exprs.term(expr, expr.name === "grouping" ? (key) => keyTerms.get(key) ?? lookup(key) : lookup);
    const check = writer.checks.onTotals.get(column);
    if (!check) return [column, term] as const;
    const total = expr.name === "sum" ? term : writer.exprs.term({ ...expr, name: "sum" }, lookup);
    return [column, new Term(`CASE WHEN ${check(total.sql)} THEN ${term} END`, term.type, term.facts)] as const;
  });
  const groupBy = sets
    ? [`GROUPING SETS (${sets.map((set) => `(${set.flatMap(keySqls).join(", ")})`).join(", ")})`]
    : keys.flatMap(keySqls);
  const hint = block.where.length > 0 && !block.joined ? dialect.groupingHint?.(keys.map(lookup)) : undefined;
  return { ...block, groupBy, hint, order: [], terms: new Map([...keyTerms, ...aggregated]) };
}

function writeSort(plan: Sort, input: Source, writer: BlockWriter, outer: Lookup): Block {
  // With no keys, it takes an aggregate in the select list to make a SELECT a grouping one.
  const keyless = input.block.groupBy?.length === 0;
  const isComputed = writer.dialect.features.namesAggregatesFirst && !isOpen(input.block);
  // DuckDB sorts by a select item that looks like the key, and takes windows that differ only in their function for alike.
  const isMistakable = writer.dialect.native !== undefined && input.block.windowed;
  const merges =
    !input.block.limit && !keyless && !isComputed && !isMistakable && !needsNamedColumns(plan, input.block);
  const block = merges ? input.block : writer.wrap(input);
  const lookup = writer.lookupIn(block, outer);
  return { ...block, order: plan.keys.map((key) => ({ ...key, term: writer.exprs.term(key.expr, lookup) })) };
}
