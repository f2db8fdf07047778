import type { Explainable } from "@braid/parser";
import { fragmentWithin } from "../plan/in-system.js";
import { findTarget, orderOf, type Target } from "../prepare/target.js";
import { writtenQuery } from "../prepare/written-query.js";
import type { Querying } from "../run/engine.js";
import { openSource } from "../run/source.js";
import { counted } from "./display/words.js";
import { writeFrom } from "./write.js";

const VERBS = { insert: "Append to", overwrite: "Overwrite", update: "Update", upsert: "Upsert into" } as const;

function targetLines(
  { address, isCreated, existing, strategy }: Target,
  isWithinSystem: boolean | undefined,
): string[] {
  const verb = isCreated ? (existing ? "Recreate" : "Create") : VERBS[strategy];
  return [`${verb} ${address.label}${isWithinSystem ? `, by INSERT … SELECT within ${address.system}` : ""}`];
}

/** The plan as lines of text. With `analyze` the statement really runs, a write included. */
export async function explain(statement: Explainable, analyze: boolean, given: Querying): Promise<string[]> {
  const step = { ...given, plansOnly: !analyze };
  const source = await openSource(
    statement.kind === "query" ? statement.query : await writtenQuery(statement, step),
    step,
  );
  const order = statement.kind === "query" ? undefined : orderOf(statement);
  const windows = source.increments?.lines ?? [];
  if (!analyze) {
    const target = order && (await findTarget(order, step));
    const execution = await source.execution?.();
    return [
      ...(target ? targetLines(target, fragmentWithin(execution?.plan, target) !== undefined) : []),
      ...windows,
      ...((await execution?.explain(false)) ?? []),
    ];
  }
  const written = order && (await writeFrom(source, order, step));
  const query = written ? undefined : await source.start({});
  const count = written?.count ?? (await query?.rows.discard()) ?? 0;
  const total = `${written ? "Wrote" : "Returned"} ${counted(count, "row")} in ${Math.round(step.lifetime.elapsedMs)} ms`;
  return [
    ...(written ? targetLines(written.target, written.isWithinSystem) : []),
    ...windows,
    ...((await (written ?? query)?.execution?.explain(true)) ?? []),
    "",
    total,
  ];
}
