import type { Batch } from "@braid/connectors";
import { BraidError, errorAt, type Field, type QueryText } from "@braid/parser";
import type { Dataset } from "../datasets.js";
import { Increments } from "../incremental/increments.js";
import type { StatementRun } from "../statement-run.js";
import {
  chooseStrategy,
  type Demands,
  executeQuery,
  loadLocalTables,
  type RunningQuery,
  type Strategy,
} from "./execute.js";
import { isForeignSql, nativeSource, sendsRejectedSql } from "./native.js";
import { type PreparedQuery, prepareQuery } from "./prepare.js";
import { QueryRows } from "./rows.js";

/** Rows that a statement can return, write or explain. */
export interface RowSource {
  /** Unknown until it has run, for a PIVOT that takes its columns from the data. */
  readonly fields: readonly Field[] | undefined;
  /** The systems that it reads. */
  readonly systems: readonly string[];
  /** The tables that it is known to read. */
  readonly datasets?: readonly Dataset[];
  readonly increments?: Increments | undefined;
  strategy?(): Promise<Strategy>;
  start(demands: Demands): Promise<RunningQuery>;
  /** For a batch strategy: the query once for each window, in a run that ends when the next is asked for. */
  rounds?(): AsyncGenerator<readonly [RowSource, StatementRun]>;
}

export function plannedSource(
  prepared: PreparedQuery,
  increments: Increments | undefined,
  run: StatementRun,
): RowSource {
  let planning: Promise<Strategy> | undefined;
  return {
    fields: prepared.fields,
    systems: [...prepared.datasets.values()].map(({ connector }) => connector.system),
    datasets: [...prepared.datasets.values()],
    increments,
    strategy: () => {
      planning ??= loadLocalTables(prepared, run).then(() => chooseStrategy(prepared, "query", run));
      return planning;
    },
    start: async (demands) => executeQuery(prepared, demands, run, await planning),
  };
}

function inBatches(text: QueryText, first: RowSource, increments: Increments, run: StatementRun): RowSource {
  const { fields } = first;
  if (!fields)
    throw errorAt(
      text.position,
      "UNSUPPORTED",
      "A PIVOT that takes its columns from the data cannot be read in batches. List its values with IN.",
    );
  async function* rounds(): AsyncGenerator<readonly [RowSource, StatementRun]> {
    do {
      const round = await run.child();
      try {
        const prepared = await round.track(prepareQuery({ text, view: undefined }, round));
        yield [plannedSource(await increments.restrict(prepared, round), increments, round), round];
      } finally {
        await round.end();
      }
    } while (await increments.advance());
  }
  async function* batches(): AsyncGenerator<Batch> {
    for await (const [source, round] of rounds()) yield* (await round.track(source.start({}))).rows.batches();
  }
  const start = async ({ buffered }: Demands): Promise<RunningQuery> => {
    const rows = QueryRows.streamed(fields, batches(), run);
    return { strategy: undefined, rows: buffered ? await rows.buffered() : rows, origins: [] };
  };
  return { ...first, rounds, start };
}

export async function openSource(text: QueryText, run: StatementRun): Promise<RowSource> {
  const options = run.options();
  const asked = options.get("sql.dialect") === "native" ? await nativeSource(text, run) : undefined;
  if (asked) return asked;
  let prepared: PreparedQuery;
  try {
    prepared = await prepareQuery({ text, view: undefined }, run);
  } catch (error) {
    if (!sendsRejectedSql(options) || !isForeignSql(error) || text.hasParameters) throw error;
    const native = await nativeSource(text, run).catch((refusal: unknown) => {
      if (!(refusal instanceof BraidError) || refusal.code !== "SOURCE_FAILED") throw refusal;
      throw new BraidError(error.code, `${error.message}\nSent as typed, it fails too. ${refusal.message}`, error);
    });
    if (!native) throw error;
    run.call.notify(
      `The query went to ${native.systems[0]} as typed, under its own rules, because DuckDB does not accept it: ${error.message.split("\n")[0]}`,
    );
    return native;
  }
  const increments = await Increments.open(prepared, run);
  const source = plannedSource((await increments?.restrict(prepared, run)) ?? prepared, increments, run);
  return increments?.isBatched ? inBatches(text, source, increments, run) : source;
}
