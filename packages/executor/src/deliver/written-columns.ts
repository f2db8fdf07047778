import { type NewColumn, type SourceTable, SqlSystem, structureOf, type WriteRequest } from "@braid/connectors";
import { at, errorAt, type Field, findByName, type Name, TYPES } from "@braid/parser";
import { originOf, uniqueNames } from "@braid/planner";
import type { Preparing } from "../prepare/context.js";
import { pointingAt, unknownColumn } from "../prepare/datasets.js";
import type { Target } from "../prepare/target.js";
import type { Execution } from "../run/engine.js";
import { requestFor } from "./request.js";

/** The columns that a query with no column list fills. If it has fewer than the table, the system's own are left out. */
async function positionalNames(
  count: number,
  table: SourceTable,
  { connector }: Target,
  step: Preparing,
): Promise<string[]> {
  const all = table.columns.map(({ name }) => name);
  if (count === all.length || !(connector instanceof SqlSystem)) return all;
  const { generated, invisible } = await structureOf(connector, table, step.lifetime.signal);
  const writable = all.filter((name) => !generated.includes(name));
  return count === writable.length ? writable : writable.filter((name) => !invisible.includes(name));
}

/** The target's column for each of the query's. */
async function targetNames(fields: readonly Field[], target: Target, step: Preparing): Promise<string[]> {
  const { order, isCreated, address } = target;
  const existing = isCreated ? undefined : target.existing;
  const listed: readonly Name[] | undefined = order.byName
    ? fields.map(({ name }) => ({ parts: [name], position: order.target.position }))
    : order.columns;
  const positional = existing && !listed ? await positionalNames(fields.length, existing, target, step) : undefined;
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

/** A new column takes the length and nullability of the stored one that it carries unchanged. */
export async function requestOf(
  fields: readonly Field[],
  execution: Execution | undefined,
  target: Target,
  step: Preparing,
): Promise<WriteRequest> {
  const names = await targetNames(fields, target, step);
  const bound = execution?.plan?.bound;
  const columns = fields.map(({ type }, index): NewColumn => {
    const origin = bound && originOf(bound.plan, at(bound.columns, index));
    return {
      name: at(names, index),
      type: type.id === "NULL" ? TYPES.INTEGER : type,
      nullable: origin?.nullable ?? true,
      maxLength: type.id === "VARCHAR" ? origin?.maxLength : undefined,
    };
  });
  return requestFor(target, columns, step);
}
