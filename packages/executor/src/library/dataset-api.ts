import { splitName } from "@braid/catalog";
import { BraidError, checkFragment, findByName, type Name, quoteIdentifier } from "@braid/parser";
import { exposedFields } from "@braid/planner";
import type { Control, DatasetApi, Options, Result } from "../api/types.js";
import { writeFrom } from "../deliver/write.js";
import { openDataset } from "../prepare/datasets.js";
import { queryOver } from "../prepare/query.js";
import { runQuery } from "../statements/execute.js";
import { givenSource } from "../statements/given-rows.js";
import type { Effect, StatementRun } from "../statements/statement-run.js";
import { createTable, dropTable, truncateTable } from "../statements/tables.js";
import { QueryResult } from "./result.js";
import type { Task } from "./session.js";

export type Performer = (
  task: Task,
  options: Options | undefined,
  control: Control | undefined,
  dataset?: readonly string[],
) => Promise<Result>;

/** DuckDB needs AS before an alias that is a keyword, as `value` is. */
const BARE_ALIAS = /^(\w+\s*\(.*\))\s+(?!end$|isnull$|notnull$)(\w+)$/is;

/** A name of one part is a label for whatever its options point to. */
function nameOf(text: string): Name {
  const parts = typeof text === "string" ? splitName(text) : [];
  if (parts.length === 0)
    throw new BraidError("UNKNOWN_DATASET", "A dataset's name must be text, such as UDC.Postgres.crm.public.orders.");
  return { parts: parts.length === 1 ? ["udc", ...parts] : parts, position: { script: text, offset: 0 } };
}

/** An entry that is no column's name is an expression. */
async function selectList(
  { parts }: Name,
  columns: string | readonly string[] | undefined,
  run: StatementRun,
): Promise<string> {
  if (columns === undefined || columns.length === 0) return "*";
  const fields = exposedFields((await openDataset(parts, run)).table);
  const items = [columns].flat().map((text) => {
    const field = findByName(text, fields, ({ name }) => name);
    return field ? quoteIdentifier(field.name) : checkFragment(text, "columns").replace(BARE_ALIAS, "$1 AS $2");
  });
  return items.join(", ");
}

/** Gimel's `dataset` object. Options that are given to a call are about its dataset. */
export function datasetApi(perform: Performer): DatasetApi {
  const about = async (
    text: string,
    options: Options | undefined,
    control: Control | undefined,
    work: (name: Name, run: StatementRun) => Promise<Effect>,
  ): Promise<Result> => {
    const name = nameOf(text);
    return perform((run) => work(name, run), options, control, name.parts);
  };
  const change =
    (work: (name: Name, run: StatementRun) => Promise<void>): DatasetApi["drop"] =>
    (text, options, control) =>
      about(text, options, control, (name, run) => work(name, run).then(() => ({})));
  return {
    read: (text, { columns, where, ...options } = {}, control) =>
      about(text, options, control, async (name, run) =>
        runQuery(
          queryOver(
            name.parts,
            await selectList(name, columns, run),
            where ? checkFragment(where, "where") : undefined,
          ),
          run,
        ),
      ),
    write: async (text, data, options, control) => {
      try {
        return await about(text, options, control, async (target, run) => {
          const source =
            data instanceof QueryResult
              ? await data.asSource(run.local)
              : await givenSource(
                  data,
                  async () => exposedFields((await openDataset(target.parts, run)).table),
                  run.local,
                );
          return {
            rowsAffected: (await writeFrom(source, { target, whenExists: undefined, byName: true }, run)).count,
          };
        });
      } finally {
        if (data instanceof QueryResult) await data.release();
      }
    },
    create: change((name, run) => createTable(name, "error", undefined, run)),
    drop: change((name, run) => dropTable(name, false, run)),
    truncate: change(truncateTable),
  };
}
