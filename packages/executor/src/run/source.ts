import type { Batch } from "@braid/connectors";
import { BraidError, errorAt, type QueryText } from "@braid/parser";
import { type PreparedQuery, prepareQuery } from "../prepare/query.js";
import { QueryRows } from "../scope/rows.js";
import type { Demands, Execution, Querying } from "./engine.js";
import { executeQuery, planExecution, type RunningQuery } from "./execute.js";
import { isForeignSql, nativeSource, sendsRejectedSql } from "./foreign-query.js";
import { Increments } from "./incremental/increments.js";
import type { RowSource } from "./row-source.js";

export function plannedSource(prepared: PreparedQuery, increments: Increments | undefined, step: Querying): RowSource {
  let planning: Promise<Execution> | undefined;
  return {
    fields: prepared.fields,
    systems: [...prepared.datasets.values()].map(({ connector }) => connector.system),
    datasets: [...prepared.datasets.values()],
    increments,
    execution: () => {
      planning ??= planExecution(prepared, step);
      return planning;
    },
    start: async (demands) => executeQuery(prepared, demands, step, await planning),
  };
}

function inBatches(text: QueryText, first: RowSource, increments: Increments, step: Querying): RowSource {
  const { fields } = first;
  if (!fields)
    throw errorAt(
      text.position,
      "UNSUPPORTED",
      "A PIVOT that takes its columns from the data cannot be read in batches. List its values with IN.",
    );
  async function* rounds(): AsyncGenerator<readonly [RowSource, Querying]> {
    do {
      const round = await step.child();
      try {
        const prepared = await round.lifetime.track(prepareQuery({ text, view: undefined }, round));
        yield [plannedSource(await increments.restrict(prepared, round), increments, round), round];
      } finally {
        await round.lifetime.end();
      }
    } while (await increments.advance());
  }
  async function* batches(): AsyncGenerator<Batch> {
    for await (const [source, round] of rounds()) yield* (await round.lifetime.track(source.start({}))).rows.batches();
  }
  const start = async ({ buffered }: Demands): Promise<RunningQuery> => {
    const rows = QueryRows.streamed(fields, batches(), step.local);
    return { rows: buffered ? await rows.buffered() : rows };
  };
  return { ...first, rounds, start };
}

export async function openSource(text: QueryText, step: Querying): Promise<RowSource> {
  const options = step.options;
  const asked = options.get("sql.dialect") === "native" ? await nativeSource(text, step) : undefined;
  if (asked) return asked;
  let prepared: PreparedQuery;
  try {
    prepared = await prepareQuery({ text, view: undefined }, step);
  } catch (error) {
    if (!sendsRejectedSql(options) || !isForeignSql(error) || text.hasParameters) throw error;
    const native = await nativeSource(text, step).catch((refusal: unknown) => {
      if (!(refusal instanceof BraidError) || refusal.code !== "SOURCE_FAILED") throw refusal;
      throw new BraidError(error.code, `${error.message}\nSent as typed, it fails too. ${refusal.message}`, error);
    });
    if (!native) throw error;
    step.notify(
      `The query went to ${native.systems[0]} as typed, under its own rules, because DuckDB does not accept it: ${error.message.split("\n")[0]}`,
    );
    return native;
  }
  const increments = await Increments.open(prepared, step);
  const source = plannedSource((await increments?.restrict(prepared, step)) ?? prepared, increments, step);
  return increments?.isBatched ? inBatches(text, source, increments, step) : source;
}
