import { at } from "@braid/parser";
import { columnsInAll, distinctExprs, isMovable, unionOf } from "../plan/analysis.js";
import { and, conjuncts, or } from "../plan/expr.js";
import type { Column, Expr, Plan, Scan } from "../plan/nodes.js";
import { filter, scanOf } from "../plan/plan.js";
import { rewriteBottomUp, substitute } from "../plan/traverse.js";
import type { RuleContext } from "../rules/rule.js";
import { writeQuery } from "../sql/write-query.js";
import type { StoredColumn } from "../systems/stored.js";
import { type Cut, makeFragment, scanFragment } from "./cut.js";
import type { Fragment } from "./fragment.js";
import type { Reduction } from "./key-sources.js";

/** Separate fetches win only if keys from other fragments are expected to leave less than this share of a shared one. */
const SEPARATE_SHARE = 0.5;
const CHAIN_LENGTH = 3;

interface FilteredScan {
  readonly fragment: Fragment;
  readonly scan: Scan;
  readonly conditions: readonly Expr[];
}

function asFilteredScan(fragment: Fragment): FilteredScan | undefined {
  const { plan } = fragment.query;
  if (plan.kind === "scan") return { fragment, scan: plan, conditions: [] };
  if (plan.kind !== "filter" || plan.input.kind !== "scan" || !plan.conditions.every(isMovable)) return undefined;
  return { fragment, scan: plan.input, conditions: plan.conditions };
}

/** The rows expected from each fragment once it has been sent the keys of the others. */
function expectedRows({ fragments }: Cut, reductions: readonly Reduction[]): (fragment: Fragment) => number {
  const shares = new Map<number, number>();
  for (let round = 0; round < CHAIN_LENGTH; round++) {
    for (const { fragment, column, sources } of reductions) {
      const target = at(fragments, fragment - 1);
      const domain = target.table.columns[target.query.columns.indexOf(column)]?.distinct ?? 1;
      for (const source of sources) {
        const keys = source.needs.reduce((rows, id) => rows * (shares.get(id) ?? 1), source.estimatedRows);
        shares.set(fragment, Math.min(shares.get(fragment) ?? 1, keys / Math.max(domain, source.domain)));
      }
    }
  }
  return (fragment) => fragment.estimatedRows * (shares.get(fragment.id) ?? 1);
}

function groupsOf<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<unknown, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups.values()];
}

interface Sharing {
  readonly shared: Fragment;
  /** The local plan that stands for each fragment that `shared` replaces. */
  readonly readers: ReadonlyMap<number, Plan>;
}

function shareIdentical(twins: readonly Fragment[]): Sharing {
  const shared = at(twins, 0);
  return { shared, readers: new Map(twins.map((twin) => [twin.id, scanFragment(shared, twin.query.columns)])) };
}

/** One scan with the columns of all and the OR of their filters. Each reader applies its own filter again. */
function shareFiltered(uses: readonly FilteredScan[], context: RuleContext, tablePrefix: string): Sharing {
  const readBy = ({ fragment, scan, conditions }: FilteredScan): Scan["columns"] => {
    const read = unionOf<Column>(fragment.query.columns, columnsInAll(conditions));
    return scan.columns.filter(({ column }) => read.has(column));
  };
  const { fragment: first, scan: firstScan } = at(uses, 0);
  const stored = [...new Set(uses.flatMap(readBy).map((each) => each.stored))];
  const scan = scanOf(firstScan.table, stored);
  const position = (each: StoredColumn): number => stored.indexOf(each);
  const demands = uses.map((use) =>
    substitute(
      and(use.conditions),
      new Map(
        use.scan.columns.map((each) => [each.column.id, scan.columns[position(each.stored)]?.column ?? each.column]),
      ),
    ),
  );
  const conditions = uses.some((use) => use.conditions.length === 0) ? [] : conjuncts(or(distinctExprs(demands)));
  const query = { plan: filter(scan, conditions), columns: scan.columns.map(({ column }) => column), ctes: [] };
  const shared = makeFragment(first.id, query, first.remote, context, tablePrefix);
  const reader = (use: FilteredScan): Plan => {
    const columns = readBy(use).map(({ column, stored: each }) => ({
      column,
      stored: at(shared.table.columns, position(each)),
    }));
    return filter({ kind: "scan", table: shared.table, columns }, use.conditions);
  };
  return { shared, readers: new Map(uses.map((use) => [use.fragment.id, reader(use)])) };
}

/** Fetches a table or subquery once when the plan reads it several times. A shared fragment takes no keys. */
export function shareFragments(
  cut: Cut,
  reductions: readonly Reduction[],
  context: RuleContext,
  options: { readonly tablePrefix: string; readonly keyFilterMinRows: number },
): Cut & { readonly shared: ReadonlySet<number> } {
  const expected = expectedRows(cut, reductions);
  const isWorthwhile = ({ shared, readers }: Sharing): boolean => {
    const separate = [...readers.keys()].reduce((sum, id) => sum + expected(at(cut.fragments, id - 1)), 0);
    return (
      readers.size > 1 &&
      (shared.estimatedRows < options.keyFilterMinRows || separate >= SEPARATE_SHARE * shared.estimatedRows)
    );
  };
  const scans = groupsOf(
    cut.fragments.flatMap((fragment) => asFilteredScan(fragment) ?? []),
    ({ scan }) => scan.table,
  );
  const others = groupsOf(
    cut.fragments.filter((fragment) => !asFilteredScan(fragment)),
    ({ remote }) => remote,
  );
  const sqlOf = ({ query, remote }: Fragment): string => writeQuery(query, remote.dialect, context.placement.utc).sql;
  const sharings = [
    ...scans.filter((uses) => uses.length > 1).map((uses) => shareFiltered(uses, context, options.tablePrefix)),
    ...others
      .filter((each) => each.length > 1)
      .flatMap((each) => groupsOf(each, sqlOf))
      .map(shareIdentical),
  ].filter(isWorthwhile);

  const readers = new Map(sharings.flatMap((sharing) => [...sharing.readers]));
  const local = rewriteBottomUp(
    cut.local,
    (node) => (node.kind === "scan" && readers.get(node.table.fragment ?? 0)) || node,
  );
  const fragments = [...cut.fragments.filter(({ id }) => !readers.has(id)), ...sharings.map(({ shared }) => shared)];
  return {
    local,
    fragments: fragments.toSorted((a, b) => a.id - b.id),
    shared: new Set(sharings.map(({ shared }) => shared.id)),
  };
}
