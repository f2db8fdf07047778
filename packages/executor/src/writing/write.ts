import {
  fingerprintOf,
  type LoadedColumn,
  type NewColumn,
  NoRoom,
  type Receipt,
  SourceGaveUp,
  type SourceTable,
  SqlSystem,
  structureOf,
  type WriteRequest,
} from "@braid/connectors";
import { at, BraidError, errorAt, type Field, findByName, type Name, TYPES } from "@braid/parser";
import { uniqueNames } from "@braid/planner";
import { pointingAt, unknownColumn } from "../datasets.js";
import { originsOf, type RunningQuery, type Strategy } from "../query/execute.js";
import type { RowSource } from "../query/source.js";
import { FragmentMeter } from "../reading/meter.js";
import { type Commit, writeFromSpark } from "../spark/write.js";
import type { StatementRun } from "../statement-run.js";
import { fitSql } from "./fit.js";
import { fragmentWithin, selectFor } from "./in-system.js";
import { requestFor } from "./request.js";
import { checkExtent, findTarget, type Target, type WriteOrder } from "./target.js";

export interface Written {
  readonly target: Target;
  readonly count: number;
  readonly strategy?: Strategy | undefined;
  /** No row passed through Braid. */
  readonly isWithinSystem?: boolean;
}

/** The columns that a query with no column list fills. If it has fewer than the table, the system's own are left out. */
async function positionalNames(
  count: number,
  table: SourceTable,
  { connector }: Target,
  run: StatementRun,
): Promise<string[]> {
  const all = table.columns.map(({ name }) => name);
  if (count === all.length || !(connector instanceof SqlSystem)) return all;
  const { generated, invisible } = await structureOf(connector, table, run.signal);
  const writable = all.filter((name) => !generated.includes(name));
  return count === writable.length ? writable : writable.filter((name) => !invisible.includes(name));
}

/** The target's column for each of the query's. */
async function targetNames(fields: readonly Field[], target: Target, run: StatementRun): Promise<string[]> {
  const { order, isCreated, address } = target;
  const existing = isCreated ? undefined : target.existing;
  const listed: readonly Name[] | undefined = order.byName
    ? fields.map(({ name }) => ({ parts: [name], position: order.target.position }))
    : order.columns;
  const positional = existing && !listed ? await positionalNames(fields.length, existing, target, run) : undefined;
  const wanted = (listed ?? positional ?? fields).length;
  if (wanted !== fields.length) {
    const message = `${listed ? "The column list" : address.label} has ${wanted} columns, but the query gives ${fields.length}.`;
    throw errorAt(order.target.position, "INVALID_QUERY", message, { dataset: address.label });
  }
  if (!listed) return positional ?? uniqueNames(fields.map(({ name }) => name));
  const names: string[] = [];
  for (const column of listed) {
    const given = at(column.parts, 0);
    const name = await pointingAt(column, () => {
      const stored = existing && findByName(given, existing.columns, (each) => each.name);
      if (existing && !stored) throw unknownColumn(given, existing);
      return stored?.name ?? given;
    });
    if (names.includes(name)) throw errorAt(column.position, "INVALID_QUERY", `Column ${name} is listed twice.`);
    names.push(name);
  }
  return names;
}

async function requestOf(
  fields: readonly Field[],
  origins: RunningQuery["origins"],
  target: Target,
  run: StatementRun,
): Promise<WriteRequest> {
  const names = await targetNames(fields, target, run);
  const columns = fields.map(({ type }, index): NewColumn => {
    const origin = origins[index];
    return {
      name: at(names, index),
      type: type.id === "NULL" ? TYPES.INTEGER : type,
      nullable: origin?.nullable ?? true,
      maxLength: type.id === "VARCHAR" ? origin?.maxLength : undefined,
    };
  });
  return requestFor(target, columns, run);
}

/** Undefined, with nothing written, if the rows have to pass through DuckDB after all. */
async function writeWithinSystem(
  source: RowSource,
  target: Target,
  receipts: readonly Receipt[],
  run: StatementRun,
): Promise<Written | undefined> {
  const { connector } = target;
  const isOneQuery =
    !source.rounds && source.systems.length > 0 && source.systems.every((system) => system === connector.system);
  const strategy = isOneQuery ? await source.strategy?.() : undefined;
  const fragment = fragmentWithin(strategy, target);
  if (!fragment || !source.fields) return undefined;
  const request = await requestOf(source.fields, originsOf(strategy), target, run);
  const meter = new FragmentMeter({ id: fragment.id, system: connector.system, sql: "", partitions: 1 }, run).about(
    fragment,
    [],
  );
  const select = (columns: readonly LoadedColumn[]): string | undefined => {
    meter.stats.sql = selectFor(fragment.query, fragment.remote.dialect, columns, run.isUtc) ?? "";
    return meter.stats.sql || undefined;
  };
  try {
    const count = await run.track(connector.write({ ...request, receipts, select }));
    meter.report(true);
    return { target, count, strategy, isWithinSystem: true };
  } catch (error) {
    if (!(error instanceof SourceGaveUp)) throw error;
    meter.withdraw();
    return undefined;
  }
}

/** Undefined, with nothing written, unless the engine is Spark and it can write to the target itself. */
async function writeOnSpark(
  source: RowSource,
  target: Target,
  receipts: readonly Receipt[],
  run: StatementRun,
): Promise<Written | undefined> {
  const strategy = run.options().get("engine") === "spark" && !source.rounds ? await source.strategy?.() : undefined;
  if (strategy?.kind !== "planned" || !strategy.onSpark || !source.fields) return undefined;
  const request = { ...(await requestOf(source.fields, originsOf(strategy), target, run)), receipts };
  const commit: Commit = async (staged) => {
    const written = await writeWithinSystem(staged, target, receipts, run);
    if (written) return written.count;
    run.call.notify(
      `The staged rows for ${request.label} pass through Braid, since ${target.connector.system} could not check and move them by itself.`,
    );
    return (await writeThroughDuckdb(staged, target, receipts, run)).count;
  };
  const count = await run.track(writeFromSpark(strategy.onSpark, request, target, commit, run));
  return count === undefined ? undefined : { target, count, strategy };
}

async function writeThroughDuckdb(
  source: RowSource,
  target: Target,
  receipts: readonly Receipt[],
  run: StatementRun,
): Promise<Written> {
  const { connector, address } = target;
  // Reading a system while writing to it could wait on the write's own locks.
  const { rows, origins, strategy } = await source.start({ buffered: source.systems.includes(connector.system) });
  const request = await requestOf(rows.fields, origins, target, run);
  const write = (given: typeof rows): Promise<number> => {
    const converted: WriteRequest["rows"] = (columns) =>
      given.converted(
        columns.map((column, index) => fitSql(`c${index}`, at(rows.fields, index).type, column, address.label)),
      );
    return run.track(connector.write({ ...request, receipts, rows: converted }));
  };
  const count = await write(rows).catch(async (error: unknown) => {
    // The read may hold the only connection that the server allows. No row has been taken from it yet.
    if (error instanceof NoRoom) return write(await rows.buffered());
    throw error;
  });
  return { target, strategy, count };
}

/** Rows that are computed from the target's own are read before the write has its turn, so it notes how they were. */
async function withBasis(target: Target, { datasets = [] }: RowSource, run: StatementRun): Promise<Target> {
  const { connector, existing } = target;
  const isTarget = ({ name }: SourceTable): boolean =>
    name.database === existing?.name.database && name.table === existing.name.table;
  const read = datasets.find((dataset) => dataset.connector === connector && isTarget(dataset.table))?.table;
  if (read?.version !== undefined) return { ...target, basis: { sql: read.sql, value: read.version } };
  if (!existing || !read || !(connector instanceof SqlSystem)) return target;
  return { ...target, basis: await fingerprintOf(connector, existing, run.signal) };
}

async function writeOnce(source: RowSource, order: WriteOrder, run: StatementRun): Promise<Written> {
  const target = await findTarget(order, run);
  if (target.isSkipped) return { target, count: 0 };
  await pointingAt(order.target, () => checkExtent(target, run));
  // A mistake in the columns or options shows before any row is read.
  if (source.fields) await pointingAt(order.target, () => requestOf(source.fields ?? [], [], target, run));
  const write = (receipts: readonly Receipt[]): Promise<Written> =>
    pointingAt(order.target, async () => {
      const within = await writeWithinSystem(source, target, receipts, run);
      if (within) return within;
      const based = await withBasis(target, source, run);
      return (await writeOnSpark(source, based, receipts, run)) ?? writeThroughDuckdb(source, based, receipts, run);
    });
  return source.increments ? source.increments.around(target.address, target.strategy === "insert", write) : write([]);
}

/** Writes all of the rows or none. With `incremental_batch`, that holds for each batch, and the mark follows each. */
export async function writeFrom(source: RowSource, order: WriteOrder, run: StatementRun): Promise<Written> {
  if (!source.rounds || !source.increments?.hasMarks) return writeOnce(source, order, run);
  const target = await findTarget(order, run);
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
    count += (await round.track(writeOnce(batch, next, round))).count;
    if (target.isExclusive) next = { ...order, whenExists: "append" };
  }
  return { target, count };
}
