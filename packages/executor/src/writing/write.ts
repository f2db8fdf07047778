import type { NewColumn, SourceTable } from "@braid/connectors";
import {
  at,
  BraidError,
  type CreateTableAsStatement,
  errorAt,
  type Field,
  findByName,
  type InsertStatement,
  type Name,
} from "@braid/parser";
import { uniqueNames } from "@braid/planner";
import { describe, type Location, locate, pointingAt, unknownColumn } from "../datasets.js";
import { executeQuery, type RunningQuery } from "../query/execute.js";
import type { PreparedQuery } from "../query/prepare.js";
import type { StatementRun } from "../statement-run.js";
import { fitSql } from "./fit.js";

export type WriteStatement = InsertStatement | CreateTableAsStatement;

export interface Target extends Location {
  readonly existing: SourceTable | undefined;
}

export interface Written {
  readonly count: number;
  readonly query: RunningQuery | undefined;
}

export function findTarget(statement: WriteStatement, run: StatementRun): Promise<Target> {
  return pointingAt(statement.target, async () => {
    const location = await locate(statement.target.parts, run);
    const existing = await describe(location, run);
    const { label, system } = location.address;
    if (existing && statement.kind === "createTableAs" && !statement.ifNotExists) {
      throw new BraidError("ALREADY_EXISTS", `${label} already exists.`, { system: system.name, dataset: label });
    }
    if (location.options.get("gimel.jdbc.write.type") !== "BATCH")
      run.call.notify(`FASTLOAD does not apply to ${system.name}, so it has no effect.`);
    return { ...location, existing };
  });
}

/** The target's column for each of the query's. */
async function targetNames(
  statement: WriteStatement,
  fields: readonly Field[],
  { existing, address }: Target,
): Promise<string[]> {
  const byName = statement.kind === "insert" && statement.byName;
  const listed: readonly Name[] | undefined = byName
    ? fields.map(({ name }) => ({ parts: [name], position: statement.target.position }))
    : statement.columns;
  const wanted = listed?.length ?? existing?.columns.length ?? fields.length;
  if (wanted !== fields.length) {
    const message = `${listed ? "The column list" : address.label} has ${wanted} columns, but the query gives ${fields.length}.`;
    throw errorAt(statement.target.position, "INVALID_QUERY", message, { dataset: address.label });
  }
  if (!listed) return existing?.columns.map(({ name }) => name) ?? uniqueNames(fields.map(({ name }) => name));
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

export async function writeRows(
  statement: WriteStatement,
  target: Target,
  prepared: PreparedQuery,
  run: StatementRun,
): Promise<Written> {
  const { address, connector, existing, options } = target;
  if (existing && statement.kind === "createTableAs") {
    run.call.notify(`${address.label} already exists, so it was left as it is.`);
    return { count: 0, query: undefined };
  }
  const checkedEarly = prepared.fields && (await targetNames(statement, prepared.fields, target));
  // Reading a system while writing to it would need a second connection, and could wait on the write's own locks.
  const buffered = [...prepared.datasets.values()].some((dataset) => dataset.connector === connector);
  const query = await executeQuery(prepared, { buffered }, run);
  const { fields } = query.rows;
  const names = checkedEarly ?? (await targetNames(statement, fields, target));
  const columns = fields.map(({ type }, index): NewColumn => {
    const origin = query.origins[index];
    return {
      name: at(names, index),
      type,
      nullable: origin?.nullable ?? true,
      maxLength: type.id === "VARCHAR" ? origin?.maxLength : undefined,
    };
  });
  const writing = connector.write({
    label: address.label,
    name: { database: address.database, table: address.table },
    existing,
    columns,
    batchSize: options.get("batchSize"),
    host: run.host,
    signal: run.signal,
    rows: (targets) =>
      query.rows.converted(
        targets.map((column, index) => fitSql(`c${index}`, at(fields, index).type, column, address.label)),
      ),
  });
  return { count: await pointingAt(statement.target, () => run.track(writing)), query };
}
