import type { CreateTableAsStatement, InsertStatement, QueryText } from "@braid/parser";
import type { Preparing } from "./context.js";
import { describe, locate, pointingAt } from "./datasets.js";

/** The query of a write. Where a table is there to give them types, the values of a list are not first given a common one. */
export async function writtenQuery(
  { kind, query, target }: InsertStatement | CreateTableAsStatement,
  step: Preparing,
): Promise<QueryText> {
  const asTyped = kind === "insert" ? query.withMixedValuesAsText() : undefined;
  if (!asTyped) return query;
  return (await pointingAt(target, async () => describe(await locate(target.parts, step), step))) ? asTyped : query;
}
