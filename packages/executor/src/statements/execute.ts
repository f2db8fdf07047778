import { BraidError, errorAt, type QueryText, type Statement } from "@braid/parser";
import { explain } from "../explain.js";
import type { Increments } from "../incremental/increments.js";
import { setMark } from "../incremental/marks.js";
import { prepareQuery, viewName } from "../query/prepare.js";
import type { QueryRows } from "../query/rows.js";
import { openSource } from "../query/source.js";
import { textRows } from "../query/text-rows.js";
import type { StatementRun } from "../statement-run.js";
import { orderOf } from "../writing/target.js";
import { writeFrom } from "../writing/write.js";
import { writtenQuery } from "../writing/written-query.js";
import { describeDataset, show } from "./listings.js";
import { unregisterData } from "./registered-data.js";
import { createTable, dropTable, register, truncateTable } from "./tables.js";

export interface Effect {
  readonly rows?: QueryRows;
  readonly rowsAffected?: number;
  /** The rows are the lines of a plan. */
  readonly isPlan?: boolean;
  /** Marks that the reader must move, once it has taken every row and before it ends the run. */
  readonly increments?: Increments | undefined;
}

type Of<Kind> = Extract<Statement, { readonly kind: Kind }>;

function changeSetting(statement: Of<"set" | "reset">, { session, call }: StatementRun): void {
  try {
    session.settings.set(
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
  const { views } = run.session;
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
  if (!run.session.views.delete(name.toLowerCase()) && !(await unregisterData(name, run)) && !ifExists)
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
  await run.start();
  switch (statement.kind) {
    case "listSettings":
      return {
        rows: textRows(
          ["key", "value"],
          run.session.settings.list().map(({ key, value }) => [key, value]),
          run,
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
          run,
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
