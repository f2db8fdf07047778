import { SourceGaveUp } from "@braid/connectors";
import { at } from "@braid/parser";
import { NotModelled, type Pushdown } from "@braid/planner";
import { QueryPlanner } from "../plan/planner.js";
import { PUSHDOWN_LEVELS } from "../prepare/datasets.js";
import type { PreparedQuery } from "../prepare/query.js";
import type { QueryRows } from "../scope/rows.js";
import type { Demands, Execution, Querying } from "./engine.js";

export interface RunningQuery {
  /** Unset if the rows come from no one query. */
  readonly execution?: Execution;
  readonly rows: QueryRows;
}

/** Plans a query with no more pushed than `level` allows, and hands it to the engine. */
export async function planExecution(
  prepared: PreparedQuery,
  step: Querying,
  level: Pushdown = "query",
): Promise<Execution> {
  const { engine, local } = step;
  for (const { table } of prepared.datasets.values()) await local.load(table);
  const planner = new QueryPlanner(prepared, level, engine, step);
  const { query } = at(prepared.units, prepared.units.length - 1).parsed;
  const bound = prepared.datasets.size > 0 ? await planner.bind(query, prepared.fields) : undefined;
  if (!bound || bound instanceof NotModelled) return engine.takeAsTyped(prepared, planner, bound?.message, step);
  return engine.take(await planner.plan(bound), prepared.fields ?? bound.columns, step);
}

/**
 * When a source fails at pushed work, the query runs again with less pushed, so that the engine has the last word.
 * `planned` saves planning again.
 */
export async function executeQuery(
  prepared: PreparedQuery,
  demands: Demands,
  step: Querying,
  planned?: Execution,
  [level, ...lower] = PUSHDOWN_LEVELS,
): Promise<RunningQuery> {
  const earlier = step.tally.fragments.length;
  const withLessPushed = (): Promise<RunningQuery> =>
    executeQuery(prepared, { buffered: true }, step, undefined, lower);
  try {
    const execution = planned ?? (await planExecution(prepared, step, level));
    const rows = await execution.run(demands);
    if (lower.length === 0) return { execution, rows };
    // Rows that have left cannot be taken back, but a plan that pushes less can still name the value at fault.
    const explain = async (error: unknown): Promise<void> => {
      if (error instanceof SourceGaveUp) await (await withLessPushed()).rows.discard();
    };
    return { execution, rows: rows.onFailure(explain) };
  } catch (error) {
    if (!(error instanceof SourceGaveUp) || lower.length === 0) throw error;
    if (level === "query")
      step.notify(`Less was pushed, and ${step.engine.name} did the rest, because of this error from ${error.message}`);
    step.tally.fragments.length = earlier;
    return withLessPushed();
  }
}
