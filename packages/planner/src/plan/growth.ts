import { fingerprint, memoize } from "./analysis.js";
import type { Expr, Query } from "./nodes.js";
import { nodesOf, operandsOf, substitute } from "./traverse.js";

/** Bounds on copying, since what is copied twice at each step of a chain outgrows any machine in thirty steps. */

const MOST_COPIED_COLUMNS = 8;
const FEW_CALLS = 128;
const MOST_REPEATS = 8;
const MOST_CTE_COPIES = 64;

function partsOf(expr: Expr, found: Expr[] = []): Expr[] {
  found.push(expr);
  for (const operand of operandsOf(expr)) partsOf(operand, found);
  return found;
}

const columnMentions: (expr: Expr) => number = memoize((expr) =>
  expr.kind === "column" ? 1 : operandsOf(expr).reduce((sum, operand) => sum + columnMentions(operand), 0),
);

/** `expr` with computed columns spelled out, unless that would multiply it. */
export function inlined(expr: Expr, definitions: ReadonlyMap<number, Expr>): Expr | undefined {
  const seen = new Set<Expr>();
  let copied = 0;
  for (const part of partsOf(expr)) {
    const definition = part.kind === "column" && definitions.get(part.id);
    if (!definition) continue;
    if (seen.has(part)) copied += Math.max(0, columnMentions(definition) - 1);
    seen.add(part);
  }
  return copied > MOST_COPIED_COLUMNS ? undefined : substitute(expr, definitions);
}

/** Whether a large expression is mostly copies of its own parts. */
export function repeatsItself(expr: Expr): boolean {
  const calls = partsOf(expr).filter((part) => part.kind === "call");
  return calls.length > FEW_CALLS && calls.length > MOST_REPEATS * new Set(calls.map(fingerprint)).size;
}

/** Whether CTEs that read each other several times would multiply, if each read were a copy. */
export function multipliesCtes(query: Query): boolean {
  if (query.ctes.length < 2) return false;
  const counts = new Map<number, { reads: number; copies: number }>();
  const readers = [{ plan: query.plan, id: undefined }, ...query.ctes.toReversed()];
  for (const { plan, id } of readers) {
    const own = id === undefined ? 1 : (counts.get(id)?.copies ?? 0);
    for (const node of nodesOf(plan)) {
      if (node.kind !== "cteScan") continue;
      const { reads = 0, copies = 0 } = counts.get(node.cte) ?? {};
      counts.set(node.cte, { reads: reads + 1, copies: copies + own });
    }
  }
  return [...counts.values()].some(({ reads, copies }) => copies > MOST_CTE_COPIES && copies > MOST_REPEATS * reads);
}
