import { at, BraidError, quoteIdentifier } from "@braid/parser";
import { uniqueNames } from "@braid/planner";
import type { Data } from "../api/types.js";
import { givenSource } from "./given-rows.js";
import type { Effect, StatementRun } from "./statement-run.js";

/** A program's own data, copied into a table of the session's DuckDB. A view of the same name hides it. */

function invalid(message: string): BraidError {
  return new BraidError("INVALID_PARAMETER", message);
}

export async function registerData(name: string, data: Data, run: StatementRun): Promise<Effect> {
  if (typeof name !== "string" || !/^[^.\0]+$/.test(name) || /^braid_(\d|scan_|pivot)/i.test(name))
    throw invalid("Registered data needs a name of one part, with no dot, that is none of Braid's own.");
  const source = await givenSource(
    data,
    () => Promise.reject(invalid(`${name} has no columns. Give it as an Arrow table.`)),
    run.local,
  );
  const { rows } = await source.start({});
  if (rows.fields.length === 0) throw invalid(`${name} has no columns.`);
  const names = uniqueNames(rows.fields.map((field) => field.name));
  const fields = rows.fields.map(({ type }, index) => ({ name: at(names, index), type }));
  const columns = names.map((each, index) => `c${index} AS ${quoteIdentifier(each)}`).join(", ");
  for await (const whole of rows.parts(Number.POSITIVE_INFINITY))
    await run.local.duck.run(`CREATE OR REPLACE TABLE ${quoteIdentifier(name)} AS SELECT ${columns} FROM ${whole}`);
  run.names.tables.set(name.toLowerCase(), { name, fields });
  return {};
}

/** False if nothing is registered under the name. */
export async function unregisterData(name: string, run: StatementRun): Promise<boolean> {
  const table = run.names.tables.get(name.toLowerCase());
  if (table) await run.local.duck.run(`DROP TABLE ${quoteIdentifier(table.name)}`);
  return run.names.tables.delete(name.toLowerCase());
}
