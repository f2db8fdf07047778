import {
  fingerprintOf,
  type LoadedColumn,
  NoRoom,
  type Receipt,
  SourceGaveUp,
  type SourceTable,
  SqlSystem,
  type WriteRequest,
} from "@braid/connectors";
import { at, BraidError } from "@braid/parser";
import { fragmentWithin, selectFor } from "../plan/in-system.js";
import { pointingAt } from "../prepare/datasets.js";
import { checkExtent, findTarget, type Target, type WriteOrder } from "../prepare/target.js";
import type { Delivery, Querying, Written } from "../run/engine.js";
import type { RowSource } from "../run/row-source.js";
import { plannedSource } from "../run/source.js";
import { FragmentMeter } from "../scope/tally.js";
import { fitSql } from "./fit.js";
import { requestOf } from "./written-columns.js";

type WrittenTo = Written & { readonly target: Target };

/** Undefined, with nothing written, if the rows have to pass through DuckDB after all. */
async function writeWithinSystem(
  source: RowSource,
  target: Target,
  receipts: readonly Receipt[],
  step: Querying,
): Promise<Written | undefined> {
  const { connector } = target;
  const isOneQuery =
    !source.rounds && source.systems.length > 0 && source.systems.every((system) => system === connector.system);
  const execution = isOneQuery ? await source.execution?.() : undefined;
  const fragment = fragmentWithin(execution?.plan, target);
  if (!fragment || !source.fields) return undefined;
  const request = await requestOf(source.fields, execution, target, step);
  const meter = new FragmentMeter(
    { id: fragment.id, system: connector.system, sql: "", partitions: 1 },
    step.tally,
  ).about(fragment, []);
  const select = (columns: readonly LoadedColumn[]): string | undefined => {
    meter.stats.sql = selectFor(fragment.query, fragment.remote.dialect, columns, step.local.isUtc) ?? "";
    return meter.stats.sql || undefined;
  };
  try {
    const count = await step.lifetime.track(connector.write({ ...request, receipts, select }));
    meter.report(true);
    return { count, execution, isWithinSystem: true };
  } catch (error) {
    if (!(error instanceof SourceGaveUp)) throw error;
    meter.withdraw();
    return undefined;
  }
}

async function writeThroughDuckdb(
  source: RowSource,
  target: Target,
  receipts: readonly Receipt[],
  step: Querying,
): Promise<Written> {
  const { connector, address } = target;
  // Reading a system while writing to it could wait on the write's own locks.
  const { rows, execution } = await source.start({ buffered: source.systems.includes(connector.system) });
  const request = await requestOf(rows.fields, execution, target, step);
  const write = (given: typeof rows): Promise<number> => {
    const converted: WriteRequest["rows"] = (columns) =>
      given.converted(
        columns.map((column, index) => fitSql(`c${index}`, at(rows.fields, index).type, column, address.label)),
      );
    return step.lifetime.track(connector.write({ ...request, receipts, rows: converted }));
  };
  const count = await write(rows).catch(async (error: unknown) => {
    // The read may hold the only connection that the server allows. No row has been taken from it yet.
    if (error instanceof NoRoom) return write(await rows.buffered());
    throw error;
  });
  return { execution, count };
}

async function writeFromEngine(
  source: RowSource,
  target: Target,
  receipts: readonly Receipt[],
  step: Querying,
): Promise<Written> {
  const execution = source.rounds ? undefined : await source.execution?.();
  const delivery: Delivery = {
    target,
    request: async () => ({ ...(await requestOf(source.fields ?? [], execution, target, step)), receipts }),
    throughBraid: () => writeThroughDuckdb(source, target, receipts, step),
    commit: async (prepared, staging) => {
      const staged = plannedSource(prepared, undefined, staging);
      const written = await writeWithinSystem(staged, target, receipts, step);
      if (written) return written.count;
      step.notify(
        `The staged rows for ${target.address.label} pass through Braid, since ${target.connector.system} could not check and move them by itself.`,
      );
      return (await writeThroughDuckdb(staged, target, receipts, step)).count;
    },
  };
  return execution ? execution.write(delivery) : delivery.throughBraid();
}

/** Rows that are computed from the target's own are read before the write has its turn, so it notes how they were. */
async function withBasis(target: Target, { datasets = [] }: RowSource, step: Querying): Promise<Target> {
  const { connector, existing } = target;
  const isTarget = ({ name }: SourceTable): boolean =>
    name.database === existing?.name.database && name.table === existing.name.table;
  const read = datasets.find((dataset) => dataset.connector === connector && isTarget(dataset.table))?.table;
  if (read?.version !== undefined) return { ...target, basis: { sql: read.sql, value: read.version } };
  if (!existing || !read || !(connector instanceof SqlSystem)) return target;
  return { ...target, basis: await fingerprintOf(connector, existing, step.lifetime.signal) };
}

async function writeOnce(source: RowSource, order: WriteOrder, step: Querying): Promise<WrittenTo> {
  const target = await findTarget(order, step);
  if (target.isSkipped) return { target, count: 0 };
  await pointingAt(order.target, () => checkExtent(target, step));
  // A mistake in the columns or options shows before any row is read.
  if (source.fields) await pointingAt(order.target, () => requestOf(source.fields ?? [], undefined, target, step));
  const write = (receipts: readonly Receipt[]): Promise<WrittenTo> =>
    pointingAt(order.target, async () => {
      const within = await writeWithinSystem(source, target, receipts, step);
      return {
        target,
        ...(within ?? (await writeFromEngine(source, await withBasis(target, source, step), receipts, step))),
      };
    });
  return source.increments ? source.increments.around(target.address, target.strategy === "insert", write) : write([]);
}

/** Writes all of the rows or none. With `incremental_batch`, that holds for each batch, and the mark follows each. */
export async function writeFrom(source: RowSource, order: WriteOrder, step: Querying): Promise<WrittenTo> {
  if (!source.rounds || !source.increments?.hasMarks) return writeOnce(source, order, step);
  const target = await findTarget(order, step);
  if (target.isSkipped) return { target, count: 0 };
  if (target.strategy === "overwrite") {
    throw new BraidError(
      "INVALID_OPTION",
      `With incremental_batch each batch would overwrite the last in ${target.address.label}. Use incremental or snapshot_batch.`,
      { dataset: target.address.label },
    );
  }
  let count = 0;
  let next = order;
  for await (const [batch, round] of source.rounds()) {
    count += (await round.lifetime.track(writeOnce(batch, next, round))).count;
    if (target.isExclusive) next = { ...order, whenExists: "append" };
  }
  return { target, count };
}
