import { BraidError, errorAt, type QueryText, type Statement } from "@braid/parser";
import { explain } from "../deliver/explain.js";
import { writeFrom } from "../deliver/write.js";
import { prepareQuery, viewName } from "../prepare/query.js";
import { orderOf } from "../prepare/target.js";
import { writtenQuery } from "../prepare/written-query.js";
import { setMark } from "../run/incremental/marks.js";
import { openSource } from "../run/source.js";
import { textRows } from "../scope/text-rows.js";
import { describeDataset, show } from "./listings.js";
import { unregisterData } from "./registered-data.js";
import type { Effect, StatementRun } from "./statement-run.js";
import { createTable, dropTable, register, truncateTable } from "./tables.js";

type Of<Kind> = Extract<Statement, { readonly kind: Kind }>;

function changeSetting(statement: Of<"set" | "reset">, { systems, call }: StatementRun): void {
  try {
    systems.asker.session.set(
      statement.key,
      statement.kind === "set" ? statement.value : undefined,
      call.registered,
      call.notify,
    );
  } catch (error) {
    throw error instanceof BraidError ? errorAt(statement.position, error.code, error.message, error) : error;
  }
}

async function createView(statement: Of<"createView">, run: StatementRun): Promise<void> {
  const { views } = run.names;
  const name = viewName(statement);
  const exists = views.has(name.toLowerCase());
  if (exists && statement.whenExists === "error")
    throw errorAt(statement.name.position, "ALREADY_EXISTS", `View ${name} already exists. Use CREATE OR REPLACE.`);
  if (exists && statement.whenExists === "ignore") return;
  await prepareQuery({ text: statement.query, view: statement }, run);
  views.set(name.toLowerCase(), statement);
}

async function dropView({ name: { parts, position }, ifExists }: Of<"dropView">, run: StatementRun): Promise<void> {
  const name = parts.join(".");
  if (!run.names.views.delete(name.toLowerCase()) && !(await unregisterData(name, run)) && !ifExists)
    throw errorAt(position, "UNKNOWN_DATASET", `Unknown view ${name}.`);
}

export async function runQuery(text: QueryText, run: StatementRun): Promise<Effect> {
  const source = await openSource(text, run);
  return { rows: (await source.start({})).rows, increments: source.increments };
}

export async function executeStatement(statement: Statement, run: StatementRun): Promise<Effect> {
  if (statement.kind === "set" || statement.kind === "reset") {
    changeSetting(statement, run);
    return {};
  }
  await run.local.open();
  switch (statement.kind) {
    case "listSettings":
      return {
        rows: textRows(
          ["key", "value"],
          run.systems.asker.session.list().map(({ key, value }) => [key, value]),
          run.local,
        ),
      };
    case "query":
      return runQuery(statement.query, run);
    case "explain":
      return {
        isPlan: true,
        rows: textRows(
          ["plan"],
          (await explain(statement.statement, statement.analyze, run)).map((line) => [line]),
          run.local,
        ),
      };
    case "insert":
    case "createTableAs": {
      const source = await openSource(await writtenQuery(statement, run), run);
      return { rowsAffected: (await writeFrom(source, orderOf(statement), run)).count };
    }
    case "show":
      return { rows: await show(statement, run) };
    case "describe":
      return { rows: await describeDataset(statement.target, run) };
    case "createView":
      await createView(statement, run);
      break;
    case "dropView":
      await dropView(statement, run);
      break;
    case "createTable":
      await createTable(statement.target, statement.whenExists, statement, run);
      break;
    case "dropTable":
      await dropTable(statement.target, statement.ifExists, run);
      break;
    case "truncate":
      await truncateTable(statement.target, run);
      break;
    case "register":
      await register(statement, run);
      break;
    case "setMark":
      await setMark(statement.name, statement.value, run);
  }
  return {};
}
