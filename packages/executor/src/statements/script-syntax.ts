import { type Settings, statementOptions } from "@braid/catalog";
import { SqlSystem } from "@braid/connectors";
import { BraidError, datasetLabel, type QueryText, quoteIdentifier, type Statement } from "@braid/parser";
import type { Systems } from "../prepare/context.js";
import { parseRendered } from "../prepare/query.js";
import { onlyReads, sendsRejectedSql } from "../run/foreign-query.js";
import type { StatementRun } from "./statement-run.js";

const QUIET = (): void => undefined;

function queryOf(statement: Statement): QueryText | undefined {
  if (statement.kind === "explain") return statement.statement.query;
  return "query" in statement ? statement.query : undefined;
}

/** Whether a query that DuckDB cannot parse could be sent to its system as typed, once the session has these settings. */
async function mayGoAsTyped(
  text: QueryText,
  settings: Settings,
  { catalog, asker, connector }: Systems,
): Promise<boolean> {
  const later = { ...asker, session: settings };
  const options = statementOptions(later);
  const isAllowed = options.get("sql.dialect") === "native" || sendsRejectedSql(options);
  if (!isAllowed || text.datasets.length === 0 || text.hasParameters || !onlyReads(text)) return false;
  // A name that leads nowhere yet may be registered by the script itself.
  const found = await Promise.allSettled(
    text.datasets.map(async ({ parts }) => connector(await catalog.locate(parts, later))),
  );
  const connectors = new Set(found.flatMap((each) => (each.status === "fulfilled" ? [each.value] : [])));
  return connectors.size <= 1 && [...connectors].every((each) => each instanceof SqlSystem);
}

/** Whether a script has a query that is reached only after some other statement has had its effect. */
export function needsChecking(statements: readonly Statement[]): boolean {
  const first = statements.findIndex(({ kind }) => kind !== "set" && kind !== "reset");
  return statements.slice(first + 1).some(queryOf);
}

/** Has DuckDB parse each query of a script, so that a syntax error in one stops all of them. */
export async function checkScript(statements: readonly Statement[], run: StatementRun): Promise<void> {
  const settings = run.systems.asker.session.copy();
  for (const statement of statements) {
    if (statement.kind === "set" || statement.kind === "reset") {
      const value = statement.kind === "set" ? statement.value : undefined;
      try {
        settings.set(statement.key, value, run.call.registered, QUIET);
      } catch (error) {
        // The statement says what is wrong with it when its turn comes.
        if (!(error instanceof BraidError)) throw error;
      }
    }
    const text = queryOf(statement);
    if (!text) continue;
    const rendered = text.render((name) => quoteIdentifier(datasetLabel(name)));
    await parseRendered(rendered, run.local).catch(async (error: unknown) => {
      run.lifetime.signal.throwIfAborted();
      if (statement.kind === "createView" || !(await mayGoAsTyped(text, settings, run.systems))) throw error;
    });
  }
}
