import { SqlSystem } from "@braid/connectors";
import { BraidError } from "@braid/parser";
import { openSystem } from "../prepare/datasets.js";
import { textRows } from "../scope/text-rows.js";
import type { Effect, StatementRun } from "./statement-run.js";

export async function executeNative(system: string, sql: string, run: StatementRun): Promise<Effect> {
  const { connector } = await openSystem(system, run);
  if (!(connector instanceof SqlSystem))
    throw new BraidError("UNSUPPORTED", `${connector.system} has no SQL of its own. Use executeBatch.`, {
      system: connector.system,
    });
  const { names, rows, count } = await connector.run(sql, run.lifetime.signal);
  return names.length > 0 ? { rows: textRows(names, rows, run.local) } : { rowsAffected: count };
}
